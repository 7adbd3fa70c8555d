"""The lane kernel for AVX-512."""

include "_sweep.pxi"
