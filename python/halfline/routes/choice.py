"""Which method serves which question."""

from collections.abc import Sequence
from typing import Any, TypeVar

from halfline.inputs import exact
from halfline.routes import contour, fredholm, laguerre, master, painleve, pfaffian
from halfline.routes.process import Process
from halfline.routes.questions import Question
from halfline.routes.route import Route

A = TypeVar("A")

ROUTES = (painleve.ROUTE, pfaffian.ROUTE, laguerre.ROUTE, master.ROUTE, fredholm.ROUTE, contour.ROUTE)
"""Of two that cost the same, `auto` takes the earlier."""

METHODS = ("auto", *(route.name for route in ROUTES))


def candidates(method: object, process: Process, question: Question[Any]) -> list[Route]:
    """The routes that `method` stands for, or an error that says why it does not apply and which one does."""
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {exact.brief(method)}")
    obstacles = {route.name: route.obstacle(process, question) for route in ROUTES}
    able = [route for route in ROUTES if obstacles[route.name] is None]
    if not able:
        raise ValueError("no exact method gives this for these rates and this start; law.simulate(size) estimates it")
    if method != "auto" and obstacles[method] is not None:
        raise ValueError(f'method="{method}" {obstacles[method]}; method="{able[0].name}" works here')
    return [route for route in able if method in ("auto", route.name)]


def answer(routes: Sequence[Route], process: Process, question: Question[A], digits: int) -> A:
    """The answer by the cheapest of these routes."""
    route = routes[0] if len(routes) == 1 else min(routes, key=lambda route: route.cost(process, question, digits))
    result: A = route.answers[type(question)](process, question, digits)
    return result
