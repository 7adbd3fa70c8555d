"""Solvers for vertex covers, independent sets and cliques.

Inside this package all three are the search for a heaviest independent set.
"""
