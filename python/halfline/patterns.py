"""Gelfand–Tsetlin patterns, as rows of increasing sites from the one of length 1 to the top row.

Rows interlace as `z[k+1][i] < z[k][i] <= z[k+1][i+1]`. The left edge `z[k][0]` is a TASEP configuration.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from halfline.inputs import arguments
from halfline.inputs.arguments import Sites

__all__ = ["generate", "interlaces", "left_edge", "triangle"]

Pattern = tuple[tuple[int, ...], ...]


def triangle(pattern: Iterable[Iterable[int]], count: int | None = None) -> Pattern:
    """Check that row k of an array has k sites. The rows need not interlace.

    Parameters
    ----------
    pattern : iterable of rows of sites
    count : int, optional
        The number of rows that it must have.

    Returns
    -------
    tuple of tuples of int

    Raises
    ------
    ValueError
        If the shape is wrong, or an entry is no positive integer.

    Examples
    --------
    >>> triangle([[2], [1, 3]])
    ((2,), (1, 3))
    """
    rows = [
        arguments.items(row, "a row of the pattern", "particles")
        for row in arguments.items(pattern, "pattern", "particles")
    ]
    if count is not None and len(rows) != count:
        raise ValueError(f"the pattern has the wrong shape: {len(rows)} rows for {count} particles")
    for length, row in enumerate(rows, 1):
        if len(row) != length:
            raise ValueError(f"the pattern has the wrong shape: row {length} has {len(row)} entries, not {length}")
    return tuple(tuple(arguments.site(site, "a site of the pattern") for site in row) for row in rows)


def interlaces(pattern: Iterable[Iterable[int]]) -> bool:
    """Whether a triangular array is a Gelfand–Tsetlin pattern.

    Parameters
    ----------
    pattern : iterable of rows of sites

    Returns
    -------
    bool

    Raises
    ------
    ValueError
        If the array is not triangular.

    Examples
    --------
    >>> interlaces([[2], [1, 3]]), interlaces([[2], [2, 3]])
    (True, False)
    """
    rows = triangle(pattern)
    return all(above[i] < site <= above[i + 1] for row, above in pairwise(rows) for i, site in enumerate(row))


def left_edge(pattern: Iterable[Iterable[int]]) -> Sites:
    """The first site of each row: the TASEP configuration that a pattern belongs to.

    Parameters
    ----------
    pattern : iterable of rows of sites

    Returns
    -------
    tuple of int

    Raises
    ------
    ValueError
        If the array is not triangular.

    Examples
    --------
    >>> left_edge([[2], [1, 3]])
    (2, 1)
    """
    return tuple(row[0] for row in triangle(pattern))


def generate(count: int, bound: int, left: Iterable[int] | None = None) -> Iterator[Pattern]:
    """Every pattern of a size, one at a time.

    Parameters
    ----------
    count : int
        The number of rows.
    bound : int
        The largest site.
    left : iterable of int, optional
        Only the patterns with this left edge.

    Returns
    -------
    iterator of patterns
        Each is a tuple of rows.

    Raises
    ------
    ValueError
        If `left` does not have `count` sites.

    Examples
    --------
    >>> list(generate(2, 3, left=(2, 1)))
    [((2,), (1, 2)), ((2,), (1, 3))]
    """
    count, bound = arguments.count(count), arguments.site(bound, "bound", 0)
    edge = None if left is None else arguments.configuration(left, "left")
    if edge is not None and len(edge) != count:
        raise ValueError(f"left has {len(edge)} sites for {count} rows")

    def rows_above(row: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        # Each later row needs one more site on the left.
        ends = (count - len(row), *row, bound + 1)
        choices = [range(low, high) for low, high in pairwise(ends)]
        if edge is not None:
            choices[0] = range(edge[len(row)], min(edge[len(row)] + 1, ends[1]))
        return product(*choices)

    def walk() -> Iterator[Pattern]:
        # Depth first, without recursion: pending[k] holds the choices for row k + 1 that are still to come.
        rows, pending = list[tuple[int, ...]](), [rows_above(())]
        while pending:
            del rows[len(pending) - 1 :]
            if (row := next(pending[-1], None)) is None:
                pending.pop()
            elif len(row) == count:
                yield (*rows, row)
            else:
                rows.append(row)
                pending.append(rows_above(row))

    return walk() if count else iter([()])
