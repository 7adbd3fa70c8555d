"""The views of a networkx graph, and dicts that hold edges' attributes as networkx does."""

from collections.abc import Mapping
from typing import Any

from optimkit._problems.numbers import is_instance

_REPORTS, _CORE = "networkx.classes.reportviews", "networkx.classes.coreviews"
_UNDIRECTED = ("EdgeView", "EdgeDataView", "MultiEdgeView", "MultiEdgeDataView")


def is_edge_view(value: Any) -> bool:
    """Whether `value` is ``G.edges``, or what a call of it returns."""
    return any(is_instance(value, _REPORTS, name) for name in ("OutEdgeView", "OutEdgeDataView"))


def is_adjacency_view(value: Any) -> bool:
    """Whether `value` is ``G.adj``, ``G.succ`` or ``G.pred``."""
    return is_instance(value, _CORE, "AdjacencyView")


def is_directed(value: Any) -> bool:
    """Whether a networkx graph or edge view is directed."""
    if is_edge_view(value):
        return not any(is_instance(value, _REPORTS, name) for name in _UNDIRECTED)
    return value.is_directed()


def check_undirected(value: Any) -> None:
    """Raise if a networkx graph or edge view is directed."""
    if is_directed(value):
        raise TypeError("the graph must be undirected; convert it with its to_undirected()")


def check_holds_edges(value: Any) -> None:
    """Raise if `value` is a view of nodes or degrees, which would pass for a dict or for pairs."""
    is_view = type(value).__module__ in (_REPORTS, _CORE)
    if is_view and not is_edge_view(value) and not is_adjacency_view(value):
        raise TypeError(f"a networkx {type(value).__name__} holds no edges; give the graph itself")


def weighted_edges(value: Any) -> list[tuple[Any, Any, Any]]:
    """Each edge of a networkx graph or edge view as (u, v, weight), without a multigraph's key."""
    if not is_edge_view(value):
        return list(value.edges(data="weight", default=1))
    if isinstance(value, Mapping):
        return [(edge[0], edge[1], weight_of(data)) for edge, data in value.items()]
    # Only these attributes tell a key from a weight, and lead to weights that are not listed.
    if value._data is False:
        value = value._viewer(value._nbunch, data=True)
    return [(edge[0], edge[1], weight_of(edge[-1])) for edge in value]


def weight_of(data: Any) -> Any:
    """The weight of an edge that is given with a weight, or with a dict of attributes."""
    return data.get("weight", 1) if isinstance(data, Mapping) else data


def parallel_weights(data: Any) -> list[Any]:
    """The weights in ``G.adj[u][v]``, where a multigraph has attributes under each edge's key."""
    if isinstance(data, Mapping) and data and all(isinstance(x, Mapping) for x in data.values()):
        return list(map(weight_of, data.values()))
    return [weight_of(data)]


def without_attributes(mapping: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """``{(u, v): attributes}`` as ``{(u, v): weight}``. Any other dict is returned as it is."""
    if is_adjacency_view(mapping) or not all(
        isinstance(key, tuple | frozenset)
        and isinstance(data, Mapping)
        and all(isinstance(name, str) for name in data)
        for key, data in mapping.items()
    ):
        return mapping
    names = {name for data in mapping.values() for name in data}
    if names and "weight" not in names:
        raise ValueError(
            f"the dict is ambiguous: {min(names)!r} may be an attribute of an edge, or a "
            "neighbour of a vertex named by a tuple; give {(u, v): weight} or a networkx graph"
        )
    return {key: weight_of(data) for key, data in mapping.items()}
