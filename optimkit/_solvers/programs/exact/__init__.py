"""Bounds and proofs for programs."""
