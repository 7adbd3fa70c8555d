"""The tokenizer under every reader: text to arrays of numbers and words."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport INFINITY, fabs, floor
from libc.string cimport memcpy

from optimkit._core._types cimport int64_t, uint8_t, uint64_t


cdef extern from *:
    """
    #include <charconv>
    static inline bool from_chars(const char* first, const char* end, double* number) {
    #ifdef __cpp_lib_to_chars
        return std::from_chars(first, end, *number).ec == std::errc();
    #else
        return false;
    #endif
    }
    """
    # Rounds as Python does, but faster. Fails out of range, or if the C++ library lacks it.
    bint from_chars(const char* first, const char* end, double* number) nogil

cdef enum:
    SAFE_DIGITS = 19    # so many decimal digits always fit in 64 bits

cdef uint64_t EXACT = 1ULL << 53                        # doubles hold every integer up to here
cdef double[23] POWERS = [float(10**k) for k in range(23)]      # the exact powers of ten


cdef inline uint8_t lower(uint8_t c) noexcept nogil:
    return c | 0x20 if c'A' <= c <= c'Z' else c


cdef struct Digits:
    uint64_t value          # meaningless beyond SAFE_DIGITS
    int64_t significant     # how many there are, leading zeros aside


cdef inline const uint8_t* take_digits(const uint8_t* at, Digits* digits) noexcept nogil:
    """Append the digits at `at` to `digits`, and return their end."""
    if digits.significant == 0:
        while at[0] == c'0':
            at += 1
    while is_digit(at[0]):
        digits.value = digits.value * 10 + (at[0] - c'0')
        digits.significant += 1
        at += 1
    return at


cdef bint spells_infinity(const uint8_t* at, const uint8_t* end):
    return (
        end - at in (3, 8)
        and lower(at[0]) == c'i'
        and (<const char*>at)[:end - at].lower() in (b"inf", b"infinity")
    )


cdef int parse_real(const uint8_t* start, const uint8_t* end, int64_t* value) except -1:
    """Return the type of a token that is no plain integer, and set `value` if it is a number."""
    cdef Digits mantissa = Digits(0, 0), exponent = Digits(0, 0)
    cdef const uint8_t* first = start + (start[0] == c'-' or start[0] == c'+')
    cdef const uint8_t* mark = take_digits(first, &mantissa)
    cdef bint has_point = mark[0] == c'.', divide
    cdef const uint8_t* at = take_digits(mark + 1, &mantissa) if has_point else mark
    cdef int64_t power = mark + has_point - at
    cdef double number

    if at - first == has_point:
        if not spells_infinity(first, end):
            return WORD
        number = -INFINITY if start[0] == c'-' else INFINITY
        memcpy(value, &number, sizeof(number))
        return REAL
    if lower(at[0]) == c'e':
        divide = at[1] == c'-'
        mark = at + 1 + (divide or at[1] == c'+')
        at = take_digits(mark, &exponent)
        if at == mark or exponent.significant > 9:
            return WORD
        power += -<int64_t>exponent.value if divide else <int64_t>exponent.value
    if at != end:
        return WORD

    if mantissa.significant <= SAFE_DIGITS and mantissa.value <= EXACT and -22 <= power <= 22:
        # One operation on two exact doubles rounds correctly (Clinger).
        number = mantissa.value * POWERS[power] if power >= 0 else mantissa.value / POWERS[-power]
        number = -number if start[0] == c'-' else number
    elif from_chars(<const char*>first, <const char*>end, &number):
        number = -number if start[0] == c'-' else number
    else:
        number = PyOS_string_to_double(<const char*>start, <char**>&at, NULL)
        if fabs(number) == INFINITY:
            return WORD
    if not has_point and fabs(number) < EXACT and number == floor(number):
        value[0] = <int64_t>number
        return INTEGER
    memcpy(value, &number, sizeof(number))
    return REAL


cdef int take_token(const uint8_t** cursor, const uint8_t* end, int64_t* value) except -1:
    """Move past a token and return its type. Set `value` only for an INTEGER or a REAL."""
    cdef const uint8_t* start = cursor[0]
    cdef bint negative = start[0] == c'-'
    cdef const uint8_t* first = start + (negative | (start[0] == c'+'))
    cdef Digits digits = Digits(0, 0)
    cdef const uint8_t* at = take_digits(first, &digits)

    if at > first and (at == end or is_space(at[0])):
        cursor[0] = at
        if digits.significant > SAFE_DIGITS or digits.value >> 63:
            return HUGE if at - first <= 300 else WORD
        value[0] = <int64_t>digits.value * (1 - 2 * negative)
        return INTEGER
    while at < end and not is_space(at[0]):
        at += 1
    cursor[0] = at
    if at - start == 1 and c' ' < start[0] <= c'~':
        return lower(start[0])
    return parse_real(start, at, value)


cdef int64_t count_tokens(const uint8_t* text, int64_t size) noexcept nogil:
    cdef int64_t i, count = size > 0 and not is_space(text[0])
    for i in range(1, size):
        count += is_space(text[i - 1]) & (is_space(text[i]) ^ 1)
    return count


def scan(bytes text not None, bytes comments not None):
    """Split `text` at white space into tokens, and at line feeds into rows.

    A token that starts with one of the `comments` opens a comment to the end of its line, though a
    letter does so only at the start of a line. Lines with no tokens make no row.

    Returns the type and the value of each token, the first token of each row and then the number
    of tokens, and for each row its line, from 1, and the number of empty lines above it. That last
    array ends with the number of empty lines in all.
    """
    # A bytes object ends in a NUL, which stops every look ahead.
    cdef const uint8_t* origin = text
    cdef const uint8_t* end = origin + len(text)
    cdef const uint8_t* at = origin
    cdef int64_t most_tokens = count_tokens(origin, len(text))
    cdef int64_t most_rows = min(most_tokens, text.count(b"\n") + 1)
    arrays = [np.empty(most_tokens, np.uint8), np.empty(most_tokens, np.int64)]
    arrays += [np.empty(most_rows + 1, np.int64) for _ in range(3)]
    cdef uint8_t[::1] types = arrays[0]
    cdef int64_t[::1] values = arrays[1], starts = arrays[2], lines = arrays[3], gaps = arrays[4]
    cdef bint[256] opens_comment = [bytes([c]).lower() in comments for c in range(256)]
    cdef int64_t tokens = 0, rows = 0, line = 0, empty_lines = 0, first
    cdef bint commented

    while at < end:
        line += 1
        first = tokens
        commented = False
        while at < end and at[0] != c'\n':
            if commented or is_space(at[0]):
                at += 1
            elif opens_comment[at[0]] and (tokens == first or at[0] < c'A'):
                commented = True
            else:
                values[tokens] = at - origin
                types[tokens] = take_token(&at, end, &values[tokens])
                tokens += 1
        at += 1
        if tokens > first:
            starts[rows], lines[rows], gaps[rows] = first, line, empty_lines
            rows += 1
        elif not commented:
            empty_lines += 1
    starts[rows], gaps[rows] = tokens, empty_lines
    sizes = (tokens, tokens, rows + 1, rows, rows + 1)
    return tuple([array[:size] for array, size in zip(arrays, sizes)])
