"""Rules that shrink a graph and keep its heaviest independent set."""
