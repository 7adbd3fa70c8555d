from optimkit._core._types cimport int64_t, uint8_t


# The type of a token. That of a word of one printable character is its code, in lower case.
cpdef enum:
    INTEGER = 0     # its value is the number
    REAL = 1        # its value holds the bits of a double
    HUGE = 2        # an integer of 2^63 or more in size; its value is its offset in the text
    WORD = 3        # its value is its offset in the text


cdef inline bint is_space(uint8_t c) noexcept nogil:
    return (c == c' ') | (<uint8_t>(c - c'\t') <= c'\r' - c'\t')


cdef inline bint is_digit(uint8_t c) noexcept nogil:
    return <uint8_t>(c - c'0') <= 9


cdef int take_token(const uint8_t** cursor, const uint8_t* end, int64_t* value) except -1
