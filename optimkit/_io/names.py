"""Labels as the cells of a table, and back.

Saved tables are read by matching their cells to `cell_names`, so what that returns must not change.
"""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

from optimkit._core.errors import quoted
from optimkit._io.source import Source

#: Labels that would pass for headings or for numbers.
_RESERVED = (
    r"(?:x|xcoord|easting|y|ycoord|northing|z|zcoord|lat|latitude|lon|lng|long|longitude|name|"
    r"label|city|town|place|location|site|stop|id|index|no|node|from|source|src|origin|to|target|"
    r"dst|destination|total|totals|sum|weight|w|value|cost|distance)(?![a-z])"
    r"(?:[\s_-]*(?:[(\[].*|coord\w*|name|id|deg\w*|k?m)?)?\.?"
)


def labels_of(names: list[str]) -> list[Any]:
    """The names as integers if all are written as such."""
    are_integers = all(map(re.compile("0|-?[1-9][0-9]{0,17}").fullmatch, names))
    return list(map(int, names)) if are_integers else list(names)


def lookalikes(names: list[str]) -> tuple[str, str] | None:
    """Two words that differ only in case, the width of their letters or a closing point, if any."""
    text = unicodedata.normalize("NFKC", "\0".join(names) + "\0").casefold()
    folded = text.replace(".\0", "\0").split("\0")[:-1]
    if len(set(folded)) == len(names):
        return None
    first: dict[str, str] = {}
    for name, key in zip(names, folded, strict=True):
        if len(key) > 2 and first.setdefault(key, name) != name:
            return first[key], name
    return None


def cell_names(labels: Sequence[Hashable]) -> list[str]:
    """A distinct text for each label, which no spreadsheet takes for a formula."""
    names = [_cell_name(label) for label in labels]
    if len(set(names)) == len(names):
        return names
    return [f"'{name} ({index})" for index, name in enumerate(names)]


def _cell_name(label: Hashable) -> str:
    if type(label) is int and 0 <= label < 10**18:
        return str(label)
    text = label if isinstance(label, str) else _stable_repr(label)
    is_plain = text[:1].isalpha() and text.isprintable() and not _is_reserved(text)
    if is_plain and not re.search(r"[;|]| $", text):
        return text
    # The apostrophe is how spreadsheets mark text. Some split cells at semicolons.
    return (
        "'" + "".join(c if c.isprintable() and c not in ";|" else "_" for c in text[:999]).strip()
    )


def _stable_repr(label: Hashable) -> str:
    """As ``repr``, but with sets in order: their own differs from one process to the next."""
    if isinstance(label, frozenset):
        return f"{{{', '.join(sorted(map(_stable_repr, label)))}}}"
    if isinstance(label, tuple):
        return f"({', '.join(map(_stable_repr, label))})"
    return repr(label)


def _is_reserved(text: str) -> bool:
    return bool(
        re.fullmatch(_RESERVED, text.strip().lower()) or re.fullmatch("(?i)inf|infinity", text)
    )


def check_names(source: Source, names: list[str], lines: Any) -> None:
    """Raise if one of `names`, which are on `lines`, is empty or repeated."""
    seen = set()
    for name, line in zip(names, lines.tolist(), strict=True):
        if not name or name in seen:
            cause = f"the name {quoted(name)} is given twice" if name else "a name is missing"
            raise source.error(cause, line)
        seen.add(name)


def city_labels(source: Source, names: list[str]) -> Sequence[Hashable]:
    """The labels of the cities that have these distinct `names`. Those that count up are none."""
    if (noted := source.note.get("labels")) is None:
        labels = labels_of(names)
        counts_up = labels[:1] in ([0], [1]) and labels == list(
            range(labels[0], labels[0] + len(names))
        )
        return range(len(names)) if counts_up else labels
    source.check_count(len(names), len(noted), "cities", source.note["line"])
    if len(names) != len(noted) or names != cell_names(noted):
        cause = "the names differ from those in optimkit's note; if they were edited, delete it"
        raise source.error(cause, source.note["line"])
    return noted
