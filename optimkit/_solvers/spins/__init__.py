"""Solvers of energy models, and so of any Boolean problem."""
