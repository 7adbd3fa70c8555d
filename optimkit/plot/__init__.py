"""Pictures of solutions, runs and campaigns. They need matplotlib.

Every function draws on ``ax=``, or on a new figure, and returns the axes.
"""

from optimkit.plot._runs import convergence, tempering, time_to_solution
from optimkit.plot._solutions import graph, lattice, tour

__all__ = ["convergence", "graph", "lattice", "tempering", "time_to_solution", "tour"]
