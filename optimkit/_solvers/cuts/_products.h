// Products of the small dense matrices of a semidefinite relaxation.
#pragma once
#include <cstdint>

#include "optimkit/_core/_wide.h"

constexpr int RANK = 32;

WIDE static double inner(const double* a, const double* b, int64_t count) {
    double sums[8] = {};
    int64_t i = 0;
    for (; i + 8 <= count; i += 8)
        for (int k = 0; k < 8; k++) sums[k] += a[i + k] * b[i + k];
    for (; i < count; i++) sums[0] += a[i] * b[i];
    return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

WIDE static void add_multiple(double* __restrict total, double factor,
                              const double* __restrict values, int64_t count) {
    for (int64_t i = 0; i < count; i++) total[i] += factor * values[i];
}

// result = matrix @ vectors, for n vectors of RANK entries.
WIDE static void matrix_times_vectors(double* __restrict result, const double* matrix,
                                      const double* vectors, int64_t n) {
    for (int64_t i = 0; i < n; i++) {
        double sums[RANK] = {};
        for (int64_t j = 0; j < n; j++) {
            const double entry = matrix[i * n + j];
            for (int k = 0; k < RANK; k++) sums[k] += entry * vectors[j * RANK + k];
        }
        for (int k = 0; k < RANK; k++) result[i * RANK + k] = sums[k];
    }
}

// gram = vectors @ vectors.T; `columns` has room for the transpose.
WIDE static void gram_matrix(double* __restrict gram, const double* vectors,
                             double* __restrict columns, int64_t n) {
    for (int64_t j = 0; j < n; j++)
        for (int k = 0; k < RANK; k++) columns[k * n + j] = vectors[j * RANK + k];
    for (int64_t i = 0; i < n; i++) {
        double own[RANK];
        for (int k = 0; k < RANK; k++) own[k] = vectors[i * RANK + k];
        for (int64_t j = 0; j <= i; j++) {
            double sum = 0;
#pragma GCC unroll 32
            for (int k = 0; k < RANK; k++) sum += own[k] * columns[k * n + j];
            gram[i * n + j] = sum;
        }
        for (int64_t j = 0; j < i; j++) gram[j * n + i] = gram[i * n + j];
    }
}
