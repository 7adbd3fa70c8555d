import pickle
from itertools import combinations, pairwise
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optimkit as ok
from optimkit._core.slices import finish
from tests.oracles import all_solutions, brute_force
from tests.strategies import BOOLEAN_KINDS, CLAUSE_KINDS, boolean_arguments, boolean_problems


def by_definition(kind, data, x):
    """(objective, feasible) in plain Python."""
    if kind in CLAUSE_KINDS:
        rule = {ok.NAEMaxSAT: lambda t: len(set(t)) == 2, ok.XORMaxSAT: lambda t: sum(t) % 2}

        def holds(clause):
            return rule.get(kind, any)([x[abs(v) - 1] == (v > 0) for v in clause])

        if kind is ok.SAT:
            return 0, all(map(holds, data["clauses"]))
        soft = zip(data["clauses"], data["weights"], strict=True)
        return sum(w for c, w in soft if not holds(c)), all(map(holds, data["hard"]))
    if "graph" not in data:
        terms = [*(data.get("terms") or data.get("J") or data.get("Q") or {}).items()]
        terms += [((i,), h) for i, h in enumerate(data.get("h", ()))]
        return data.get("offset", 0) + sum(w * prod(x[i] for i in t) for t, w in terms), True
    edges = data["graph"].edges.tolist()
    if kind is ok.MaxCut:
        weighted = zip(edges, data["graph"].weights.tolist(), strict=True)
        return sum(w for (u, v), w in weighted if x[u] != x[v]), True
    chosen = [v for v in range(len(x)) if x[v]]
    feasible = {
        ok.VertexCover: all(x[u] or x[v] for u, v in edges),
        ok.IndependentSet: not any(x[u] and x[v] for u, v in edges),
        ok.MaxClique: all([u, v] in edges for u, v in combinations(chosen, 2)),
    }
    return sum(data["weights"][v] for v in chosen), feasible[kind]


def weights_that_hold(groups, bits):
    for terms in groups:
        for (first, end), weight in zip(pairwise(terms.starts), terms.weights, strict=True):
            literals = terms.literals[first:end].tolist()
            assert len({literal // 2 for literal in literals}) == len(literals) > 0
            truths = [bits[literal // 2] != literal % 2 for literal in literals]
            if sum(truths) % 2 if terms.parity else all(truths):
                yield weight.item()


def by_model(model, bits):
    energy = sum(weights_that_hold(model.soft, bits))
    return model.offset + model.factor * energy, not list(weights_that_hold(model.hard, bits))


@pytest.mark.parametrize("kind", BOOLEAN_KINDS)
@given(data=st.data())
def test_evaluate_and_lowering_agree_with_the_definition(kind, data):
    arguments = data.draw(boolean_arguments(kind, max_n=5))
    problem = kind(**arguments)
    model = finish(problem._lower())
    assert all((terms.weights > 0).all() for terms in model.hard)
    for solution in all_solutions(problem):
        expected = by_definition(kind, arguments, solution.tolist())
        assert (problem.evaluate(solution), problem.is_feasible(solution)) == expected
        bits = problem._to_bits(solution)
        # A model with no variables has no terms: the plain bound shows its infeasibility.
        if problem.n or expected[1]:
            assert by_model(model, bits.tolist()) == expected
        if model.symmetric:
            assert by_model(model, (1 - bits).tolist()) == by_model(model, bits.tolist())


@given(boolean_problems(numbers=[st.floats(-1e9, 1e9), st.integers(-9, 9)]))
def test_plain_bound_is_sound(problem):
    best, sign = brute_force(problem), 1 if problem.sense == "min" else -1
    assert best is None or sign * problem._plain_bound() <= sign * best
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_chunks_join_up(monkeypatch):
    rng = np.random.default_rng(0)
    edges = rng.integers(0, 5, (12, 2))
    clauses = [rng.choice([-3, -2, -1, 1, 2, 4], k) for k in rng.integers(0, 6, 20)]
    problems = [kind(clauses) for kind in CLAUSE_KINDS]
    problems += [kind(edges) for kind in BOOLEAN_KINDS[-4:]]
    expected = [[(p.evaluate(s), p.is_feasible(s)) for s in all_solutions(p)] for p in problems]
    for module in ("numbers", "rows", "graph_problems"):
        monkeypatch.setattr(f"optimkit._problems.{module}.CHUNK", 3)
    for problem, answers in zip(problems, expected, strict=True):
        model = finish(problem._lower())
        for solution, answer in zip(all_solutions(problem), answers, strict=True):
            assert (problem.evaluate(solution), problem.is_feasible(solution)) == answer
            assert by_model(model, problem._to_bits(solution).tolist()) == answer


def test_penalties():
    partial = ok.MaxSAT([[1, 1], [-1, 2], [2]], [3, 4, 1], hard=[[2]])
    assert finish(partial._lower()).hard[0].weights.tolist() == [7]
    cover = ok.VertexCover([(0, 1), (1, 0), (1, 2)], [4, 2, 0])
    assert finish(cover._lower()).hard[0].weights.tolist() == [2.6, 2.6]
