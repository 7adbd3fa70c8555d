"""The public solvers that take problems of several families."""
