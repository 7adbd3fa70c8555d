"""Monte Carlo solvers for any Boolean problem."""
