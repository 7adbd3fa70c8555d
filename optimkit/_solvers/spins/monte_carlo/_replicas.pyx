"""The storage of the replicas, and what need not be compiled for each instruction set."""

from optimkit._core._random cimport random_bits, seed_random
from optimkit._core._types cimport (int32_t, int64_t, uint8_t, uint32_t, uint64_t, wide_t,
                                    wide_to_int)
from optimkit._forms.energy._fields cimport FieldModel, Fields, entries_between

import numpy as np

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    #define HAS_AVX2 __builtin_cpu_supports("avx2")
    #define HAS_AVX512 (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") \\
        && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    #else
    #define HAS_AVX2 0
    #define HAS_AVX512 0
    #endif
    """
    const bint HAS_AVX2, HAS_AVX512

cdef enum:
    CHUNK = 250_000     # entries, times their width, between two yields


def processor_has(str instruction_set):
    """Whether the processor and the operating system can run that kernel."""
    return {"avx2": HAS_AVX2, "avx512": HAS_AVX512}.get(instruction_set, True)


cdef class Replicas:
    """`n_blocks` times 64 states of a model, all zero at first. See `simd.new_replicas`."""

    def __init__(self, FieldModel model, int32_t n_blocks, uint64_t seed):
        cdef Block* block
        cdef int32_t b, i
        self.model, self.fields, self.n_blocks = model, &model.fields, n_blocks
        self.arrays = []
        self.reuse = 1
        sum_bits = {1: 15, 2: 31, 4: 31, 8: 63, 16: 127}[model.width]
        self.stride = max(1, min(256, int((2.0 ** sum_bits - 1) / (model.largest_field + 1)) - 1))
        seed_random(&self.random, seed)
        for i in range(STREAMS):
            self.streams.a[i] = <uint32_t>random_bits(&self.random)
            self.streams.b[i] = <uint32_t>random_bits(&self.random)
            self.streams.c[i] = <uint32_t>random_bits(&self.random)
            self.streams.d[i] = <uint32_t>random_bits(&self.random)
        self.blocks = <Block*>allocate(self.arrays, n_blocks * sizeof(Block))
        for b in range(n_blocks):
            block = &self.blocks[b]
            block.state = <uint64_t*>allocate(self.arrays, 16 * model.n)
            block.pool = allocate(self.arrays, POOL_ROWS * LANES * model.width)
            block.picker = random_bits(&self.random)
            for i in range(self.fields.n):
                block.state[2 * <int64_t>i + 1] = ~<uint64_t>0
            for i in range(LANES):
                block.energy[i] = self.fields.zero_energy

    def set_temperatures(self, const double[::1] temperatures):
        """Give each lane its temperature, in the model's whole units."""
        cdef int32_t b, lane
        for b in range(self.n_blocks):
            for lane in range(LANES):
                self.blocks[b].temperature[lane] = temperatures[b * LANES + lane]
            if self.reuse > 1:
                self.refill_pool(&self.blocks[b])

    def load(self, const uint64_t[:, ::1] words):
        """A task that gives variable v in the lanes of block b the bits of ``words[b, v]``."""
        cdef int32_t b, first, last
        cdef int64_t work = 0, width = self.fields.width
        cdef int64_t total = width * entries_between(self.fields, 0, self.fields.n) + 1
        cdef int32_t run = min(self.stride, <int64_t>CHUNK * self.fields.n // total + 1)
        for b in range(self.n_blocks):
            first = 0
            while first < self.fields.n:
                last = first + min(run, self.fields.n - first)
                self.assign(&self.blocks[b], first, last, &words[b, first])
                work += width * entries_between(self.fields, first, last)
                first = last
                if work > CHUNK:
                    work = 0
                    yield

    def words(self):
        """The states, as `load` takes them."""
        cdef uint64_t[:, ::1] words = np.empty((self.n_blocks, self.fields.n), np.uint64)
        cdef int64_t b, v
        for b in range(self.n_blocks):
            for v in range(self.fields.n):
                words[b, v] = self.blocks[b].state[2 * v]
        return np.asarray(words)

    def energies(self):
        """The energy of each lane, penalties included."""
        cdef int32_t i
        return [wide_to_int(self.blocks[i // LANES].energy[i % LANES])
                for i in range(self.n_blocks * LANES)]

    def feasible(self):
        """For each block, a mask of the lanes that meet every constraint."""
        cdef int32_t b
        return np.array([self.feasible_lanes(&self.blocks[b], ~<uint64_t>0)
                         for b in range(self.n_blocks)], np.uint64)

    cdef void sweep(self, Block* block, int32_t first, int32_t last) noexcept nogil:
        pass

    cdef void assign(self, Block* block, int32_t first, int32_t last,
                     const uint64_t* words) noexcept nogil:
        pass

    cdef void refill_pool(self, Block* block) noexcept nogil:
        pass

    cdef void draw_exponentials(self, float* lanes) noexcept nogil:
        pass

    cdef void swap_neighbours(self, Block* block, uint64_t even, uint64_t odd) noexcept nogil:
        pass

    cdef uint64_t feasible_lanes(self, Block* block, uint64_t lanes) noexcept nogil:
        """Those of `lanes` in which no hard term holds."""
        cdef const Fields* model = self.fields
        cdef int64_t term, i
        cdef uint64_t holds
        for term in range(model.n_hard):
            if model.hard_is_parity[term]:
                holds = 0
                for i in range(model.hard_start[term], model.hard_start[term + 1]):
                    holds ^= block.state[model.hard_literals[i]]
            else:
                holds = lanes
                for i in range(model.hard_start[term], model.hard_start[term + 1]):
                    holds &= block.state[model.hard_literals[i]]
            lanes &= ~holds
            if not lanes:
                break
        return lanes

    cdef void read_lane(self, Block* block, int lane, uint8_t* bits) noexcept nogil:
        cdef const uint64_t* state = block.state
        cdef int64_t v
        for v in range(self.fields.n):
            bits[v] = (state[2 * v] >> lane) & 1

    cdef void write_lane(self, Block* block, int lane, const uint8_t* bits,
                         wide_t energy) noexcept nogil:
        cdef uint64_t* state = block.state
        cdef int64_t v
        for v in range(self.fields.n):
            state[2 * v] = (state[2 * v] & ~(<uint64_t>1 << lane)) | (<uint64_t>bits[v] << lane)
            state[2 * v + 1] = ~state[2 * v]
        block.energy[lane] = energy


cdef void* allocate(list owner, size_t size) except NULL:
    """Zeroed memory on a cache line's boundary, which lives as long as `owner`."""
    array = np.zeros(size + 64, np.uint8)
    owner.append(array)
    return <void*>((<size_t>array.__array_interface__["data"][0] + 63) & ~<size_t>63)
