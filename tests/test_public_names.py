import re
from pathlib import Path
from types import ModuleType

import pytest

import optimkit as ok

API_PAGE = Path(__file__).parents[1] / "docs" / "api" / "index.rst"


def public_names(module, prefix=""):
    for name in module.__all__:
        value = getattr(module, name)
        if isinstance(value, ModuleType):
            yield from public_names(value, f"{name}.")
        elif not name.startswith("__"):
            yield prefix + name, value


PUBLIC = dict(public_names(ok))


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example(name):
    assert ">>> " in PUBLIC[name].__doc__


def test_the_api_page_lists_exactly_the_public_names():
    listed = set(re.findall(r"(?m)^   ([\w.]+)$", API_PAGE.read_text()))
    assert listed - {"interop.SimulatedAnnealingSampler"} <= set(PUBLIC) <= listed
