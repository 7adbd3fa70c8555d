"""Exact solvers for clauses."""
