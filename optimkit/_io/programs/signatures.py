"""Telling the formats of programs from the way they open."""

import re
from itertools import islice

#: A line that is neither blank nor a comment in any of these formats.
_LINE = re.compile(rb"(?m)^[^\S\n]*+(?![*\\])(\S.{0,999})")
_HEADER = re.compile(rb"(?i)(?:\s*+\*.*+)*?\s*+\*\s*#variable=")
_SENSE = rb"m(?:in|ax)(?:imi[sz]e|imum)?"
_TERM = rb"[-+]?\s*\d+\s*(?:\*?\s*~?[a-z_][\w\[\]]*+\s*)++"
#: How the first lines that are no comments start.
_OPENINGS = {
    rb"soft\s*:\s*[\d.]*\s*;|\[\s*\d+\s*\]\s*%b" % _TERM: "wbo",
    rb"m(?:in|ax)\s*:\s*(?:;|%b(?:[-+;\d]|$))|(?:%b)++[<>]?=\s*[-+]?\d+\s*;"
    % (_TERM, _TERM): "opb",
    rb"(?:name\b.*\n)?(?:rows *\n|objsense\b|objname\b)": "mps",
}
_END = re.compile(rb"(?im)^\s*+end\b|^\s*+(?:subject to|such that|s\.t\.)")


def program_format(text: bytes) -> str | None:
    """The format of programs that `text` opens as, if any."""
    head = b"\n".join(line[1].rstrip() for line in islice(_LINE.finditer(text), 3))
    head = head.replace("\u00a0".encode(), b" ") + b"\n"
    # A heading such as "min max" opens a table, and "min:" opens OPB too.
    if re.match(rb"(?i)%b[\s:]" % _SENSE, head) and (
        _END.search(text[-1000:]) or re.match(rb"(?i)%b(?:\s*\n|\s+\w+\s*:)" % _SENSE, head)
    ):
        return "lp"
    found = (name for start, name in _OPENINGS.items() if re.match(start, head, re.IGNORECASE))
    return next(found, "opb" if _HEADER.match(text) else None)
