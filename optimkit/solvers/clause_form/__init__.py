"""Clause problems as their solvers see them: expanded, simplified and laid out."""
