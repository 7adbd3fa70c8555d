"""Parity equations: finding them in a problem, and solving them by Gaussian elimination."""
