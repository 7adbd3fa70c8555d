"""The views of a networkx graph, and dicts that hold edges' attributes as networkx does."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from optimkit._core.errors import warn_user
from optimkit._problems.numbers import is_instance

_REPORTS, _CORE = "networkx.classes.reportviews", "networkx.classes.coreviews"
#: How to choose the attribute that holds the weights.
ADVICE = "give ok.interop.from_networkx weight={}"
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


def weighted_edges(value: Any, *, needed: bool = True) -> list[tuple[Any, Any, Any]]:
    """Each edge of a networkx graph or edge view as (u, v, weight), without a multigraph's key.

    If the weights are `needed`, attributes that may have been meant for them are warned of.
    """
    if not is_edge_view(value):
        edges = value.edges(data=True)
    elif isinstance(value, Mapping):
        edges = [(*edge[:2], data) for edge, data in value.items()]
    else:
        # Only these attributes tell a key from a weight, and lead to weights that are not listed.
        edges = value._viewer(value._nbunch, data=True) if value._data is False else value
    if needed:
        check_attributes(edge[-1] for edge in edges)
    return [(edge[0], edge[1], weight_of(edge[-1])) for edge in edges]


def numeric_attributes(attributes: Iterable[Any], weight: Any = "weight") -> list[str] | None:
    """The names under which some dicts of attributes hold numbers; None if any has `weight`."""
    names = set()
    for data in attributes:
        if not isinstance(data, Mapping) or weight in data:
            return None
        for name, value in data.items():
            if isinstance(value, Mapping) and not isinstance(name, str):  # A multigraph's key.
                if (inner := numeric_attributes([value], weight)) is None:
                    return None
                names.update(inner)
            elif isinstance(value, Real) and not isinstance(value, bool):
                names.add(repr(name))
    return sorted(names)


def check_attributes(attributes: Iterable[Any], advice: str = ADVICE) -> None:
    """Warn if edges carry numbers, but none under the name that is read."""
    if names := numeric_attributes(attributes):
        warn_user(
            f"no edge has a 'weight', so each weighs 1 and {', '.join(names)} is ignored; "
            f"{advice.format(names[0])}, or None in its place if 1 is meant"
        )


def check_node_weights(graph: Any, usual: int) -> None:
    """Warn if the nodes of a networkx graph have weights other than the `usual` one."""
    if not is_instance(graph, "networkx", "Graph"):
        return
    weights = (weight for _, weight in graph.nodes(data="weight", default=usual))
    if any(isinstance(weight, Real) and weight != usual for weight in weights):
        warn_user("the 'weight' of the graph's nodes is ignored; ok.interop.from_networkx reads it")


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
