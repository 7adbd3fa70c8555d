"""Campaigns of solvers x instances x seeds, and their statistics."""

from optimkit.experiments._campaign import run
from optimkit.experiments._estimates import Estimate, success_probability, time_to_solution
from optimkit.experiments._journal import read_journal
from optimkit.experiments._percolation import percolation_threshold
from optimkit.experiments._scaling import Scaling, fit_scaling
from optimkit.experiments._table import Record, Table

__all__ = [
    "Estimate",
    "Record",
    "Scaling",
    "Table",
    "fit_scaling",
    "percolation_threshold",
    "read_journal",
    "run",
    "success_probability",
    "time_to_solution",
]
