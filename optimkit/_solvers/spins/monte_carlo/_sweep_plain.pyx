# distutils: define_macros = OPTIMKIT_PLAIN
"""The lane kernel in plain loops, as other compilers build it."""

include "_sweep.pxi"
