"""The lane kernel for AVX2."""

include "_sweep.pxi"
