"""A networkx graph as a problem, with weights from any attribute of its edges and nodes."""

from typing import Any

from optimkit._core.errors import warn_user
from optimkit._core.extras import import_extra
from optimkit._problems.graph import Graph
from optimkit._problems.graph_problems import MaxCut, VertexSetProblem
from optimkit._problems.networkx_views import ADVICE, check_attributes, numeric_attributes
from optimkit._problems.quadratic import QUBO, Ising
from optimkit._problems.tsp import TSP

#: The keywords of `TSP` that travel as attributes of the graph.
_TOUR_ATTRIBUTES = ("closed", "start", "end", "fixed_edges")


def problem_of_graph(graph: Any, kind: Any, weight: Any, advice: str = ADVICE) -> Any:
    """What `interop.from_networkx` returns. `advice` says how to choose another `weight`."""
    if isinstance(kind, type) and issubclass(kind, VertexSetProblem):
        plain = _reweighted(graph, None if callable(weight) else weight)
        _check_nodes_have(graph, weight)
        weigh = weight if callable(weight) else lambda node, data: data.get(weight, 1)
        return kind(plain, {node: weigh(node, data) for node, data in graph.nodes(data=True)})
    if kind in (Ising, QUBO):
        plain, name = _reweighted(graph, weight), "weight" if callable(weight) else weight
        if name == "weight" or numeric_attributes(graph.nodes.values(), name) is not None:
            _check_edges_have(graph, weight, advice)
        linear = {node: data.get(name, 0) for node, data in graph.nodes(data=True)}
        offset = graph.graph.get("offset", 0)
        if kind is Ising:
            return Ising(linear, plain, offset=offset)
        plain.add_weighted_edges_from((node, node, value) for node, value in linear.items())
        return QUBO(plain, offset=offset)
    if kind not in (Graph, MaxCut, TSP):
        raise TypeError(f"kind must be Graph, a graph problem, Ising, QUBO or TSP, not {kind!r}")
    plain = with_plain_weights(graph, weight, advice)
    given = {name: graph.graph[name] for name in _TOUR_ATTRIBUTES if name in graph.graph}
    return TSP(plain, **given) if kind is TSP else kind(plain)


def with_plain_weights(graph: Any, weight: Any, advice: str = ADVICE) -> Any:
    """A multigraph with the same nodes and edges, whose weights are under ``"weight"``."""
    plain = _reweighted(graph, weight)
    _check_edges_have(graph, weight, advice)
    return plain


def _reweighted(graph: Any, weight: Any) -> Any:
    nx = import_extra("networkx", "interop")
    if not isinstance(graph, nx.Graph):
        raise TypeError(f"expected a networkx graph, not {type(graph).__name__}")
    plain = nx.MultiDiGraph() if graph.is_directed() else nx.MultiGraph()
    plain.add_nodes_from(graph)
    if callable(weight):
        weighed = ((u, v, weight(u, v, data)) for u, v, data in graph.edges.data())
        plain.add_weighted_edges_from(edge for edge in weighed if edge[2] is not None)
    else:
        plain.add_weighted_edges_from((u, v, d.get(weight, 1)) for u, v, d in graph.edges.data())
    return plain


def _check_edges_have(graph: Any, weight: Any, advice: str) -> None:
    attributes = (data for _, _, data in graph.edges.data())
    if weight == "weight":
        check_attributes(attributes, advice)
    elif weight is not None and not callable(weight) and graph.number_of_edges():
        _warn_of_absence("edge", weight, numeric_attributes(attributes, weight))


def _check_nodes_have(graph: Any, weight: Any) -> None:
    if weight is not None and not callable(weight) and len(graph):
        names = numeric_attributes(graph.nodes.values(), weight)
        if names or weight != "weight":
            _warn_of_absence("node", weight, names)


def _warn_of_absence(owner: str, weight: Any, names: list[str] | None) -> None:
    """Warn that nothing has `weight`, unless `names`, those of the numbers that it has, is None."""
    if names is not None:
        others = f"; the {owner}s have {', '.join(names)}" if names else ""
        warn_user(f"no {owner} has a {weight!r}, so each weighs 1{others}")
