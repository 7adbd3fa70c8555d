"""The lane kernel for every processor: 16-byte vectors with GCC and Clang."""

include "_sweep.pxi"
