"""Branch and bound on paths from city 0."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.deque cimport deque
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from optimkit._core._prefetch cimport fetch_ahead
from optimkit._forms.tours._costs cimport FORBIDDEN
from optimkit._solvers.tours.exact._path cimport Path
from optimkit._solvers.tours.exact._prover cimport Prover

# Minus a bound, and a city or a stored node: the greatest is to be taken first.
ctypedef pair[int64_t, int64_t] Entry

cdef struct Stored:
    int32_t parent      # -1 for a child of the root
    int32_t city

cdef struct Rival:
    uint64_t key        # a bit for each city between a path's ends, above six bits for its last
    int64_t length

cdef enum:
    # The table of rivals has at most 2 to this power entries, and serves this many cities.
    RIVAL_BITS = 21
    MOST_WITH_RIVALS = 59
    RIVALS_A_LINE = 4   # of the cache
    # What a stored node takes, with room for the queue to double.
    NODE_BYTES = 56


@cython.final
cdef class PathSearch(Prover):
    """Best-first while the nodes stored fit in `memory` bytes, and depth-first below each after.

    A step makes one node. Unless it may `prune`, it reaches every tour. With `dominance` it also
    drops a path that has a shortcut, or a rival: one made before and no longer, through the same
    cities to the same end. With `mirror`, for symmetric costs, a depth-first search lets no tour
    end with a city once it has seen all that start with it.
    """

    cdef readonly int64_t tours         # reached
    cdef Path path
    cdef bint prune, dominance, mirror
    cdef vector[int64_t] bounds         # [depth]: of the path so far
    cdef vector[vector[Entry]] children  # [depth]: those that wait their turn, the next one last
    cdef int32_t next_place             # in the path's cities, of the next child; `size` if none
    cdef int32_t floor                  # the depth of the node last taken from the queue
    cdef int32_t taken                  # that node
    cdef vector[int32_t] route          # its cities that the path still lacks, the next one last
    cdef deque[Stored] stored
    cdef priority_queue[Entry] queue
    cdef size_t capacity                # of `stored`
    cdef vector[Rival] rivals           # a hash table, in which the newest path wins a place
    cdef vector[uint64_t] visited       # [depth]: the cities' part of the path's key

    def __init__(self, Path path, int64_t memory, bint prune=True, bint dominance=False,
                 bint mirror=False):
        self.path = path
        self.prune = prune
        self.dominance = dominance
        self.mirror = mirror and memory == 0
        self.capacity = min(memory // NODE_BYTES, 2**31 - 1)
        self.bounds.resize(path.size)
        self.children.resize(path.size)
        self.visited.resize(path.size)
        if dominance and path.size <= MOST_WITH_RIVALS:
            self.rivals.resize(1 << min(path.size - 1, <int32_t>RIVAL_BITS))
        self.taken = -1
        self.made = self.next_place = 1
        self.bounds[0] = path.bound(FORBIDDEN // 2)

    cdef int run(self) except -1 nogil:
        while self.may_continue():
            if not self.route.empty():
                self.descend(self.route.back(), self.bounds[self.floor])
                self.route.pop_back()
            elif self.next_place < self.path.size:
                self.make_children()
            elif not self.children[self.path.depth].empty():
                self.take_child()
            elif self.path.depth > self.floor:
                self.path.depth -= 1
                if self.mirror and self.path.depth == 0:
                    self.path.costs[self.path.cities[1], 0] = FORBIDDEN
            else:
                self.take_stored()
            self.collect_work()
        return 0

    cdef inline void collect_work(self) noexcept nogil:
        self.work_left -= 10 + self.path.work
        self.path.work = 0

    cdef inline int64_t limit(self) noexcept nogil:
        return self.cutoff if self.prune else FORBIDDEN // 2

    cdef inline void descend(self, int32_t city, int64_t bound) noexcept nogil:
        cdef int32_t line
        self.path.visit(city)
        if not self.rivals.empty():
            self.visited[self.path.depth] = self.visited[self.path.depth - 1] | 32ULL << city
            for line in range(self.path.size // RIVALS_A_LINE + 1):
                fetch_ahead(self.rival_of(self.visited[self.path.depth], line * RIVALS_A_LINE))
        self.path.bound(FORBIDDEN // 2)
        self.bounds[self.path.depth] = bound
        self.next_place = self.path.depth + 1

    cdef int make_children(self) except -1 nogil:
        """Go on through the cities that can come next. Trying one moves none that is untried."""
        cdef int32_t city, depth = self.path.depth
        if self.bounds[depth] > self.limit():
            self.next_place = self.path.size
        elif self.next_place == depth + 1:
            self.path.estimate_children()
        while self.next_place < self.path.size and self.may_continue():
            city = self.path.cities[self.next_place]
            self.next_place += 1
            if self.path.may_visit(city):
                self.make_child(city)
                self.path.depth = depth
                self.collect_work()
        if self.next_place == self.path.size:
            self.line_up(self.children[depth])
        return 0

    cdef inline int make_child(self, int32_t city) except -1 nogil:
        """Prune a child, or keep it for its turn. The path may be left at the child."""
        cdef int32_t depth = self.path.depth
        cdef int64_t bound
        self.steps += 1
        self.made += 1
        if depth + 2 == self.path.size:
            return self.close_tour(city)
        if self.path.estimates[city] <= self.limit():
            self.path.visit(city)
            if not self.is_dominated(city):
                bound = max(self.path.bound(self.limit()), self.bounds[depth])
                if bound <= self.limit():
                    self.children[depth].push_back(Entry(-bound, -city))
                    return 0
        self.pruned += 1
        return 0

    cdef inline bint is_dominated(self, int32_t last) noexcept nogil:
        return self.dominance and (self.has_rival(last) or self.path.has_shortcut())

    cdef inline bint has_rival(self, int32_t last) noexcept nogil:
        """Whether the path has a rival. If not, it is remembered."""
        if self.rivals.empty():
            return False
        cdef uint64_t before = self.visited[self.path.depth - 1], key = before | last
        cdef Rival* rival = self.rival_of(before, last)
        if rival.key == key and rival.length <= self.path.lengths[self.path.depth]:
            return True
        rival[0] = Rival(key, self.path.lengths[self.path.depth])
        return False

    cdef inline Rival* rival_of(self, uint64_t before, int32_t last) noexcept nogil:
        """A path's place in the table. Siblings lie together, so they can be fetched together."""
        cdef size_t first = before * 0x9E3779B97F4A7C15ULL >> 64 - RIVAL_BITS
        return &self.rivals[(first + last) & (self.rivals.size() - 1)]

    cdef int close_tour(self, int32_t last) except -1 nogil:
        self.path.visit(last)
        self.tours += self.path.costs[last, 0] < FORBIDDEN
        if self.path.lengths[self.path.depth] + self.path.costs[last, 0] <= self.cutoff:
            self.found = self.path.cities
            self.pause()
        else:
            self.pruned += 1
        return 0

    cdef int line_up(self, vector[Entry]& children) except -1 nogil:
        """Put new children in the queue if they fit, or else in order."""
        cdef Entry child
        if self.path.depth > self.floor or self.stored.size() + children.size() > self.capacity:
            sort(children.begin(), children.end())
            return 0
        for child in children:
            self.queue.push(Entry(child.first, self.stored.size()))
            self.stored.push_back(Stored(self.taken, -child.second))
        self.path.work += 50 * children.size()
        self.most_stored = self.stored.size()
        children.clear()
        return 0

    cdef void take_child(self) noexcept nogil:
        cdef Entry child = self.children[self.path.depth].back()
        self.children[self.path.depth].pop_back()
        if -child.first > self.limit():
            self.pruned += 1
        else:
            self.descend(-child.second, -child.first)

    cdef int take_stored(self) except -1 nogil:
        if self.queue.empty() or -self.queue.top().first > self.limit():
            self.pruned += self.queue.size()
            self.done = True
            return 0
        cdef int32_t node = self.queue.top().second
        self.taken = node
        while node >= 0:
            self.route.push_back(self.stored[node].city)
            node = self.stored[node].parent
        self.floor = self.route.size()
        self.bounds[self.floor] = -self.queue.top().first
        self.queue.pop()
        self.path.depth = 0
        self.path.work += 200
        return 0

    cdef int64_t least_open(self) noexcept nogil:
        cdef int64_t least = INT64_MAX if self.queue.empty() else -self.queue.top().first
        cdef int32_t depth
        if not self.route.empty():
            return min(least, self.bounds[self.floor])
        if self.next_place < self.path.size:
            least = min(least, self.bounds[self.path.depth])
        for depth in range(self.path.depth + (self.next_place >= self.path.size)):
            if not self.children[depth].empty():
                least = min(least, -self.children[depth].back().first)
        return least
