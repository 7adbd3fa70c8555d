// WIDE compiles a function for AVX2 too, and lets the loader choose. Its sums must be taken in a
// fixed order, so that every instruction set gives the same result.
#pragma once
#include <cstdint>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#endif
