"""From a path or an open file to its text: decompression, encodings and line ends."""

import codecs
import io
import os
import re
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any, TypeAlias

from optimkit._core.errors import FormatError

File: TypeAlias = str | os.PathLike[str] | IO[Any]

#: By default a text may be this long,
MAX_BYTES = 2**31
#: and once past this length it may be only so many times its compressed size.
FREE_EXPANSION, MAX_RATIO = 2**27, 250
CHUNK = 2**20

#: By suffix: how such a file starts, and the module that handles it.
COMPRESSIONS: dict[str, tuple[bytes, str]] = {
    ".gz": (rb"\x1f\x8b", "gzip"),
    ".bz2": (rb"BZh[1-9]", "bz2"),
    ".xz": (rb"\xfd7zXZ\x00", "lzma"),
    ".lzma": (rb"\x5d\x00\x00", "lzma"),
}
#: How a wide encoding starts: with its byte-order mark, or else with ASCII characters.
_WIDE_ENCODINGS = {
    rb"\xff\xfe\x00\x00|[^\x00]\x00\x00\x00": "utf-32-le",
    rb"\x00\x00\xfe\xff|\x00\x00\x00[^\x00]": "utf-32-be",
    rb"\xff\xfe|[^\x00]\x00[^\x00]\x00": "utf-16-le",
    rb"\xfe\xff|\x00[^\x00]\x00[^\x00]": "utf-16-be",
}


def name_of(file: File) -> str:
    """The name of a path or an open file, for messages and for its suffix."""
    name = file if isinstance(file, str | bytes | os.PathLike) else getattr(file, "name", None)
    return os.fsdecode(name) if name and not isinstance(name, int) else "<stream>"


def suffixes(name: str) -> tuple[str, str]:
    """The suffix that names a file's format, and the one that names its compression."""
    stem, last = os.path.splitext(name.lower())
    return (os.path.splitext(stem)[1], last) if last in COMPRESSIONS else (last, "")


def load(file: File, max_bytes: int | None) -> bytes:
    """The bytes of `file`, decompressed. Those of a file that is open as text are UTF-8."""
    name = name_of(file)
    limit = MAX_BYTES if max_bytes is None else max_bytes
    if isinstance(file, str | bytes | os.PathLike):
        with open(file, "rb") as opened:
            data = _drain(opened, name, lambda: limit)
    elif not hasattr(file, "read"):
        raise TypeError(f"source must be a path or an open file, not {type(file).__name__}")
    else:
        data = _drain(file, name, lambda: limit)
    return _decompress(data, name, max_bytes)


def as_text(data: bytes, name: str, encoding: str | None) -> bytes:
    """The text with line feeds for line ends: UTF-8, or an unknown superset of ASCII."""
    data = _to_utf8(data, name, encoding)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (nul := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, nul) + 1
        raise FormatError("found a NUL byte: the file is damaged, or is not text", name, line)
    # DOS ends a file with Ctrl-Z.
    return data.removesuffix(b"\x1a")


def _drain(stream: IO[Any], name: str, limit: Callable[[], int]) -> bytes:
    """Read `stream` to its end, unless it grows past what `limit` allows at that point."""
    import lzma
    import zlib

    text = io.BytesIO()
    try:
        while chunk := stream.read(CHUNK):
            text.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
            if text.tell() > limit():
                raise FormatError(
                    f"the text runs past the limit of {limit():,} bytes; "
                    "to read it anyway, pass a larger max_bytes",
                    name,
                )
    except UnicodeError as error:
        raise FormatError(f"{error}; open the file in binary mode", name) from None
    except EOFError:
        raise FormatError("the compressed data is cut short", name) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        # The decompressors raise OSError too, but with no error number.
        if getattr(error, "errno", None) or isinstance(error, io.UnsupportedOperation):
            raise
        raise FormatError(f"the compressed data is damaged ({error})", name) from None
    return text.getvalue()


def _decompress(data: bytes, name: str, max_bytes: int | None) -> bytes:
    packed = io.BytesIO(data)

    def limit() -> int:
        if max_bytes is not None:
            return max_bytes
        return min(MAX_BYTES, max(FREE_EXPANSION, MAX_RATIO * packed.tell()))

    for magic, module in COMPRESSIONS.values():
        if re.match(magic, data):
            with import_module(module).open(packed) as stream:
                data = _drain(stream, name, limit)
            break
    return data


def _to_utf8(data: bytes, name: str, encoding: str | None) -> bytes:
    wide = (wide for start, wide in _WIDE_ENCODINGS.items() if re.match(start, data))
    if encoding := encoding or next(wide, None):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise FormatError(f"the text is not valid {encoding} ({error})", name) from None
    # A file that was converted with its mark in place has two.
    return data.removeprefix(codecs.BOM_UTF8).removeprefix(codecs.BOM_UTF8)
