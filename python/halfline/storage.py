"""Pickles: each is a call of `restore` with a format version, a class name and plain data."""

from dataclasses import fields
from fractions import Fraction
from typing import Any, ClassVar

FORMAT = 1
"""The version of the pickles and of the JSON documents."""


def check_format(version: object) -> None:
    if version != FORMAT:
        raise ValueError(f"this was stored in format {version!r}, and this halfline reads format {FORMAT}; upgrade it")


class Stored:
    """A class that pickles by name. A dataclass stores its fields; any other overrides the two methods."""

    __slots__ = ()
    classes: ClassVar[dict[str, type["Stored"]]] = {}

    def __init_subclass__(cls) -> None:
        Stored.classes.setdefault(cls.__name__, cls)

    def _state(self: Any) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Stored":
        # The constructor is passed by: what was stored under raised limits must open under the usual ones.
        restored = object.__new__(cls)
        restored.__dict__.update(state)
        return restored

    def __reduce__(self) -> tuple[Any, ...]:
        # Python 3.10 pickles a Fraction as text, which fails past 4,300 digits.
        state = self._state()
        ratios = {name: value.as_integer_ratio() for name, value in state.items() if isinstance(value, Fraction)}
        return restore, (FORMAT, type(self).__name__, {k: v for k, v in state.items() if k not in ratios}, ratios)


def restore(version: int, name: str, state: dict[str, Any], ratios: dict[str, tuple[int, int]]) -> Stored:
    """Open a pickle. Stored pickles name this function, so it keeps its name and place."""
    check_format(version)
    return Stored.classes[name]._from_state(state | {name: Fraction(*ratio) for name, ratio in ratios.items()})
