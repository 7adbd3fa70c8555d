"""Programs and assignment problems as their solvers read them."""
