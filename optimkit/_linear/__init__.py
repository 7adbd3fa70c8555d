"""Linear programs, on SciPy's HiGHS."""
