"""Local search on clauses, over one core of incremental flip scores."""
