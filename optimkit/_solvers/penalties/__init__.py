"""Recognising the constraints that were squared into a QUBO, an Ising model or a polynomial."""
