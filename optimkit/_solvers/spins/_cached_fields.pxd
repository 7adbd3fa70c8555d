# Keeping the field of every variable of one replica up to date.

from optimkit._core._types cimport int32_t, int64_t, uint8_t
from optimkit._forms.energy._fields cimport Fields, field_t, is_true


cdef inline void update_neighbours(const Fields* model, const uint8_t* bits, int32_t v,
                                   field_t sign, field_t* field) noexcept nogil:
    """Bring the fields up to date after v went up (`sign` 1) or down (-1)."""
    cdef const int32_t* other = model.pairs.other
    cdef const field_t* weight = <const field_t*>model.pairs.weight
    cdef int32_t first, second
    cdef field_t change
    cdef int64_t i
    if model.dense_pairs:
        add_row(field, <const field_t*>model.dense_pairs + <int64_t>v * model.n, model.n, sign > 0)
    else:
        for i in range(model.pairs.start[v], model.pairs.start[v + 1]):
            field[other[i] >> 1] += sign * weight[i]
    if model.only_pairs:
        return
    other, weight = model.triples.other, <const field_t*>model.triples.weight
    for i in range(model.triples.start[v], model.triples.start[v + 1]):
        first, second, change = other[2 * i], other[2 * i + 1], sign * weight[i]
        field[first >> 1] += change * (1 - 2 * (first & 1)) * is_true(bits, second)
        field[second >> 1] += change * (1 - 2 * (second & 1)) * is_true(bits, first)
    weight = <const field_t*>model.longs.weight
    for i in range(model.longs.start[v], model.longs.start[v + 1]):
        update_long(model, bits, v, model.longs.other[i], <field_t>(sign * weight[i]), field)


cdef inline void add_row(field_t* field, const field_t* row, int64_t n, bint up) noexcept nogil:
    cdef int64_t i
    if up:
        for i in range(n):
            field[i] += row[i]
    else:
        for i in range(n):
            field[i] -= row[i]


cdef inline void update_long(const Fields* model, const uint8_t* bits, int32_t v, int32_t term,
                             field_t change, field_t* field) noexcept nogil:
    """`change` is the term's weight, negated if v's literal in it became false."""
    cdef int64_t i, begin = model.term_start[term], end = model.term_start[term + 1]
    cdef int32_t literal, n_false = 0, n_true
    cdef bint parity = model.term_is_parity[term]
    for i in range(begin, end):
        literal = model.term_literals[i]
        n_false += literal >> 1 != v and not is_true(bits, literal)
        if n_false > 1 and not parity:
            return
    n_true = end - begin - 1 - n_false
    for i in range(begin, end):
        literal = model.term_literals[i]
        if literal >> 1 == v:
            continue
        if parity:
            field[literal >> 1] -= (2 * change * (1 - 2 * (literal & 1))
                                    * (1 - 2 * ((n_true - is_true(bits, literal)) & 1)))
        elif n_false == 1 - is_true(bits, literal):
            field[literal >> 1] += change * (1 - 2 * (literal & 1))
