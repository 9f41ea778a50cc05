"""The Schütz-type Pfaffians of TASEP: Theorems 3.2 and 3.6 and Proposition 3.12, for every start.

                                          ⎡ q   p   u ⎤
    (−1)^(N(N−1)/2) α^(N−M) e^(−αt) · Pf  ⎢     0  −r ⎥      with the middle column only for odd N + M
                                          ⎣         C ⎦

A row `(i, x)` belongs to the i-th particle from the left. Raising `i` by 1 sums over its sites from `x` on.
"""

from collections.abc import Sequence
from itertools import groupby

from halfline import progress
from halfline._core import Kernel, Real, Skew
from halfline.arguments import Point, Sites
from halfline.precision import Effort
from halfline.process import Process
from halfline.routes import estimates

Span = tuple[int, int]

Event = tuple[int, Sequence[tuple[int, int]]]
"""A count, and from the leftmost particle on, runs `(floor, how many particles must be there or beyond)`."""


def rows_at(x: Sites, raised: int = 0) -> list[Point]:
    return [(i + raised, site) for i, site in enumerate(reversed(x), 1)]


def padded(floors: Sites, count: int) -> Sites:
    return floors + (1,) * (count - len(floors))


def event(floors: Sites, count: int) -> Event:
    return count, [(site, len(list(run))) for site, run in groupby(reversed(padded(floors, count)))]


class Formula:
    """The formula at one working precision."""

    def __init__(self, process: Process, effort: Effort, size: int, more_loss: float = 0) -> None:
        self.precision = effort.working(estimates.loss(process, size) + more_loss)
        self.kernel = Kernel(process.t, process.alpha, self.precision)
        self.initial = process.initial
        self.alpha = Real(process.alpha, self.precision)
        self._decay = Real(-process.alpha * process.t, self.precision).exp()

    def prefactor(self, count: int) -> Real:
        value = self.alpha.power(count - len(self.initial)) * self._decay
        return -value if count * (count - 1) // 2 % 2 else value

    def matrix(self, rows: Sequence[Point], count: int) -> Skew:
        return self.kernel.q(rows).bordered(*self.kernel.border(rows, self.initial, [count]))

    def value(self, rows: Sequence[Point]) -> Real:
        """The formula with one row for each particle."""
        count = len(rows)
        if count > len(self.initial):
            return self.prefactor(count) * self.matrix(rows, count).pfaffian()
        # With no entry C is 0, so q drops out and Schütz's determinant is left.
        matrix = Skew.zeros(count).bordered(*self.kernel.border(rows, self.initial, [count]))
        return self.prefactor(count) * matrix.pfaffian()

    def joint(self, events: Sequence[Event]) -> list[Real]:
        """The probabilities of distinct events in order of count, as minors of one matrix."""
        return self._minors(events, *shared_rows(events))

    def joint_many(self, families: Sequence[Sequence[Event]]) -> list[list[Real]]:
        """The same for several matrices, whose entries come from one sweep."""
        plans = [(events, *shared_rows(events)) for events in families]
        self.kernel.prefetch([rows for _, rows, _ in plans])
        return [self._minors(*plan) for plan in progress.steps(plans)]

    def _minors(self, events: Sequence[Event], rows: list[Point], spans: list[list[Span]]) -> list[Real]:
        q, values = self.kernel.q(rows), list[Real]()
        by_count = {count: list(group) for count, group in groupby(range(len(events)), lambda k: events[k][0])}
        for counts in progress.steps(self._batches(list(by_count), len(rows))):
            # From the empty line every odd count has the same border, the column p.
            bordered = counts if self.initial else [1]
            matrix = q.bordered(*self.kernel.border(rows, self.initial, bordered))
            lists, factors, start = [], [], len(rows)
            for count in counts:
                width = len(self.initial) + (count + len(self.initial)) % 2
                lists += [[*spans[k], (start, start + width)] for k in by_count[count]]
                factors += [self.prefactor(count)] * len(by_count[count])
                start += width if self.initial else 0
            values += [factor * minor for factor, minor in zip(factors, matrix.minors(lists), strict=True)]
        return values

    def _batches(self, counts: list[int], rows: int) -> list[list[int]]:
        """Counts whose borders together are about as wide as the q block, which each batch eliminates again."""
        size = max(1, max(rows, 64) // (len(self.initial) + 1) if self.initial else len(counts))
        return [counts[first : first + size] for first in range(0, len(counts), size)]


def shared_rows(events: Sequence[Event]) -> tuple[list[Point], list[list[Span]]]:
    """The rows that the events need, by site and then index, and the places of each event's rows among them."""
    used: dict[int, list[int]] = {}
    for _, runs in events:
        index = 2
        for site, length in runs:
            if length:
                used.setdefault(site, []).extend((index, index := index + length))
    rows, offsets = list[Point](), dict[int, int]()
    for site, ends in sorted(used.items()):
        offsets[site] = len(rows) - min(ends)
        rows += [(index, site) for index in range(min(ends), max(ends))]
    spans: list[list[Span]] = []
    for _, runs in events:
        index = 2
        spans.append([(offsets[site] + index, offsets[site] + (index := index + n)) for site, n in runs if n])
    return rows, spans


def probability(process: Process, x: Sites, effort: Effort) -> Real:
    """Theorems 3.2 and 3.6."""
    return Formula(process, effort, len(x)).value(rows_at(x))


def survival(process: Process, floors: Sites, count: int, effort: Effort) -> Real:
    """Proposition 3.12, and with no floors Corollary 3.13."""
    return Formula(process, effort, count).value(rows_at(padded(floors, count), raised=1))
