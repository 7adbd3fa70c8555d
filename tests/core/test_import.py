import subprocess
import sys


def test_slow_modules_load_on_first_use():
    code = (
        "import sys, numpy; old = set(sys.modules); import optimkit; print(*{*sys.modules} - old)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    slow = {"numpy.ma", "numpy.random", "scipy", "secrets", "html", "lzma", "bz2", "csv", "uuid"}
    slow |= {"pathlib", "urllib.parse"}
    assert "optimkit" in loaded
    assert not slow.intersection(loaded)
