"""Problems of every class, with awkward labels and numbers."""

import math

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint

import optimkit as ok
from tests.problems.programs.strategies import models

AWKWARD = [
    *(
        "=SUM(A1)",
        "+1",
        "-x",
        "@a",
        "a,b",
        'say "hi"',
        "a\nb",
        "a\rb",
        "\tb",
        "a;=b",
        "#1",
        "",
        " ",
    ),
    *("1", "1.5", "inf", "x", "y", "lat", "from", "to", "EOF", "c", "p cnf 1 1", "Köln", "東京"),
    *("%2C", "\0", "\ud800", "optimkit:1 {}", "(0, 1)", "A", "B", "New York", "vartype:BINARY"),
]
atoms = st.sampled_from(AWKWARD) | st.text(max_size=4) | st.integers(-3, 12) | st.integers()
label = atoms | st.tuples(atoms, atoms) | st.floats(allow_nan=False) | st.binary(max_size=2)
label |= st.frozensets(st.integers(0, 3), max_size=2)


def labels(n):
    return st.one_of(
        st.none(),
        st.just(range(1, n + 1)),
        st.lists(st.sampled_from(AWKWARD), min_size=n, max_size=n, unique=True),
        st.lists(label, min_size=n, max_size=n, unique=True),
    )


@st.composite
def numbers(draw, count, signed=True):
    choices = [
        st.just(1),
        st.integers(-9 * signed, 9),
        st.integers((1 - 2**63) * signed, 2**63 - 1),
        st.floats(-1e300 * signed, 1e300),
        st.floats(-10 * signed, 10),
    ]
    return draw(st.lists(draw(st.sampled_from(choices)), min_size=count, max_size=count))


def pairs(n):
    index = st.integers(0, max(n - 1, 0))
    return st.lists(st.tuples(index, index), max_size=8 if n else 0)


@st.composite
def clause_problems(draw, kind):
    clause = st.lists(st.integers(-6, 6).filter(bool), max_size=4)
    soft, n = draw(st.lists(clause, max_size=6)), draw(st.sampled_from([None, 6, 9]))
    if kind is ok.SAT:
        return ok.SAT(soft, n=n)
    return kind(soft, draw(numbers(len(soft), False)), hard=draw(st.lists(clause, max_size=2)), n=n)


@st.composite
def graph_problems(draw, kind):
    n = draw(st.integers(0, 6))
    ends = np.array(draw(pairs(n)), np.int64).reshape(-1, 2)
    graph = ok.Graph._from_indices(n, *ends.T, draw(numbers(len(ends))), draw(labels(n)))
    if kind is ok.Graph:
        return graph
    return kind(graph) if kind is ok.MaxCut else kind(graph, draw(numbers(n, False)))


@st.composite
def quadratic_problems(draw, kind):
    n = draw(st.integers(0, 6))
    ends = np.array(sorted({tuple(sorted(pair)) for pair in draw(pairs(n))}), int).reshape(-1, 2)
    fields = [draw(numbers(n))] if kind is ok.Ising else []
    offset = draw(st.just([0]) | numbers(1))[0]
    values = draw(numbers(len(ends)))
    return kind._from_indices(n, *fields, *ends.T, values, offset, draw(labels(n)))


@st.composite
def polynomials(draw, kind):
    names = draw(labels(4)) or range(4)
    products = draw(st.lists(st.lists(st.sampled_from(names), max_size=3), max_size=5))
    terms = zip(products, draw(numbers(len(products))), strict=True)
    return kind(terms, domain=draw(st.sampled_from(["binary", "spin"])), labels=names)


@st.composite
def tours(draw, kind):
    n = draw(st.integers(1, 6))
    names = draw(labels(n)) or range(n)
    options = {"labels": names, "closed": draw(st.booleans())}
    if draw(st.booleans()):
        options["start"] = names[0]
    if n > 3 and draw(st.booleans()):
        options |= {"fixed_edges": [(names[2], names[1])]}
        options |= {} if options["closed"] else {"end": names[3]}
    if draw(st.booleans()):
        matrix = np.reshape(draw(numbers(n * n)), (n, n))
        if draw(st.booleans()):
            matrix = np.where(np.eye(n, k=1), math.inf, matrix)
        return kind(matrix, **options)
    metric, dimension = draw(
        st.sampled_from(
            [("euclidean", 2), ("euclidean", 5), ("manhattan", 3), ("maximum", 1), ("GEO", 2)]
        )
        | st.sampled_from([("great-circle", 2), ("EUC_2D", 2), ("MAN_3D", 3), ("ATT", 2)])
    )
    coordinate = draw(st.sampled_from([st.integers(-90, 90), st.floats(-90, 90)]))
    point = st.lists(coordinate, min_size=dimension, max_size=dimension)
    return kind.from_points(draw(st.lists(point, min_size=n, max_size=n)), metric, **options)


@st.composite
def binary_programs(draw, kind):
    n, m = draw(st.integers(1, 4)), draw(st.integers(0, 2))
    small = st.lists(st.integers(-4, 4), min_size=(n + 2) * m, max_size=(n + 2) * m)
    table = np.reshape(draw(small), (m, n + 2))
    rows = LinearConstraint(table[:, 2:], table[:, 0], table[:, 1]) if m else ()
    costs, sense = draw(numbers(n)), draw(st.sampled_from(["min", "max"]))
    return kind(costs, rows, sense=sense, labels=draw(labels(n)))


@st.composite
def assignments(draw, kind):
    n = draw(st.integers(0, 3))
    entries = st.lists(st.integers(-9, 99), min_size=n * n, max_size=n * n)
    flow, distance = (np.reshape(draw(entries), (n, n)) for _ in range(2))
    return kind(flow, distance / draw(st.sampled_from([1, 3])), labels=draw(labels(n)))


def model_programs(kind):
    return models().map(ok.Model.problem)


_BUILDERS = {
    binary_programs: (ok.BinaryProgram,),
    model_programs: (type(ok.Model().problem()),),
    assignments: (ok.QAP,),
    clause_problems: (ok.SAT, ok.MaxSAT, ok.NAEMaxSAT, ok.XORMaxSAT),
    graph_problems: (ok.MaxCut, ok.VertexCover, ok.IndependentSet, ok.MaxClique, ok.Graph),
    quadratic_problems: (ok.Ising, ok.QUBO),
    polynomials: (ok.Polynomial,),
    tours: (ok.TSP,),
}


def problems(*wanted):
    return st.one_of(
        build(kind) for build, kinds in _BUILDERS.items() for kind in kinds if kind in wanted
    )
