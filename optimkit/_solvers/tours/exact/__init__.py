"""Solvers that prove a tour optimal, and the bounds on which they rest."""
