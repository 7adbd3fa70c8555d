"""Problems in the whole numbers and flat arrays that kernels read."""
