"""Laying an energy model out by variable; `_fields.pxd` describes the result."""

from libc.math cimport fabs, rint

from optimkit._core._types cimport int32_t, int64_t, uint8_t, wide_t, wide_to_int

from ._fields cimport FieldModel, Fields, Incidence, set_weight, weight_at

import numpy as np

# The largest field that each width takes. The wider ones leave room to sum 16 fields.
LARGEST_FIELD = {1: 2**7 - 1, 2: 2**15 - 1, 4: 2**27, 8: 2**59, 16: 2**126}

cdef enum:
    CHUNK = 100_000     # literals or entries between two yields

cdef struct TermSource:     # a group of terms, and how their weights become whole numbers
    bint parity
    const int64_t* starts
    const int32_t* literals
    const int64_t* integers     # NULL if the weights are floats
    const double* floats
    int64_t divisor             # integer weights are divided by this, which is exact,
    int64_t multiplier          # and multiplied by this
    double unit                 # float weights are rounded to multiples of this


def lay_out(int32_t n, soft, hard, int width, bint symmetric):
    """A task that returns the `FieldModel` of groups of terms.

    `soft` and `hard` hold ``(terms, unit)``: a weight becomes ``weight / unit``, rounded if the
    unit is a float and exact if it is a Fraction. Any sum of a variable's weights, with parities
    counted twice, must fit `width` bytes.
    """
    cdef Builder builder = Builder(n, width)
    groups = [*soft, *hard]
    for terms, unit in groups:
        for first, last in chunks(terms.starts):
            builder.count(source_of(terms, unit), first, last)
            yield
    yield from builder.allocate()
    for terms, unit in groups:
        for first, last in chunks(terms.starts):
            builder.fill(source_of(terms, unit), first, last)
            yield
    for first, last in chunks(builder.sizes()):
        builder.tidy(first, last)
        yield
    yield from builder.narrow()
    yield from builder.spread_dense()
    yield from builder.keep_hard([terms for terms, _ in hard])
    # Penalties can balance the energy by chance, and then feasibility is not symmetric with it.
    builder.model.symmetric = symmetric or (builder.balanced and not hard)
    return builder.model


def chunks(starts):
    """Ranges of rows with about CHUNK entries each."""
    cdef Py_ssize_t first = 0, last, rows = len(starts) - 1
    while first < rows:
        last = max(first + 1, starts.searchsorted(starts[first] + CHUNK, "right") - 1)
        yield first, last
        first = last


def add_magnitudes(terms, Py_ssize_t first, Py_ssize_t last, double unit, double[::1] spans):
    """Add to each variable's span the most that these terms put into its field, in `unit`s."""
    cdef TermSource source = source_of(terms, 1.0)
    cdef int64_t term, i
    cdef double size
    with nogil:
        for term in range(first, last):
            size = fabs(source.integers[term] if source.integers else source.floats[term]) / unit
            for i in range(source.starts[term], source.starts[term + 1]):
                spans[source.literals[i] >> 1] += 2 * size if source.parity else size


cdef void* address(array) except? NULL:
    return <void*><size_t>array.__array_interface__["data"][0]


cdef TermSource source_of(terms, unit) except *:
    cdef TermSource source
    source.parity = terms.parity
    source.starts = <const int64_t*>address(terms.starts)
    source.literals = <const int32_t*>address(terms.literals)
    source.floats = <const double*>address(terms.weights)
    source.integers = <const int64_t*>source.floats if terms.weights.dtype.kind == "i" else NULL
    source.unit = unit
    source.divisor = source.multiplier = 0
    if source.integers and not isinstance(unit, float):
        source.divisor, source.multiplier = unit.numerator, unit.denominator
    return source


