"""Pickles: each is a call of `restore` with a format version, a class name and plain data."""

from dataclasses import fields
from fractions import Fraction
from typing import Any

import numpy as np

FORMAT = 1
"""The version of the pickles and of the JSON documents."""

_FRACTIONS_PICKLE_AS_TEXT = isinstance(Fraction(1, 2).__reduce__()[1][0], str)
"""So it is on Python 3.10, where such text fails past 4,300 digits."""

_classes: dict[str, type["Stored"]] = {}


def check_format(version: object) -> None:
    if version != FORMAT:
        raise ValueError(f"this was stored in format {version!r}, and this halfline reads format {FORMAT}; upgrade it")


class Stored:
    """A class that pickles by name. A dataclass stores its fields; any other overrides the two methods."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        _classes.setdefault(cls.__name__, cls)

    def _state(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Stored":
        # The constructor is passed by: what was stored under raised limits must open under the usual ones.
        restored = object.__new__(cls)
        restored.__dict__.update(state)
        return restored

    def __copy__(self) -> "Stored":
        return self._from_state(self._state())

    def __reduce__(self) -> tuple[Any, ...]:
        state = _with_ratios(self._state()) if _FRACTIONS_PICKLE_AS_TEXT else self._state()
        return restore, (FORMAT, type(self).__name__, state, {})


class _Ratio:
    """Pickles as two integers, and opens as their Fraction."""

    def __init__(self, value: Fraction) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        return Fraction, self.value.as_integer_ratio()


def _with_ratios(value: Any) -> Any:
    """A copy of plain data with a `_Ratio` for each Fraction. A stored object inside it sees to its own."""
    kind = type(value)
    if kind is Fraction:
        return _Ratio(value)
    if kind is dict:
        return {_with_ratios(key): _with_ratios(member) for key, member in value.items()}
    if kind in (tuple, list, set, frozenset):
        return kind(map(_with_ratios, value))
    if isinstance(value, tuple) and hasattr(value, "_make") and not isinstance(value, Stored):
        return value._make(map(_with_ratios, value))
    if isinstance(value, np.ndarray) and value.dtype == object:
        copy = np.empty_like(value)
        for index, member in np.ndenumerate(value):
            copy[index] = _with_ratios(member)
        return copy
    return value


def restore(version: int, name: str, state: dict[str, Any], ratios: dict[str, tuple[int, int]]) -> Stored:
    """Open a pickle. Stored pickles name this function, so it keeps its name, place and arguments.

    Those of release 0.1.0 hold the Fractions of their state apart, in `ratios`.
    """
    check_format(version)
    if name not in _classes:
        raise ValueError(f"this holds a {name}, which this halfline does not know; upgrade it")
    return _classes[name]._from_state(state | {field: Fraction(*ratio) for field, ratio in ratios.items()})
