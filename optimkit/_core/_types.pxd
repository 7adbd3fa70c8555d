from libc.stdint cimport (int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t,
                          uint64_t)

cdef extern from "optimkit/_core/_types.h" nogil:
    # Holds any sum of 64-bit weights. Cython takes it for a long long, so it must cross to and
    # from Python through the two functions below.
    ctypedef long long wide_t
    const int WIDE_BITS
    int lowest_bit(uint64_t word)       # word must not be 0
    int count_bits(uint64_t word)


cdef inline object wide_to_int(wide_t value):
    cdef int64_t high = <int64_t>((value >> 32) >> 32)
    cdef uint64_t low = <uint64_t>value
    return (<object>high << 64) + <object>low


cdef inline wide_t wide_from_int(object value) except? -1:
    cdef int64_t high = value >> 64
    cdef uint64_t low = value & 0xFFFFFFFFFFFFFFFF
    return <wide_t>high * 0x100000000 * 0x100000000 + <wide_t>low
