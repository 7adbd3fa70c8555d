"""Solvers for SAT, MaxSAT and their not-all-equal and parity forms."""
