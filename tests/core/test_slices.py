"""Where a kernel's slice ends."""

import numpy as np

import optimkit as ok
from optimkit._core.slices import finish
from optimkit._forms.clauses.formula import Formula
from optimkit._solvers.clauses.local._focused import WalkSatWalk

WORK = 10**7


def endless_walk():
    formula = finish(Formula.of(ok.generate.maxsat(50, 1000, rng=0)))
    walk = WalkSatWalk(formula.table, 0, 0.5)
    finish(walk.restart(np.zeros(50, np.uint8)))
    return walk


def test_a_slice_does_the_work_it_is_given():
    assert WORK <= endless_walk().advance(WORK) < 1.01 * WORK


def test_a_slice_that_runs_late_is_cut_short():
    assert 0 < endless_walk().advance(WORK, seconds=0) < WORK / 10


def test_a_pause_ends_the_whole_slice():
    walk = endless_walk()
    walk.goal = walk.best_cost - 1
    assert walk.advance(WORK) < WORK / 10
    assert walk.best_cost <= walk.goal
