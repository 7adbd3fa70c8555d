"""The public instances, for tests that skip without them."""

import csv
import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("OPTIMKIT_DATA", ""))
AVAILABLE = bool(os.environ.get("OPTIMKIT_DATA"))

needs_data = pytest.mark.skipif(not AVAILABLE, reason="OPTIMKIT_DATA is not set")


def known(*prefixes, folder=""):
    """The rows of known.csv whose file starts with one of `prefixes`, as test parameters."""
    if not AVAILABLE:
        return [pytest.param(None, marks=needs_data)]
    with open(DATA / folder / "known.csv", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(prefixes)]
    return [pytest.param(row, id=row["file"]) for row in rows]
