"""The modules of earlier releases, for the imports and pickles that name them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

#: Where each module went, below ``optimkit``. A row also covers the modules inside its package.
MOVED = {
    "core": "_core",
    "core.saving": "_core.solver",  # Pickles name its stand-in for an absent solver.
    "io": "_io",
    "problems": "_problems",
    "solvers": "_solvers",
    "solvers.clause_exact": "_solvers.clauses.exact",
    "solvers.clause_search": "_solvers.clauses.local",
    "solvers.exact_tours": "_solvers.tours.exact",
    "solvers.exhaustive": "_solvers.generic",
    "solvers.monte_carlo": "_solvers.spins.monte_carlo",
    "solvers.monte_carlo.borealis": "_solvers.generic.borealis",
    "solvers.tours": "_solvers.tours.local",
}


def new_path(path: str) -> str | None:
    """Today's name of an old module, or None if there is no such module."""
    package, *parts = path.split(".")
    for cut in range(len(parts), 0, -1) if package == __package__ else ():
        if new := MOVED.get(".".join(parts[:cut])):
            today = ".".join([package, new, *parts[cut:]])
            try:
                return today if find_spec(today) else None
            except ModuleNotFoundError:
                return None
    return None


class OldModule(ModuleType):
    """Has what its successor has, the old modules inside it, and every public name."""

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("__"):
            if new_path(inner := f"{self.__name__}.{name}"):
                return import_module(inner)
            for home in new_path(self.__name__) or __package__, __package__:
                if hasattr(module := import_module(home), name):
                    return getattr(module, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class Importer:
    """Python asks it for the modules that no file holds."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if new_path(name) else None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """An old module has no code of its own."""


sys.meta_path.append(Importer())
