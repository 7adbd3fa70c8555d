"""Hypothesis strategies for small problems, degenerate ones included."""

from hypothesis import strategies as st

import optimkit as ok

CLAUSE_KINDS = (ok.SAT, ok.MaxSAT, ok.NAEMaxSAT, ok.XORMaxSAT)
VERTEX_SET_KINDS = (ok.VertexCover, ok.IndependentSet, ok.MaxClique)
BOOLEAN_KINDS = (*CLAUSE_KINDS, ok.Ising, ok.QUBO, ok.Polynomial, ok.MaxCut, *VERTEX_SET_KINDS)

SMALL = st.integers(-9, 9)
HUGE = st.sampled_from([2**63 - 1, 1 - 2**63, 2**62 + 1, -(2**53) - 1, 1, 0])
#: Sums of these are exact, so objectives can be compared with ==.
FLOATS = st.integers(-40, 40).map(lambda k: k / 8)


@st.composite
def boolean_arguments(draw, kind, max_n=6, numbers=(SMALL, HUGE, FLOATS)):
    """Keyword arguments for `kind`, in plain Python containers."""
    n = draw(st.integers(0, max_n))
    number = draw(st.sampled_from(numbers))
    index = st.integers(0, max(n - 1, 0))
    most = 3 * n

    def exactly(count, element):
        return draw(st.lists(element, min_size=count, max_size=count))

    if kind in CLAUSE_KINDS:
        literal = st.builds(lambda i, sign: sign * (i + 1), index, st.sampled_from([1, -1]))
        shortest = draw(st.sampled_from([2, 1, 0])) if n else 0
        clause = st.lists(literal, min_size=shortest, max_size=5 if n else 0)
        clauses = draw(st.lists(clause, max_size=most + 1))
        if kind is ok.SAT:
            return {"clauses": clauses, "n": n}
        weights, hard = exactly(len(clauses), number.map(abs)), draw(st.lists(clause, max_size=3))
        return {"clauses": clauses, "weights": weights, "hard": hard, "n": n}
    if kind is ok.Polynomial:
        product = st.lists(index, max_size=5 if n else 0).map(tuple)
        terms = draw(st.dictionaries(product, number, max_size=most + 1))
        domain = draw(st.sampled_from(["binary", "spin"]))
        return {"terms": terms, "domain": domain, "labels": range(n)}
    if kind in (ok.Ising, ok.QUBO):
        entries = draw(st.dictionaries(st.tuples(index, index), number, max_size=most))
        rest = {"offset": draw(number), "labels": range(n)}
        if kind is ok.QUBO:
            return {"Q": entries, **rest}
        return {
            "h": exactly(n, number if draw(st.booleans()) else st.just(0)),
            "J": entries,
            **rest,
        }
    graph = ok.Graph(draw(st.lists(st.tuples(index, index, number), max_size=most)), n=n)
    if kind is ok.MaxCut:
        return {"graph": graph}
    return {"graph": graph, "weights": exactly(n, number.map(abs))}


@st.composite
def boolean_problems(draw, kinds=BOOLEAN_KINDS, max_n=6, numbers=(SMALL, HUGE, FLOATS)):
    """A problem of one of `kinds`, with weights from one of the strategies in `numbers`."""
    kind = draw(st.sampled_from(kinds))
    return kind(**draw(boolean_arguments(kind, max_n, numbers)))
