"""Heuristics for tours, and the graph, candidate edges and first tours that they share."""
