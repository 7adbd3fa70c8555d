"""Exact solvers of energy models."""