cdef inline wide_t whole_weight(const TermSource* source, int64_t term) noexcept nogil:
    if source.divisor:
        return <wide_t>(source.integers[term] // source.divisor) * source.multiplier
    return <wide_t>rint((source.integers[term] if source.integers else source.floats[term])
                        / source.unit)


cdef class Builder:
    cdef FieldModel model
    cdef Fields* f
    cdef int64_t long_literals  # counted so far, and then stored so far
    cdef int64_t pairs_read     # `tidy` moves the pairs down from here
    cdef int64_t[::1] place     # where `tidy` last put a pair with this other variable
    cdef wide_t largest         # of the fields and weights that `tidy` has seen
    cdef bint balanced          # whether they all change sign when every bit flips

    def __init__(self, int32_t n, int width):
        self.model = FieldModel.__new__(FieldModel)
        self.model.arrays = {}
        self.f = &self.model.fields
        self.f.n, self.f.width = n, width
        # Counts go in start[v + 2]. Summed, start[v + 1] is v's cursor, and ends as v + 1's start.
        self.f.pairs.start = <int64_t*>self.own("pair starts", np.zeros(n + 2, np.int64))
        self.f.triples.start = <int64_t*>self.own("triple starts", np.zeros(n + 2, np.int64))
        self.f.longs.start = <int64_t*>self.own("long starts", np.zeros(n + 2, np.int64))
        self.place = np.full(n, -1, np.int64)
        self.balanced = self.f.equal_pairs = True

    cdef void* own(self, str name, array) except? NULL:
        self.model.arrays[name] = array
        return address(array)

    cdef void* own_weights(self, str name, int64_t count) except? NULL:
        return self.own(name, np.zeros((count + 16) * self.f.width, np.uint8))

    cdef void count(self, TermSource source, int64_t first, int64_t last) noexcept:
        cdef int64_t term, i, length
        cdef int64_t* counts
        with nogil:
            for term in range(first, last):
                length = source.starts[term + 1] - source.starts[term]
                if length == 1 or whole_weight(&source, term) == 0:
                    continue
                if length == 2:
                    counts = self.f.pairs.start
                elif length == 3 and not source.parity:
                    counts = self.f.triples.start
                else:
                    counts = self.f.longs.start
                    self.f.n_long += 1
                    self.long_literals += length
                for i in range(source.starts[term], source.starts[term + 1]):
                    counts[(source.literals[i] >> 1) + 2] += 1

    def allocate(self):
        cdef Fields* f = self.f
        self.allocate_incidence(&f.pairs, "pair", 1)
        self.allocate_incidence(&f.triples, "triple", 2)
        yield
        self.allocate_incidence(&f.longs, "long", 1)
        f.bias = self.own_weights("biases", f.n)
        f.term_start = <int64_t*>self.own("term starts", np.zeros(f.n_long + 1, np.int64))
        f.term_literals = <int32_t*>self.own("literals", np.empty(self.long_literals, np.int32))
        f.term_is_parity = <uint8_t*>self.own("parities", np.empty(f.n_long, np.uint8))
        f.only_pairs = f.triples.start[f.n + 1] == 0 and f.n_long == 0
        f.n_long = self.long_literals = 0
        # The first terms filled in may reach every page, and a page's first use is slow.
        for name in "pair others", "pair weights", "triple others", "triple weights":
            array = self.model.arrays[name]
            for first in range(0, len(array), 10 * CHUNK):
                yield
                array[first:first + 10 * CHUNK:1024] = 0

    cdef int allocate_incidence(self, Incidence* incidence, str name, int others) except -1:
        cdef int64_t v
        for v in range(self.f.n):
            incidence.start[v + 2] += incidence.start[v + 1]
        cdef int64_t count = incidence.start[self.f.n + 1]
        incidence.other = <int32_t*>self.own(name + " others", np.empty(others * count, np.int32))
        incidence.weight = self.own_weights(name + " weights", count)
        return 0

    cdef void fill(self, TermSource source, int64_t first, int64_t last) noexcept:
        cdef int64_t term, i, length, negated
        cdef const int32_t* literals
        cdef wide_t weight
        with nogil:
            for term in range(first, last):
                weight = whole_weight(&source, term)
                if weight == 0:
                    continue
                literals = source.literals + source.starts[term]
                length = source.starts[term + 1] - source.starts[term]
                negated = 0
                for i in range(length):
                    negated += literals[i] & 1
                if negated % 2 == 1 if source.parity else negated == length:
                    self.f.zero_energy += weight
                if length == 1:
                    self.add_bias(literals[0], weight)
                elif length == 2:
                    self.add_half_pair(literals[0], literals[1], weight, source.parity)
                    self.add_half_pair(literals[1], literals[0], weight, source.parity)
                elif length == 3 and not source.parity:
                    self.add_triple(literals, weight)
                else:
                    self.add_long(literals, length, weight, source.parity)

    cdef inline void add_bias(self, int32_t literal, wide_t weight) noexcept nogil:
        cdef int32_t v = literal >> 1
        set_weight(self.f.bias, self.f.width, v,
                   weight_at(self.f.bias, self.f.width, v) + signed_for(literal, weight))

    cdef inline int64_t add_entry(self, Incidence* incidence, int32_t literal,
                                  wide_t weight) noexcept nogil:
        cdef int64_t i = incidence.start[(literal >> 1) + 1]
        incidence.start[(literal >> 1) + 1] += 1
        set_weight(incidence.weight, self.f.width, i, signed_for(literal, weight))
        return i

    cdef inline void add_half_pair(self, int32_t own, int32_t other, wide_t weight,
                                   bint parity) noexcept nogil:
        # Making `own` true adds weight * other to a conjunction, weight * (1 - 2 * other) to a
        # parity; and a negated `other` is 1 - its variable.
        cdef wide_t constant = weight if parity else 0
        cdef wide_t slope = -2 * weight if parity else weight
        if other & 1:
            constant += slope
            slope = -slope
        self.add_bias(own, constant)
        self.f.pairs.other[self.add_entry(&self.f.pairs, own, slope)] = other & ~1

    cdef inline void add_triple(self, const int32_t* literals, wide_t weight) noexcept nogil:
        cdef int64_t i
        cdef int k
        for k in range(3):
            i = self.add_entry(&self.f.triples, literals[k], weight)
            self.f.triples.other[2 * i] = literals[(k + 1) % 3]
            self.f.triples.other[2 * i + 1] = literals[(k + 2) % 3]

    cdef void add_long(self, const int32_t* literals, int64_t length, wide_t weight,
                       bint parity) noexcept nogil:
        cdef int32_t term = self.f.n_long
        cdef int64_t k
        for k in range(length):
            self.f.longs.other[self.add_entry(&self.f.longs, literals[k], weight)] = term
            self.f.term_literals[self.long_literals + k] = literals[k]
        self.long_literals += length
        self.f.term_start[term + 1] = self.long_literals
        self.f.term_is_parity[term] = parity
        self.f.n_long += 1

    def sizes(self):
        """Cumulative entries by variable, each variable counting as one too."""
        sizes = np.arange(self.f.n + 1)
        for kind in "pair", "triple", "long":
            sizes += self.model.arrays[f"{kind} starts"][: self.f.n + 1]
        return sizes

    cdef void tidy(self, int32_t first, int32_t last) noexcept:
        cdef int32_t v
        with nogil:
            for v in range(first, last):
                self.sum_repeated_pairs(v)
                self.measure(v)

    cdef void sum_repeated_pairs(self, int32_t v) noexcept nogil:
        cdef Incidence* pairs = &self.f.pairs
        cdef int width = self.f.width
        cdef int64_t i, begin = pairs.start[v], end = begin
        cdef int32_t other
        cdef wide_t weight
        for i in range(self.pairs_read, pairs.start[v + 1]):
            other, weight = pairs.other[i], weight_at(pairs.weight, width, i)
            if self.place[other >> 1] >= begin:
                weight += weight_at(pairs.weight, width, self.place[other >> 1])
            else:
                self.place[other >> 1] = end
                pairs.other[end] = other
                end += 1
            set_weight(pairs.weight, width, self.place[other >> 1], weight)
        self.pairs_read = pairs.start[v + 1]
        pairs.start[v + 1] = begin
        for i in range(begin, end):     # Pairs that cancelled would join clusters for nothing.
            other, weight = pairs.other[i], weight_at(pairs.weight, width, i)
            self.place[other >> 1] = -1
            if weight != 0:
                pairs.other[pairs.start[v + 1]] = other
                set_weight(pairs.weight, width, pairs.start[v + 1], weight)
                pairs.start[v + 1] += 1

    cdef void measure(self, int32_t v) noexcept nogil:
        cdef Fields* f = self.f
        cdef wide_t[2] extremes     # the least and the greatest field
        cdef wide_t weight, first_pair = weight_at(f.pairs.weight, f.width, 0)
        cdef int64_t i
        cdef int32_t term
        extremes[0] = extremes[1] = weight_at(f.bias, f.width, v)
        for i in range(f.pairs.start[v], f.pairs.start[v + 1]):
            weight = weight_at(f.pairs.weight, f.width, i)
            self.widen(extremes, weight)
            if weight != first_pair and weight != -first_pair:
                f.equal_pairs = False
        if extremes[0] != -extremes[1] or f.triples.start[v] < f.triples.start[v + 1]:
            self.balanced = False
        for i in range(f.triples.start[v], f.triples.start[v + 1]):
            self.widen(extremes, weight_at(f.triples.weight, f.width, i))
        for i in range(f.longs.start[v], f.longs.start[v + 1]):
            term, weight = f.longs.other[i], weight_at(f.longs.weight, f.width, i)
            self.widen(extremes, weight)
            if f.term_is_parity[term]:
                self.widen(extremes, -weight)
            if not f.term_is_parity[term] or (f.term_start[term + 1] - f.term_start[term]) & 1:
                self.balanced = False
        self.largest = max(self.largest, -extremes[0], extremes[1])

    cdef inline void widen(self, wide_t* extremes, wide_t weight) noexcept nogil:
        extremes[weight > 0] += weight
        self.largest = max(self.largest, weight, -weight)

    def narrow(self):
        """Store the weights in the narrowest type that the fields turned out to need."""
        cdef Fields* f = &self.model.fields
        cdef int old = f.width
        f.largest_field = <double>self.largest
        largest = wide_to_int(self.largest)
        f.width = min([width for width, most in LARGEST_FIELD.items() if largest <= most])
        if f.width < old:
            for name in "biases", "pair weights", "triple weights", "long weights":
                weights = self.model.arrays[name]
                for first in range(0, len(weights) // old, 10 * CHUNK):
                    self.shrink(address(weights), old, first,
                                min(first + 10 * CHUNK, len(weights) // old))
                    yield

    cdef void shrink(self, void* weights, int old, int64_t first, int64_t last) noexcept:
        cdef int64_t i
        for i in range(first, last):
            set_weight(weights, self.f.width, i, weight_at(weights, old, i))

    def spread_dense(self):
        cdef Fields* f = &self.model.fields
        cdef int64_t i, v
        if 5 * f.pairs.start[f.n] < <int64_t>f.n * f.n:
            return
        f.dense_pairs = self.own_weights("dense pairs", <int64_t>f.n * f.n)
        for v in range(f.n):
            for i in range(f.pairs.start[v], f.pairs.start[v + 1]):
                set_weight(f.dense_pairs, f.width, v * f.n + (f.pairs.other[i] >> 1),
                           weight_at(f.pairs.weight, f.width, i))
            if v % 64 == 63:
                yield

    def keep_hard(self, groups):
        """Copy the hard terms into one list, for checking feasibility."""
        cdef Fields* f = &self.model.fields
        f.n_hard = sum(map(len, groups))
        starts, parities = np.zeros(f.n_hard + 1, np.int64), np.empty(f.n_hard, np.uint8)
        literals = np.empty(sum([len(terms.literals) for terms in groups]), np.int32)
        f.hard_start = <int64_t*>self.own("hard starts", starts)
        f.hard_literals = <int32_t*>self.own("hard literals", literals)
        f.hard_is_parity = <uint8_t*>self.own("hard parities", parities)
        row = 0
        for terms in groups:
            for first, last in chunks(terms.starts):
                ends, end = terms.starts[first:last + 1], row + last - first
                starts[row:end + 1] = ends + (starts[row] - ends[0])
                literals[starts[row]:starts[end]] = terms.literals[ends[0]:ends[last - first]]
                parities[row:end] = terms.parity
                row = end
                yield


cdef inline wide_t signed_for(int32_t literal, wide_t weight) noexcept nogil:
    """What `weight`, added when `literal` is true, puts into the field of its variable."""
    return -weight if literal & 1 else weight
