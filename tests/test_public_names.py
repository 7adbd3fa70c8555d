import re
from pathlib import Path

import pytest

from tests.release.samples import public_names

API_PAGE = Path(__file__).parents[1] / "docs" / "api" / "index.rst"
PUBLIC = dict(public_names())


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example(name):
    assert ">>> " in PUBLIC[name].__doc__


def test_the_api_page_lists_exactly_the_public_names():
    listed = set(re.findall(r"(?m)^   ([\w.]+)$", API_PAGE.read_text()))
    assert listed - {"interop.SimulatedAnnealingSampler"} <= set(PUBLIC) <= listed
