"""Problem, Solver, Result and the one run loop."""

from importlib.util import find_spec

if find_spec("optimkit._core._kernel") is None:
    from pathlib import Path

    raise ImportError(
        f"optimkit was imported from the checkout {Path(__file__).parents[2]}, whose extensions "
        "are not built. Run `python -m pip install -e .` there. If optimkit is already installed, "
        "start Python from another directory."
    )
