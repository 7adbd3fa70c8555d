"""Solvers for programs with constraints, and for quadratic assignment."""
