# An energy model in whole numbers, laid out by variable.
#
# The field of variable v is the energy with v at 1 minus the energy with v at 0:
#
#   bias[v] + the weights of v's pairs whose other literal is true
#           + the weights of v's triples whose two other literals are true
#           + the weights of v's long conjunctions whose other literals are all true
#           + the weights of v's long parities, negated if the other literals are odd.
#
# Every field, and its negative, fits an integer of `width` bytes, the type of all the weights.
# Partial sums may wrap around.

from optimkit._core._types cimport int8_t, int16_t, int32_t, int64_t, uint8_t, wide_t

ctypedef fused field_t:
    int8_t
    int16_t
    int32_t
    int64_t
    wide_t

cdef enum:
    VISIT_COST = 8              # of a variable, counted in pair entries
    LOADED_AT_ONCE = 500_000    # entries between two yields, in loading one state

cdef struct Incidence:      # v's entries are start[v] .. start[v + 1] - 1
    int64_t* start
    int32_t* other          # a pair's literal, a triple's two literals, or a long term's number
    void* weight

cdef struct Fields:
    int32_t n
    int width
    bint only_pairs         # there are no triples or long terms
    void* bias
    Incidence pairs         # the other literal is never negated, and occurs once for v
    bint equal_pairs        # all pairs have weights of one magnitude
    void* dense_pairs       # the same weights as an n by n matrix if they fill much of it, or NULL
    Incidence triples       # conjunctions of three
    Incidence longs         # longer conjunctions, and parities of three or more
    int32_t n_long
    int64_t* term_start     # the literals of each long term, v's own among them
    int32_t* term_literals
    uint8_t* term_is_parity
    wide_t zero_energy      # of the state with every bit 0
    double largest_field
    int64_t n_hard          # the terms that a feasible state must avoid
    int64_t* hard_start
    int32_t* hard_literals
    uint8_t* hard_is_parity


cdef class FieldModel:
    cdef Fields fields
    cdef dict arrays        # owns what `fields` points into
    cdef readonly bint symmetric    # flipping every bit keeps energy and feasibility


cdef inline wide_t weight_at(const void* weights, int width, int64_t i) noexcept nogil:
    if width == 1:
        return (<const int8_t*>weights)[i]
    if width == 2:
        return (<const int16_t*>weights)[i]
    if width == 4:
        return (<const int32_t*>weights)[i]
    if width == 8:
        return (<const int64_t*>weights)[i]
    return (<const wide_t*>weights)[i]


cdef inline void set_weight(void* weights, int width, int64_t i, wide_t value) noexcept nogil:
    if width == 1:
        (<int8_t*>weights)[i] = <int8_t>value
    elif width == 2:
        (<int16_t*>weights)[i] = <int16_t>value
    elif width == 4:
        (<int32_t*>weights)[i] = <int32_t>value
    elif width == 8:
        (<int64_t*>weights)[i] = <int64_t>value
    else:
        (<wide_t*>weights)[i] = value


cdef inline int64_t entries_between(const Fields* model, int32_t first,
                                    int32_t last) noexcept nogil:
    """A measure of the work of visiting the variables first .. last - 1."""
    return (VISIT_COST * <int64_t>(last - first)
            + model.pairs.start[last] - model.pairs.start[first]
            + 2 * (model.triples.start[last] - model.triples.start[first])
            + 8 * (model.longs.start[last] - model.longs.start[first]))


cdef inline uint8_t is_true(const uint8_t* bits, int32_t literal) noexcept nogil:
    return bits[literal >> 1] ^ (literal & 1)


cdef inline int long_term_factor(const Fields* model, int32_t term, const uint8_t* bits,
                                 int32_t v) noexcept nogil:
    """What a long term's weight is multiplied by in the field of v."""
    cdef int64_t i
    cdef int32_t literal
    cdef uint8_t odd = 0
    for i in range(model.term_start[term], model.term_start[term + 1]):
        literal = model.term_literals[i]
        if literal >> 1 != v:
            if is_true(bits, literal):
                odd ^= 1
            elif not model.term_is_parity[term]:
                return 0
    return 1 - 2 * (odd & model.term_is_parity[term])


cdef inline wide_t field_of(const Fields* model, const uint8_t* bits, int32_t v) noexcept nogil:
    """The field of v in one replica, stored a byte a variable."""
    cdef int width = model.width
    cdef wide_t field = weight_at(model.bias, width, v)
    cdef int64_t i
    cdef int32_t* other = model.pairs.other
    for i in range(model.pairs.start[v], model.pairs.start[v + 1]):
        field += weight_at(model.pairs.weight, width, i) & -<int64_t>bits[other[i] >> 1]
    if model.only_pairs:
        return field
    other = model.triples.other
    for i in range(model.triples.start[v], model.triples.start[v + 1]):
        field += (weight_at(model.triples.weight, width, i)
                  & -<int64_t>(is_true(bits, other[2 * i]) & is_true(bits, other[2 * i + 1])))
    for i in range(model.longs.start[v], model.longs.start[v + 1]):
        field += (weight_at(model.longs.weight, width, i)
                  * long_term_factor(model, model.longs.other[i], bits, v))
    return field


cdef inline bint is_feasible(const Fields* model, const uint8_t* bits) noexcept nogil:
    cdef int64_t term, i, count
    for term in range(model.n_hard):
        count = 0
        for i in range(model.hard_start[term], model.hard_start[term + 1]):
            count += is_true(bits, model.hard_literals[i])
        if model.hard_is_parity[term]:
            if count & 1:
                return False
        elif count == model.hard_start[term + 1] - model.hard_start[term]:
            return False
    return True
