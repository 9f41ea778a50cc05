"""Pickles: each is a call of `restore` with a format version, a class name and plain data."""

import copyreg
from dataclasses import fields
from fractions import Fraction
from typing import Any

FORMAT = 1
"""The version of the pickles and of the JSON documents."""

if isinstance(Fraction(1, 2).__reduce__()[1][0], str):
    # Python 3.10 pickles a Fraction as text, which fails past 4,300 digits. This is how later versions do it.
    copyreg.pickle(Fraction, lambda value: (Fraction, value.as_integer_ratio()))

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
        return restore, (FORMAT, type(self).__name__, self._state(), {})


def restore(version: int, name: str, state: dict[str, Any], ratios: dict[str, tuple[int, int]]) -> Stored:
    """Open a pickle. Stored pickles name this function, so it keeps its name, place and arguments.

    Those of release 0.1.0 hold the Fractions of their state apart, in `ratios`.
    """
    check_format(version)
    if name not in _classes:
        raise ValueError(f"this holds a {name}, which this halfline does not know; upgrade it")
    return _classes[name]._from_state(state | {field: Fraction(*ratio) for field, ratio in ratios.items()})
