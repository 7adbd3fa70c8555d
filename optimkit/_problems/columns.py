"""What the headings of a table say about its columns, in a file or a DataFrame alike."""

import re
from collections.abc import Callable, Sequence
from typing import Any

#: What a column holds, by the first word of its heading.
_ROLES = {
    word: role
    for role, words in {
        "x": "x xcoord easting",
        "y": "y ycoord northing",
        "z": "z zcoord",
        "latitude": "lat latitude",
        "longitude": "lon lng long longitude",
        "name": "name label city town place location site stop",
        "id": "id index no node",
        "from": "from source src origin",
        "to": "to target dst destination",
        "total": "total totals sum",
        "weight": "weight w value cost distance",
    }.items()
    for word in words.split()
}


def role_of(heading: Any) -> str | None:
    """What the column under `heading` holds, if the heading says."""
    word = re.fullmatch(
        r"#?\s*([a-z]+)(?:[\s_-]*(?:[(\[].*|coord\w*|name|id|deg\w*|k?m)?)?\.?",
        str(heading).strip().lower(),
    )
    return _ROLES.get(word[1]) if word else None


def coordinate_columns(roles: Sequence[str | None]) -> list[int]:
    """The columns of x, y and perhaps z, or of latitude and longitude; none if not named."""
    for wanted in (("x", "y", "z"), ("x", "y"), ("latitude", "longitude")):
        if set(wanted) <= set(roles):
            return [roles.index(role) for role in wanted]
    return []


def edge_columns(roles: Sequence[str | None], is_numeric: Callable[[int], bool]) -> list[int]:
    """The columns of the edges' two ends and perhaps their weights; none if not named."""
    named = [roles.index(role) for role in ("from", "to", "weight") if role in roles]
    spare = [at for at in range(len(roles)) if at not in named]
    if "from" in roles and "to" in roles:
        return named + spare if len(roles) == 3 and all(map(is_numeric, spare)) else named
    if len(roles) == 3 and roles.count("weight") == 1:
        return sorted(range(3), key=lambda at: roles[at] == "weight")
    return []


def frame_edge_columns(frame: Any) -> list[int]:
    """`edge_columns` for a DataFrame."""
    roles = list(map(role_of, frame.columns))
    return edge_columns(roles, lambda at: frame.dtypes.iloc[at].kind in "iuf")
