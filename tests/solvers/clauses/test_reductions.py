import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._forms.clauses.expansion import expand
from optimkit._forms.clauses.formula import Formula
from optimkit._solvers.clauses.simplify import simplified
from tests.oracles import all_solutions, brute_force
from tests.strategies import CLAUSE_KINDS, FLOATS, SMALL, boolean_problems


@given(boolean_problems(CLAUSE_KINDS, max_n=5, numbers=(SMALL, FLOATS)))
def test_a_formula_prices_every_assignment_as_the_problem_does(problem):
    formula = finish(Formula.of(problem))
    for solution in all_solutions(problem):
        cost = formula.cost(formula.project(solution))
        feasible = cost < formula.table.hard_weight and not formula.contradictory
        assert feasible == problem.is_feasible(solution)
        if feasible:
            assert formula.objective.estimate(cost)[0] == problem.evaluate(solution)


@given(st.lists(st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4]), min_size=6, max_size=40))
def test_long_parities_are_cut_exactly(clause):
    problem = ok.XORMaxSAT([clause, [1, 2]], [3, 1], hard=[clause[:7]], n=4)
    reduction = finish(expand(problem))
    for solution in all_solutions(problem):
        (extended,) = reduction.project(solution)
        assert np.array_equal(reduction.lift([extended]), solution)
        assert reduction.parts[0].evaluate(extended) == problem.evaluate(solution)
        assert reduction.parts[0].is_feasible(extended) == problem.is_feasible(solution)
        extended[-1] ^= True
        assert not reduction.parts[0].is_feasible(extended)


@settings(max_examples=80)
@given(boolean_problems(CLAUSE_KINDS, max_n=5))
def test_simplifying_keeps_the_optimum_and_maps_solutions_both_ways(problem):
    reduction = finish(simplified(problem)).reduction
    inner, optimum = reduction.parts[0], brute_force(reduction.parts[0])
    assert brute_force(problem) == (
        None if optimum is None else optimum + reduction.objective.offset
    )
    for solution in filter(problem.is_feasible, all_solutions(problem)):
        (projected,) = reduction.project(solution)
        lifted = reduction.lift([projected])
        assert inner.is_feasible(projected)
        assert problem.is_feasible(lifted)
        assert problem.evaluate(lifted) == inner.evaluate(projected) + reduction.objective.offset
        assert problem.evaluate(lifted) <= problem.evaluate(solution)


CORE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


@pytest.mark.parametrize(
    ("problem", "clauses", "offset"),
    [
        pytest.param(ok.MaxSAT([*CORE, [2, 1], [1, 1, 2]]), 4, 0, id="repeats"),
        pytest.param(ok.MaxSAT([*CORE, [1, -1, 3]], n=9), 4, 0, id="tautology and unused"),
        pytest.param(ok.MaxSAT([*CORE, [3, 1], [-3, 4]]), 4, 0, id="pure in turn"),
        pytest.param(ok.MaxSAT([*CORE, [-4]], hard=[[3], [-3, 4]]), 4, 1, id="hard units"),
        pytest.param(ok.MaxSAT([*CORE, [1], [-1]], [9] * 4 + [2, 3]), 5, 2, id="opposite units"),
        pytest.param(ok.MaxSAT([*CORE, [3], [-3, 1, 2]]), 4, 0, id="dominant unit"),
        pytest.param(ok.MaxSAT(CORE, hard=CORE[:1]), 4, 0, id="soft repeats hard"),
    ],
)
def test_each_rule_applies(problem, clauses, offset):
    formula = finish(simplified(problem))
    assert (formula.table.n, formula.table.m, formula.objective.offset) == (2, clauses, offset)
