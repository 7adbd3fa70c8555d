"""Optional packages, imported when they are first used."""

from importlib import import_module
from typing import Any

#: The name to install by, where it is not the name to import by.
_DISTRIBUTIONS = {"pysat": "python-sat"}


def import_extra(module: str, extra: str) -> Any:
    """Import `module`, or say how to install it and `extra`, the extra that holds it."""
    package = module.partition(".")[0]
    try:
        import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:  # It is installed, and something that it needs is not.
            raise
        raise ModuleNotFoundError(
            f"this needs {package}, which is not installed: run "
            f"`pip install {_DISTRIBUTIONS.get(package, package)}`, or "
            f'`pip install ".[{extra}]"` in a clone of optimkit',
            name=package,
        ) from None
    return import_module(module)
