"""Bounds and proofs for quadratic spin problems, taken as cuts of a graph."""
