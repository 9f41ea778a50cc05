"""The one place that chooses a route: it sorts the offers, warns of a long call, and words the advice."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Generic, TypeVar

from halfline import _core, durations, progress
from halfline.balls.ball import bits_for
from halfline.errors import LimitError
from halfline.inputs import exact
from halfline.results.sources import Depths
from halfline.routes import fredholm, paper
from halfline.routes.offers import Offer, Route, route_of, settled
from halfline.routes.process import Process
from halfline.routes.questions import COUNT, Between, Position, Question, Survival, Tabulation, Transition

A = TypeVar("A")

_NAMES = ("painleve", "pfaffian", "window", "laguerre", "krylov", "master", "fredholm", "contour")
"""In the order in which they are asked. Of two that cost the same, `auto` takes the earlier."""
_CHECKS = ("fredholm", "contour")
"""The paper's own formulas, which are there as second routes, and are taken only by name."""

ROUTES = sorted(
    [*map(route_of, _core.METHODS), paper.ROUTE, fredholm.ROUTE],
    key=lambda route: _NAMES.index(route.name),
)
METHODS = ("auto", *dict.fromkeys(route.name for route in ROUTES))

_INSTANT_OPERATIONS = 3e5
"""An offer that takes less than asking for others would is taken at once."""
_FEW_DIGITS = 3
_LONGEST_SIMULATED_TIME = 10**4
"""Past this time, times the quickest rate, a useful number of histories takes hours."""


@dataclass(frozen=True)
class Choice(Generic[A]):
    """A question, to be answered by the cheapest of the routes that `method` stands for."""

    process: Process
    question: Question[A]
    digits: int
    method: object

    def _named(self) -> list[Route]:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise ValueError(f"method must be one of {', '.join(METHODS)}, not {exact.brief(self.method)}")
        if self.method == "auto":
            return [route for route in ROUTES if route.name not in _CHECKS]
        return [route for route in ROUTES if route.name == self.method]

    def _applying(self) -> list[Route]:
        return [route for route in self._named() if route.obstacle(self.process, self.question) is None]

    def _cheapest(self, routes: list[Route], refusals: dict[Route, str]) -> tuple[Route, Offer] | None:
        """The best offer of the routes that have not refused. Those that refuse now are noted."""
        best: tuple[Route, Offer] | None = None
        known = settled(self.process, self.question, self.digits) if routes else None
        for route in (route for route in routes if route not in refusals):
            most = math.inf if best is None else best[1].operations
            if most <= _INSTANT_OPERATIONS:
                break
            try:
                offer = known or route.offer(self.process, self.question, self.digits, most)
            except LimitError as refusal:
                # A route that was only outbid may yet be needed.
                refusals |= {} if best else {route: str(refusal)}
            else:
                best = (route, offer) if best is None or offer.operations < most else best
        return best

    def operations(self) -> float:
        """The estimated machine operations of the answer; infinite if no route applies, or each refuses."""
        best = self._cheapest(self._applying(), {})
        return math.inf if best is None else best[1].operations

    def check_method(self) -> list[Route]:
        """The routes that apply, or an error that says why none does and what would. `auto` always has "master"."""
        if routes := self._applying():
            return routes
        # Routes that share a name divide the questions, so the obstacle that matters is one that they all have.
        obstacles = [route.obstacle(self.process, self.question) for route in self._named()]
        advice = self._other_method(math.inf) or self._simulation()
        raise ValueError("; ".join([f'method="{self.method}" {max(obstacles, key=obstacles.count)}', *advice]))

    def answer(self) -> A:
        """The answer. A method that does not apply is an error even if the answer needs none."""
        routes, refusals = self.check_method(), dict[Route, str]()
        with progress.task():
            while best := self._cheapest(routes, refusals):
                route, offer = best
                if durations.is_long(offer.occupied):
                    advice = self._advice(offer.operations / 2) or ["Ctrl-C stops it"]
                    durations.warn_if_long(f'method="{route.name}"', offer.occupied, "; ".join(advice))
                try:
                    result: A = offer.run()
                except LimitError as refusal:
                    refusals[route] = str(refusal)
                else:
                    return result
        causes = {route.name: f'By method="{route.name}", {cause}' for route, cause in refusals.items()}
        sentences = ["this is out of reach", *causes.values()]
        if advice := self._advice(math.inf):
            sentences.append(f"Instead, {'; '.join(advice)}")
        raise LimitError(". ".join(sentences))

    def _advice(self, operations: float) -> list[str]:
        """What takes fewer operations than these. Each piece is tried on the offers before it is given."""
        would_fewer_digits_do = self.digits > _FEW_DIGITS and self._with_few_digits().operations() < operations
        fewer_digits = [f"digits={_FEW_DIGITS} costs far less"] if would_fewer_digits_do else []
        return [*self._other_method(operations), *fewer_digits, *self._simulation()]

    def _other_method(self, operations: float) -> list[str]:
        others = (name for name in METHODS if self.method != "auto" and name not in ("auto", self.method, *_CHECKS))
        able = next((name for name in others if replace(self, method=name).operations() < operations), None)
        return [f'method="{able}" works here'] if able else []

    def _with_few_digits(self) -> "Choice[Any]":
        question: Question[Any] = self.question
        if isinstance(question, Tabulation):
            (below, above), saved = question.depths, max(bits_for(self.digits) - bits_for(_FEW_DIGITS), 0)
            question = replace(question, depths=Depths(below and max(below - saved, 1), max(above - saved, 1)))
        return Choice(self.process, question, min(self.digits, _FEW_DIGITS), self.method)

    def _simulation(self) -> list[str]:
        if self.process.t * max(Fraction(1), self.process.q) > _LONGEST_SIMULATED_TIME:
            return []
        subject = self.question.variable if isinstance(self.question, Between | Tabulation) else self.question
        if isinstance(subject, Position | Survival | Transition) or getattr(subject, "count", None) is not None:
            call = "sample(size)"
        else:
            call = "simulate(size)" if subject == COUNT else "simulate(size, sites)"
        return [f"law.{call} estimates what is not rare, by simulation"]
