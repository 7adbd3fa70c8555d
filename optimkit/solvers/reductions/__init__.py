"""Rules that shrink a graph or spin problem and keep its optimum, and its split into parts."""
