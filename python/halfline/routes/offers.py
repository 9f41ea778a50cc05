"""The one interface of all methods. A route gives an offer or an obstacle, and never mentions a rival."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from halfline import _core, durations, limits, progress
from halfline.balls.ball import bits_for, rounded
from halfline.routes.process import Process
from halfline.routes.questions import Question


@dataclass(frozen=True)
class Offer:
    """What an answer would cost by one route, and a way to get it."""

    operations: float
    """The estimated machine operations."""
    run: Callable[[], Any]
    serial: float = 0
    """Those of the operations that cannot be shared among threads."""

    @property
    def occupied(self) -> float:
        """The operations that the threads could do in the time of this offer, in which some of them wait."""
        return self.operations + self.serial * (durations.useful_threads() - 1)


@dataclass(frozen=True)
class Route:
    """A method, or a part of one: routes that share a name answer different questions."""

    name: str
    """What users write for `method=`."""
    obstacle: Callable[[Process, Question[Any]], str | None]
    """Why it does not apply, as words that follow its name ("needs gamma = 0"), or None if it does."""
    offer: Callable[[Process, Any, int, float], Offer]
    """For a process, a question and the digits. It is quick, and raises `LimitError` for work that is past a limit.
    It may do so too for more operations than its last argument, since such an offer is of no use."""


def _of_core(planned: _core.Offer, digits: int) -> Offer:
    def run() -> Any:
        progress.show(0.0)
        answer = planned.run()
        if isinstance(answer, list):
            return [rounded(value, digits) for value in answer]
        return rounded(answer, digits) if isinstance(answer, _core.Real) else answer

    return Offer(planned.operations, run, planned.serial)


def settled(process: Process, question: Question[Any], digits: int) -> Offer | None:
    """The offer that needs no route, if there is one: for an event that is sure or impossible, and at the time 0."""
    planned = _core.Offer.settled(process.core, question, bits_for(digits))
    if planned is None or planned.operations > limits.get_limits().work:
        # Work that is past the limit is left to the routes, which refuse it.
        return None
    return _of_core(planned, digits)


def route_of(method: _core.Method) -> Route:
    """The route of one of the crate's methods."""

    def offer(process: Process, question: Question[Any], digits: int, most: float) -> Offer:
        return _of_core(method.offer(process.core, question, bits_for(digits), most), digits)

    return Route(method.name, lambda process, question: method.obstacle(process.core, question), offer)
