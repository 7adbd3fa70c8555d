"""Rules that shrink an energy model and keep its optimum."""
