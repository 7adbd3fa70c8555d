"""Every TSP as a closed tour on a symmetric graph."""
