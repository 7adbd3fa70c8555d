"""Telling the formats of programs from the way they open."""

import re
from itertools import islice

#: A line that is neither blank nor a comment in any of these formats.
_LINE = re.compile(rb"(?m)^[^\S\n]*+(?![*\\])(\S.{0,999}).*")
_HEADER = re.compile(rb"(?i)(?:\s*+\*(?!\s*+#variable=).*+)*+\s*+\*\s*+#variable=")
_SENSE = rb"m(?:in|ax)(?:imi[sz]e|imum)?"
_TERM = rb"[-+]?\s*+\d+\s*+(?:\*?\s*+~?x\d++\s*+)++"
_OPB = rb"m(?:in|ax)\s*:\s*(?:;|%b)|(?:%b){9}|(?:%b)++[<>]?=" % (_TERM, _TERM, _TERM)
_WBO = rb"soft\s*:\s*[\d.]*\s*;|\[\s*\d+\s*\]\s*%b" % _TERM
_MPS = rb"(?:name\b.*\n)?(?:rows\n\s*[nlge]\s|objsense\s+m|objname\s)"
_LP_SECTION = re.compile(rb"(?im)^[^\S\n]*+(?:end\s*$|subject to|such that|s\.t\.)")
#: What a file has somewhere if it is in the format of its suffix. `write` can put any other there.
_MARKS = {
    "opb": rb"(?im)^[ \t]*+m(?:in|ax)\s*:|=[ \t]*[-+]?\d+\s*;",
    "wbo": rb"(?im)^[ \t]*+soft\s*:|=[ \t]*[-+]?\d+\s*;",
    "lp": rb"(?im)^[^\S\n]*+(?:subject to|minimi[sz]e\s|maximi[sz]e\s)",
    "mps": rb"(?im)^(?:rows|columns)[ \t]*$",
}


def program_format(text: bytes, named: str | None) -> str | None:
    """The format of programs that `text` is in, if any. `named` is that of its suffix."""
    head = b"\n".join(line[1].rstrip() for line in islice(_LINE.finditer(text), 3))
    head = head.replace("\u00a0".encode(), b" ").lower() + b"\n"
    # A heading such as "min max" opens a table, and "min:" opens OPB too.
    if re.match(rb"%b[\s:]" % _SENSE, head) and (
        _LP_SECTION.search(text[-1000:]) or re.match(rb"%b\s+(?:\S+\s*:|subject to)" % _SENSE, head)
    ):
        return "lp"
    if head.startswith(b"subject to") and _LP_SECTION.search(text[-1000:]):
        return "lp"
    if re.match(_WBO, head):
        return "wbo"
    # lp_solve's files can look like OPB, but their variables are continuous.
    if _HEADER.match(text) or (named != "lp" and re.match(_OPB, head)):
        return "opb"
    if re.match(_MPS, head):
        return "mps"
    is_as_named = named in _MARKS and not head.startswith(b"{") and re.search(_MARKS[named], text)
    return named if is_as_named else None
