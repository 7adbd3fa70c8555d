"""Expressions and constraints as text."""

from collections.abc import Callable, Iterable
from itertools import groupby

from optimkit._core.violations import subscripted
from optimkit._problems.modelling.arrays import Array
from optimkit._problems.programs.names import Family

#: The most terms of a polynomial, and the most lines of a list, that are written out.
_TERMS, LINES = 8, 10


def number_text(number: float) -> str:
    return f"{number:.6g}" if isinstance(number, float) else str(number)


def polynomial_text(array: Array, cell: int, *, with_constant: bool = True) -> str:
    """One cell, highest degree first."""
    labels = array.scope.labels if array.scope else None
    terms: list[str] = []
    hidden = 0
    for block in reversed(array.polynomials.collected().blocks[0 if with_constant else 1 :]):
        first, end = block.cells.searchsorted((cell, cell + 1))
        shown = min(end - first, _TERMS - len(terms)) if block.degree else end - first
        hidden += end - first - shown
        for term in range(first, first + shown):
            coefficient = block.coefficients[term].item()
            factors = (
                [] if abs(coefficient) == 1 and block.degree else [number_text(abs(coefficient))]
            )
            for variable, repeats in groupby(block.variables[term].tolist()):
                assert labels is not None
                power = len(list(repeats))
                factors.append(subscripted(*labels.locate(variable)) + f"**{power}" * (power > 1))
            terms.append(("- " if coefficient < 0 else "+ ") + "*".join(factors))
    if hidden:
        terms.insert(_TERMS, f"+ ... ({hidden:,} more terms)")
    text = " ".join(terms) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def cell_lines(array: Array, text_of: Callable[[int], str]) -> list[tuple[str, str]]:
    """The subscript and the text of the first cells."""
    family, size = Family("", array.axes), array.polynomials.size
    lines = [(subscripted("", family.subscript(k)), text_of(k)) for k in range(min(size, LINES))]
    return lines + [("...", f"{size - LINES:,} more")] * (size > LINES)


def as_text(title: str, lines: Iterable[tuple[str, str]]) -> str:
    return "\n".join([title, *(f"  {head}: {text}" for head, text in lines)])


def as_html(title: str, lines: Iterable[tuple[str, str]]) -> str:
    from html import escape

    rows = "".join(
        f'<tr><th>{escape(head)}</th><td style="text-align: left"><code>{escape(text)}</code>'
        "</td></tr>"
        for head, text in lines
    )
    return f"<table><caption>{escape(title)}</caption>{rows}</table>"
