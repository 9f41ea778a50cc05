"""What a result knows of the law that it came from, which lies in a folder above this one."""

from typing import Any, NamedTuple, Protocol

from halfline._core import Extent, Window
from halfline.balls.ball import Ball


class Depths(NamedTuple):
    """How far into its tails a window goes: on each side the mass outside is at most `2**-depth`.

    Each weight has its digits, or an absolute error of that size. With `below=None` the window starts at the least
    value, and every weight of the left tail has its digits.
    """

    below: int | None
    above: int


class RandomVariable(Protocol):
    """What a Distribution can ask again of the law that it came from. None stands for no bound."""

    @property
    def extent(self) -> Extent:
        """The ends of the law, and bounds of its tails."""

    def window(self, depths: Depths, digits: int) -> Window:
        """The probabilities of the values that matter at these depths."""

    def window_operations(self, depths: Depths, digits: int) -> float:
        """The estimated machine operations for that; infinite if it is out of reach."""

    def probability_between(self, low: int | None, high: int | None, digits: int) -> Ball:
        """The probability of `low ≤ X ≤ high`, to its own digits."""

    def probability_operations(self, low: int | None, high: int | None, digits: int) -> float:
        """The estimated machine operations for that; infinite if it is out of reach."""

    def limit(self) -> Any:
        """As `Law.limit`, centred to draw a density over this variable's values; a `ValueError` if none is known."""


class Origin(Protocol):
    def _random_variable(self, quantity: str, keywords: dict[str, Any]) -> RandomVariable: ...


Source = tuple[Origin, str, dict[str, Any]]
"""A law, the name of its method that gave a distribution, and that method's arguments. Pickles store this."""


def variable_of(source: Source) -> RandomVariable:
    law, quantity, keywords = source
    return law._random_variable(quantity, keywords)
