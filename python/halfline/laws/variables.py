"""A law's random integers: the count, the number entered, a height and a position."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from halfline._core import Extent, Window
from halfline.balls.ball import Ball, bits_for, unwrap
from halfline.laws.asymptotics import Limit, limit_of
from halfline.laws.starts import process_of
from halfline.results.distribution import Distribution, of_window, point_mass
from halfline.results.sources import Depths, Source
from halfline.routes.choice import Choice
from halfline.routes.process import Process
from halfline.routes.questions import COUNT, Between, Height, Position, Tabulation, Variable


@dataclass(frozen=True)
class LawVariable:
    """The variable `variable + shift` of a process, whose questions go to the routes that `method` stands for."""

    process: Process
    variable: Variable
    shift: int
    name: str
    method: str
    source: Source

    @cached_property
    def _ends(self) -> Extent:
        """The extent as if no count were given. That changes only the bounds of the tails, and computes nothing."""
        return Extent(self.process.core, self.variable, self.shift, None)

    @cached_property
    def extent(self) -> Extent:
        if (count := self.variable.count) is None:
            return self._ends
        # Any method will do for the size of the condition.
        counted = replace(self, variable=COUNT, shift=0, method="auto")
        return Extent(
            self.process.core, self.variable, self.shift, unwrap(counted.probability_between(count, count, 1))
        )

    def distribution(self, digits: int) -> Distribution:
        least, depth = self._ends.least, self._ends.first_depth(bits_for(digits))
        if least is not None and least == self._ends.largest:
            self._tabulation(Depths(depth, depth), digits).check_method()
            return point_mass(self.name, least, digits)
        return of_window(self.name, self.window(Depths(depth, depth), digits), least, digits, self.source)

    def _tabulation(self, depths: Depths, digits: int) -> Choice[Window]:
        return Choice(self.process, Tabulation(self.variable, depths), digits, self.method)

    def window(self, depths: Depths, digits: int) -> Window:
        window = self._tabulation(depths, digits).answer()
        window.shift(self.shift)
        return window

    def window_operations(self, depths: Depths, digits: int) -> float:
        return self._tabulation(depths, digits).operations()

    def _event(self, low: int | None, high: int | None, digits: int) -> Choice[Ball]:
        unshifted = (None if end is None else end - self.shift for end in (low, high))
        return Choice(self.process, Between(self.variable, *unshifted), digits, self.method)

    def probability_between(self, low: int | None, high: int | None, digits: int) -> Ball:
        return self._event(low, high, digits).answer()

    def probability_operations(self, low: int | None, high: int | None, digits: int) -> float:
        return self._event(low, high, digits).operations()

    def limit(self) -> Limit:
        if not isinstance(self.variable, Height):
            raise ValueError(f"no limit law is known for the {self.name}; height_distribution(site) has one")
        if self.source[2].get("given_count") is not None:
            raise ValueError(f"no limit law is known for the {self.name} with a given count")
        found = limit_of(self.process, self.variable.site)
        # Beyond site 1, a value k has the limit law's mass between the heights k and k + 1.
        shift = len(self.process.initial) + self.shift if self.variable == COUNT else Fraction(-1, 2)
        return replace(found, centre=found.centre + shift)


def conditioned(process: Process, count: int | None) -> tuple[Process, int | None]:
    """A process and a count to condition it on, with the same law as these. The count is None where it can be."""
    if count is None or process.core.fewest == process.core.most:
        return process, None
    # Given that none has entered, particles that never block site 1 move as they do with no entries.
    is_boundary_free = process.is_tasep and count == len(process.initial) and process.initial[-1:] != (1,)
    return (replace(process, alpha=Fraction(0)), None) if is_boundary_free else (process, count)


def variable_of(law: Any, quantity: str, keywords: dict[str, Any]) -> LawVariable:
    """The variable of the method of `Law` that is named `quantity`, for these checked arguments."""
    (process, count), shift = conditioned(process_of(law), keywords.get("given_count")), 0
    variable: Variable
    match quantity:
        case "count_distribution":
            variable, name = COUNT, "count"
        case "entered_distribution":
            variable, name, shift = COUNT, "number entered", -len(process.initial)
        case "height_distribution":
            variable, name = Height(keywords["site"], count), f"height at site {keywords['site']}"
        case _:
            variable, name = Position(keywords["label"], count), f"position of particle {keywords['label']}"
    return LawVariable(process, variable, shift, name, keywords["method"], (law, quantity, keywords))
