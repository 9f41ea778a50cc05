"""The `pmf` of a Distribution: windows in the core, which hand out their rows as Balls and as text."""

import operator
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from halfline._core import Real, Window
from halfline.balls.ball import Ball, rounded, unwrap, wrap
from halfline.balls.reals import has_underflowed
from halfline.results import documents
from halfline.results.windows import QUICK_OPERATIONS, Windows, common, is_sharp
from halfline.storage import Stored

MOST_PRINTED_ROWS = 2000
FEW_VALUES = 8
"""Up to this many tiny probabilities are computed one by one. More are worth a window of their own."""
_MOST_ROWS_IN_REPR = 100


class Probabilities(Stored, Sequence[Ball]):
    """The probabilities of a Distribution's support, in its order. It reads like a tuple of Balls.

    The Balls are made when they are asked for. One that is known only to an absolute error is then computed again,
    to its own digits.
    """

    __slots__ = ("_sharpened", "windows")

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self._sharpened: dict[int, Ball] = {}

    def __len__(self) -> int:
        return len(self.windows.support)

    @overload
    def __getitem__(self, index: int) -> Ball: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Ball, ...]: ...
    def __getitem__(self, index: int | slice) -> Ball | tuple[Ball, ...]:
        if isinstance(index, slice):
            return tuple(map(self.of_value, self.windows.support[index]))
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"pmf has {len(self)} members and goes by position; probability(k) goes by value")
        return self.of_value(self.windows.support[index])

    def __iter__(self) -> Iterator[Ball]:
        return map(self.of_value, self.windows.support)

    def of_value(self, value: int) -> Ball:
        """The probability of a value of the support."""
        windows, digits = self.windows, self.windows.digits
        if value in self._sharpened:
            return self._sharpened[value]
        if is_sharp((weight := windows.first.at(value)).accuracy, digits):
            return wrap(weight, digits)
        alone = range(value, value + 1)
        is_one_of_few = len(self._sharpened) < FEW_VALUES
        window = windows.for_listing(alone, QUICK_OPERATIONS) if is_one_of_few else windows.for_listing(alone)
        if is_sharp((weight := window.at(value)).accuracy, digits):
            return wrap(weight, digits)
        return self._sharpened.setdefault(value, windows.variable.probability_between(value, value, digits))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Probabilities):
            ours, theirs = self.windows, other.windows
            have_same_values = ours.support == theirs.support and ours.first.values == theirs.first.values
            return have_same_values and ours.first.to_bytes() == theirs.first.to_bytes()
        return len(self) == len(other) and tuple(self) == other if isinstance(other, tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __add__(self, other: "tuple[Any, ...] | Probabilities") -> tuple[Any, ...]:
        return (*self, *other) if isinstance(other, tuple | Probabilities) else NotImplemented

    def __radd__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*other, *self) if isinstance(other, tuple) else NotImplemented

    def __repr__(self) -> str:
        support = self.windows.support
        if len(self) <= _MOST_ROWS_IN_REPR and self.windows.whole(QUICK_OPERATIONS):
            return repr(tuple(self))
        return f"<the {len(self):,} probabilities of {support[0]}..{support[-1]}>"

    # The rest serves tables and documents. `values` is a part of the support.

    def written(self, all_rows: bool = False) -> range:
        """The values that JSON and CSV hold: all, unless the far left tail is too dear, or too small for MPFR."""
        support = self.windows.support
        if all_rows:
            return support
        window = self._sharp_window(support)
        return self.windows.bulk if window is None or has_underflowed(window.at(support[0])) else support

    def printed(self, all_rows: bool = False) -> range:
        """The values that a printed table shows."""
        return self.written(all_rows) if all_rows or len(self) <= MOST_PRINTED_ROWS else self.windows.bulk

    def note(self, values: range, remedy: str = "all_rows=True") -> str:
        """A sentence on the rows that are left out, if any are."""
        if not (missing := len(self) - len(values)):
            return ""
        rows = "1 row" if missing == 1 else f"{missing:,} rows"
        return f"Left out: {rows} of probability below 1e-{self.windows.negligible_decades}; {remedy} shows them"

    def _sharp_window(self, values: range) -> Window | None:
        window = self.windows.for_listing(values)
        return window if self.windows.has_digits(window, values) else None

    def texts(self, values: range) -> list[str]:
        """Each probability as `str` shows it."""
        window = self._sharp_window(values)
        quick = window.right_digits(values, self.windows.digits) if window else [None] * len(values)
        return [text or str(self.of_value(value)) for value, text in zip(values, quick, strict=True)]

    def decimals(self, values: range) -> list[tuple[str, str]]:
        """A decimal midpoint and radius for each probability."""
        window, first = self._sharp_window(values), self.windows.first
        digits = self.windows.digits + documents.EXTRA_DIGITS
        quick = window.enclosures(values, digits) if window else [None] * len(values)
        # Where the first window has the digits, `pmf` hands out its balls, and the text must hold those.
        for value in common(values, first.values) if window is not first else ():
            if is_sharp(first.at(value).accuracy, self.windows.digits):
                quick[value - values.start] = None
        return [pair or documents.enclosure(self.of_value(value)) for value, pair in zip(values, quick, strict=True)]

    def arrays(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The probabilities as floats and their decimal logarithms; 0 and NaN where they have no digit."""
        values = self.windows.support
        window = self.windows.for_listing(values)
        known = common(values, window.values)
        floats, logarithms = window.arrays(known)
        margins = (known.start - values.start, values.stop - known.stop)
        return np.pad(floats, margins), np.pad(logarithms, margins, constant_values=np.nan)

    def _state(self) -> dict[str, Any]:
        windows, first = self.windows, self.windows.first
        outside = {"below": rounded(first.below, 1), "above": rounded(first.above, 1)}
        window = {"first": first.values.start, "weights": first.to_bytes()} | outside
        return window | {"support": windows.support, "digits": windows.digits, "source": windows.source}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Probabilities":
        state = _upgraded(state) if "lack" in state else state
        first = Window(state["first"], state["weights"], unwrap(state["below"]), unwrap(state["above"]))
        return cls(Windows(first, state["support"], state["digits"], state["source"]))


def _upgraded(state: dict[str, Any]) -> dict[str, Any]:
    """From release 0.2.0, which bounded the mass on both sides at once. Only exits put any on the left."""
    has_exits = state["extent"] is not None and bool(state["extent"]["exits"])
    outside = {"below": state["lack"] if has_exits else wrap(Real(0), 1), "above": state["lack"]}
    return state | outside | {"first": state["support"].start - state["first_row"]}
