// The inner loops that gain from wide registers.
#pragma once
#include <algorithm>
#include <cstdint>
#include <limits>

#include "optimkit/_core/_wide.h"

// totals += sign * row
WIDE static void add_signed_row(int64_t* totals, const int64_t* row, int64_t count, bool adding) {
    if (adding)
        for (int64_t i = 0; i < count; i++) totals[i] += row[i];
    else
        for (int64_t i = 0; i < count; i++) totals[i] -= row[i];
}

// The weighted violation of `count` rows, a multiple of four, after adding two columns times signs.
// `below` and `above` are how far each activity is beyond its limits: negative if within.
WIDE static double penalty_after(const double* below, const double* above, const double* weights,
                                 const double* first, double first_sign, const double* second,
                                 double second_sign, int64_t count) {
    double sums[4] = {0, 0, 0, 0};
    for (int64_t i = 0; i < count; i += 4)
#pragma GCC unroll 1
        for (int k = 0; k < 4; k++) {
            double change = first_sign * first[i + k] + second_sign * second[i + k];
            double under = below[i + k] - change, over = above[i + k] + change;
            double worst = under > over ? under : over;
            sums[k] += weights[i + k] * (worst > 0 ? worst : 0);
        }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// matrix += the outer product of `left` and `right`
template <typename T>
WIDE static void add_outer(T* __restrict matrix, const T* left, const T* right, int64_t n) {
    for (int64_t i = 0; i < n; i++)
        if (T factor = left[i])
            for (int64_t j = 0; j < n; j++) matrix[i * n + j] += factor * right[j];
}

// Swaps are kept by diagonals, so that every run is equally long: entry u of run k is the pair of u
// and (u + k + 1) mod n. `flows` and `distances` are vectors written twice in a row.
template <typename T>
WIDE static void shift_swaps(T* __restrict swaps, const T* flows, const T* distances, int64_t n) {
    for (int64_t k = 0; k < n / 2; k++)
        for (int64_t u = 0; u < n; u++)
            swaps[k * n + u] -= (flows[u] - flows[u + k + 1]) * (distances[u] - distances[u + k + 1]);
}

// The first place of the least value that is not tabu at `now` or is below `aspiration`; or -1.
template <typename T>
WIDE static int64_t least_allowed(const T* values, const int32_t* tabu_until, int32_t now,
                                  T aspiration, int64_t count) {
    const T none = std::numeric_limits<T>::max();
    T best = none;
    int64_t block = -1;
    for (int64_t first = 0; first < count; first += 256) {
        const int64_t end = std::min(first + 256, count);
        T least = none;
        if constexpr (std::numeric_limits<T>::is_integer) {
            for (int64_t i = first; i < end; i++) {
                T barred = -(T)((tabu_until[i] > now) & (values[i] >= aspiration));
                least = std::min(least, (T)((values[i] & ~barred) | (none & barred)));
            }
        } else {
            for (int64_t i = first; i < end; i++)
                if (values[i] < best && (tabu_until[i] <= now || values[i] < aspiration))
                    least = std::min(least, values[i]);
        }
        if (least < best) best = least, block = first;
    }
    for (int64_t i = block; block >= 0; i++)
        if (values[i] == best && (tabu_until[i] <= now || best < aspiration)) return i;
    return -1;
}
