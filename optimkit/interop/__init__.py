"""Bridges to dimod, PySAT and networkx, each of which is imported when it is first used."""

from importlib.util import find_spec as _find_spec
from typing import TYPE_CHECKING, Any

from optimkit._core import extras as _extras
from optimkit.interop._cqm_sampler import CQMSampler
from optimkit.interop._dimod import from_dimod, to_dimod
from optimkit.interop._networkx import from_networkx, to_networkx, tsp_method
from optimkit.interop._pysat import from_pysat, to_pysat

if TYPE_CHECKING:
    from optimkit.interop._sampler import SimulatedAnnealingSampler

__all__ = [
    "CQMSampler",
    "SimulatedAnnealingSampler",
    "from_dimod",
    "from_networkx",
    "from_pysat",
    "to_dimod",
    "to_networkx",
    "to_pysat",
    "tsp_method",
]
if _find_spec("dimod") is None:  # help() and ``import *`` fetch every name that is listed.
    __all__.remove("SimulatedAnnealingSampler")


def __getattr__(name: str) -> Any:
    if name != "SimulatedAnnealingSampler":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _extras.import_extra("dimod", "interop")  # The class cannot be defined without its base.
    from optimkit.interop._sampler import SimulatedAnnealingSampler

    return SimulatedAnnealingSampler


def __dir__() -> list[str]:
    return __all__
