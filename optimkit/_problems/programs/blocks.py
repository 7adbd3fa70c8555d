"""Terms of one degree as flat arrays: collecting like terms, and multiplying terms out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimkit._problems.programs.exact import SAFE_LIMIT, narrowed, product, summable
from optimkit._problems.rows import starts_of

#: The kinds of variable. They differ in their squares: b * b = b, s * s = 1, and k * k stays.
BINARY, SPIN, INTEGER = range(3)
#: More terms than this would take over 10 GB to multiply out.
MOST_TERMS = 200_000_000
#: A table with a slot for every key beats sorting while it has at most this many slots a term.
_SLOTS_PER_TERM = 4


class Block(NamedTuple):
    """Term t adds ``coefficients[t] * prod(variables[t])`` to the polynomial ``cells[t]``."""

    cells: NDArray[np.int64]
    #: A sorted row for each term. Only an integer variable stands twice in a row.
    variables: NDArray[np.int32]
    #: int64 above -2^63, or float64.
    coefficients: NDArray[Any]

    @property
    def degree(self) -> int:
        return self.variables.shape[1]

    def pick(self, which: Any) -> "Block":
        """The terms that a slice or an array of positions selects."""
        return Block(self.cells[which], rows_of(self.variables, which), self.coefficients[which])


def rows_of(table: NDArray[Any], which: Any) -> NDArray[Any]:
    """``table[which]`` for a slice or positions, several times faster."""
    return table[which] if isinstance(which, slice) else table.take(which, axis=0)


def rank_rows(columns: list[NDArray[Any]]) -> tuple[NDArray[np.int64], NDArray[np.intp]] | None:
    """Number the distinct rows of a table of non-negative integers in lexicographic order.

    Return each row's number and a row with each number, or None if row r has the number r.
    """
    count = len(columns[0])
    if count < 2:
        return None
    keys = columns[0].astype(np.int64)
    slots = int(keys.max()) + 1
    for column in columns[1:]:
        span = int(column.max()) + 1
        if slots * span >= SAFE_LIMIT:
            keys, slots = np.unique(keys, return_inverse=True)[1], count
        keys *= span
        keys += column
        slots *= span
    if (keys[1:] > keys[:-1]).all():
        return None
    if slots <= _SLOTS_PER_TERM * count:
        is_used = np.zeros(slots, np.bool_)
        is_used[keys] = True
        used = np.flatnonzero(is_used)
        numbers = np.empty(slots, np.int32)
        numbers[used] = np.arange(len(used), dtype=np.int32)
        keys[:], distinct = numbers.take(keys), len(used)
    else:
        used, keys = np.unique(keys, return_inverse=True)
        distinct = len(used)
    examples = np.empty(distinct, np.intp)
    examples[keys] = np.arange(count)
    return keys, examples


def collect(block: Block) -> Block:
    """Add up like terms, drop zeros, and sort by cell and variables."""
    if (ranked := rank_rows([block.cells, *block.variables.T])) is not None:
        ranks, examples = ranked
        coefficients = summable(block.coefficients)
        sums = np.zeros(len(examples), coefficients.dtype)
        with np.errstate(over="ignore", invalid="ignore"):  # Problems refuse what is not finite.
            np.add.at(sums, ranks, coefficients)
        block = Block(block.cells[examples], rows_of(block.variables, examples), narrowed(sums))
    return block if block.coefficients.all() else block.pick(np.flatnonzero(block.coefficients))


def matches(wanted: NDArray[Any], keys: NDArray[Any], size: int) -> tuple[Any, Any]:
    """All pairs (i, j) with ``wanted[i] == keys[j]``, by i. `keys` are sorted, and under `size`.

    The i's are a slice if each comes once.
    """
    if _SLOTS_PER_TERM * len(wanted) < size + len(keys):
        firsts = keys.searchsorted(wanted)
        counts = keys.searchsorted(wanted, "right") - firsts
    else:
        lengths = np.bincount(keys, minlength=size)
        if (lengths == 1).all():
            return slice(None), wanted
        firsts, counts = starts_of(lengths)[wanted], lengths[wanted]
    starts = starts_of(counts)
    check_term_count(starts[-1])
    picks = np.repeat(firsts - starts[:-1], counts)
    picks += np.arange(len(picks))
    return np.repeat(np.arange(len(wanted)), counts), picks


def check_term_count(count: float) -> None:
    """Raise if multiplying out would give too many terms."""
    if count > MOST_TERMS:
        raise ValueError(
            f"multiplying out would give {count:.3g} terms, and at most {MOST_TERMS:,} fit"
        )


def multiply(
    cells: NDArray[np.int64], first: Block, i: Any, second: Block, j: Any, kinds: Any
) -> Iterator[Block]:
    """The products of the terms `i` of `first` with the terms `j` of `second`, in `cells`."""
    coefficients = product(first.coefficients[i], second.coefficients[j])
    left, right = rows_of(first.variables, i), rows_of(second.variables, j)
    if not (first.degree and second.degree):
        yield Block(cells, left if first.degree else right, coefficients)
        return
    if first.degree == second.degree == 1:
        variables = np.empty((len(cells), 2), np.int32)
        np.minimum(left[:, 0], right[:, 0], out=variables[:, 0])
        np.maximum(left[:, 0], right[:, 0], out=variables[:, 1])
    else:
        variables = np.sort(np.concatenate((left, right), axis=1), axis=1)
    yield from without_squares(Block(cells, variables, coefficients), kinds)


def without_squares(block: Block, kinds: Any) -> Iterator[Block]:
    """Apply b * b = b and s * s = 1, where no spin stands more than twice in a term.

    `kinds` has the kind of each variable, as bytes or an array. The coefficients are overwritten.
    """
    is_repeat = block.variables[:, 1:] == block.variables[:, :-1]
    if not is_repeat.any():
        yield block
        return
    terms = np.unique(np.flatnonzero(is_repeat) // (block.degree - 1))
    squares, is_repeat = block.pick(terms), is_repeat[terms]
    block.coefficients[terms] = 0  # Cheaper than copying all the others; `collect` drops them.
    yield block
    kind = np.asarray(kinds)[squares.variables[:, 1:]]
    is_kept = np.ones(squares.variables.shape, np.bool_)
    is_kept[:, 1:] = ~is_repeat | (kind == INTEGER)
    is_kept[:, :-1] &= ~is_repeat | (kind != SPIN)
    degrees = is_kept.sum(axis=1)
    for degree in np.unique(degrees):
        members = np.flatnonzero(degrees == degree)
        part = squares.pick(members)
        yield part._replace(
            variables=part.variables[is_kept[members]].reshape(len(members), degree)
        )
