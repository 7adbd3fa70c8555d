"""Isoenergetic (Houdayer) cluster moves, for the 32 pairs of replicas in a block at once."""

from optimkit._core._random cimport random_below
from optimkit._core._types cimport count_bits, int32_t, int64_t, uint32_t, uint64_t
from optimkit._forms.energy._fields cimport Fields, entries_between

from ._replicas cimport Block, Replicas


cdef class ClusterMoves:
    """Flips, in both replicas of a pair, one connected set of the variables where they differ."""

    def __init__(self, Replicas replicas):
        self.replicas, self.fields = replicas, replicas.fields
        self.sites.resize(self.fields.n)
        self.ring_mask = (1 << int(self.fields.n).bit_length()) - 1
        self.queue.resize(<size_t>self.ring_mask + 1)

    def move(self, int32_t block, uint32_t slots):
        """Make one whole move in each of `slots`. For tests."""
        self.begin(&self.replicas.blocks[block], slots)
        while self.block:
            self.proceed(1_000_000)

    cdef int64_t begin(self, Block* block, uint32_t slots) noexcept nogil:
        """Pick each slot's first variable. Like the next two, it returns the ticks spent."""
        cdef Site* sites = self.sites.data()
        cdef int32_t* queue = self.queue.data()
        cdef int32_t[SLOTS] seeds
        cdef int32_t v, i, differing = 0, n_seeds = 0
        cdef int64_t draws = 0
        cdef uint32_t unseeded = 0, taken
        for v in range(self.fields.n):
            sites[v].open = differences(block.state[2 * <int64_t>v]) & slots
            unseeded |= sites[v].open
            queue[differing] = v
            differing += sites[v].open != 0
        self.moves += count_bits(unseeded)
        # The first draw on which a pair differs is uniform among the variables where it does.
        while unseeded:
            v = queue[random_below(&self.replicas.random, differing)]
            draws += 1
            taken = sites[v].open & unseeded
            if taken:
                seeds[n_seeds] = v
                n_seeds += 1
                sites[v].fresh = taken
                sites[v].open ^= taken
                unseeded ^= taken
        for i in range(n_seeds):
            queue[i] = seeds[i]
        self.head, self.tail, self.cursor = 0, n_seeds, 0
        self.block, self.slots = (block if n_seeds else NULL), slots
        return 2 * (self.fields.n + draws)

    cdef int64_t proceed(self, int64_t work) noexcept nogil:
        """Go on with the move, which is over when `block` is NULL."""
        return self.grow(work) if self.head != self.tail else self.flip_run()

    cdef int64_t grow(self, int64_t work) noexcept nogil:
        cdef Fields f = self.fields[0]
        cdef Front front = Front(self.sites.data(), self.queue.data(), self.tail, self.ring_mask)
        cdef uint32_t head = self.head, slots
        cdef int64_t i, spent = 0
        cdef int32_t v, term
        while head != front.tail and spent < work:
            v = front.queue[head & front.ring_mask]
            head += 1
            slots = front.sites[v].fresh
            front.sites[v].fresh = 0
            spread(&front, f.pairs.other, f.pairs.start[v], f.pairs.start[v + 1], slots)
            spent += 4 + 2 * (f.pairs.start[v + 1] - f.pairs.start[v])
            if f.only_pairs:
                continue
            spread(&front, f.triples.other, 2 * f.triples.start[v], 2 * f.triples.start[v + 1],
                   slots)
            spent += 4 * (f.triples.start[v + 1] - f.triples.start[v])
            for i in range(f.longs.start[v], f.longs.start[v + 1]):
                term = f.longs.other[i]
                spread(&front, f.term_literals, f.term_start[term], f.term_start[term + 1], slots)
                spent += 2 * (f.term_start[term + 1] - f.term_start[term])
        self.head, self.tail = head, front.tail
        return spent

    cdef int64_t flip_run(self) noexcept nogil:
        cdef uint64_t[256] words
        cdef int32_t v, first = self.cursor
        cdef int32_t last = first + min(self.replicas.stride, self.fields.n - first)
        cdef uint64_t word, inside
        cdef int64_t flipped = 0
        for v in range(first, last):
            word = self.block.state[2 * <int64_t>v]
            inside = differences(word) & self.slots & ~self.sites[v].open
            words[v - first] = word ^ inside ^ (inside << SLOTS)
            flipped += count_bits(inside)
        self.replicas.assign(self.block, first, last, words)
        self.flipped += flipped
        self.cursor = last
        if last == self.fields.n:
            self.block = NULL
        return entries_between(self.fields, first, last)


cdef struct Front:
    Site* sites
    int32_t* queue
    uint32_t tail, ring_mask


cdef inline uint32_t differences(uint64_t word) noexcept nogil:
    return <uint32_t>(word ^ (word >> SLOTS))


cdef inline void spread(Front* front, const int32_t* literals, int64_t first, int64_t last,
                        uint32_t slots) noexcept nogil:
    """Let the clusters of `slots` take in the variables of `literals` where they are open."""
    cdef Site* site
    cdef uint32_t arriving
    cdef int64_t i
    for i in range(first, last):
        site = &front.sites[literals[i] >> 1]
        arriving = site.open & slots
        front.queue[front.tail & front.ring_mask] = literals[i] >> 1
        front.tail += (arriving != 0) & (site.fresh == 0)
        site.open ^= arriving
        site.fresh |= arriving
