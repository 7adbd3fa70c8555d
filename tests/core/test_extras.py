import subprocess
import sys

import pytest

from optimkit._core.extras import import_extra


def test_a_submodule_is_returned():
    assert import_extra("json.decoder", "any") is sys.modules["json.decoder"]


def test_a_missing_package_names_both_commands(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysat", None)
    with pytest.raises(ImportError, match=r'pip install python-sat`.*pip install "\.\[sat\]"'):
        import_extra("pysat.formula", "sat")


def test_a_broken_package_keeps_its_own_error(tmp_path, monkeypatch):
    (tmp_path / "half_installed.py").write_text("import its_lost_dependency")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match="No module named 'its_lost_dependency'"):
        import_extra("half_installed", "any")


def test_interop_can_be_listed_without_dimod():
    code = "import sys; sys.modules['dimod'] = None; from optimkit.interop import *; from_pysat"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
