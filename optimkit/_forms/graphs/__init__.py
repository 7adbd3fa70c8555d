"""Covers, independent sets and cliques as a heaviest independent set."""
