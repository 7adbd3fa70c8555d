"""Variable elimination: exact optima, and their number, on problems of small treewidth."""
