"""Routes that have yet to move into the crate, behind the interface of offers. It goes with the last of them."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from halfline._core import Real, Window
from halfline.balls.ball import bits_for, unwrap
from halfline.results.tabulation import Extent
from halfline.routes import offers, route
from halfline.routes.process import Process
from halfline.routes.questions import COUNT, Between, Density, Height, HeightVariance, Position, Tabulation, WholeLaw


def _extent(process: Process, variable: Any) -> Extent:
    if isinstance(variable, Position):
        return Extent(process.lowest(variable.label, variable.count), None, max(process.initial, default=1), process.t)
    least, largest = process.height_range(variable.site)
    offset, rate = len(process.initial) + (process.alpha > 1), min(process.alpha, Fraction(1))
    extent = Extent(least or 0, largest, offset, process.t * rate, jump_time=process.t)
    if least is not None:
        return extent
    return replace(extent, first=-variable.site, exits=min(process.gamma, process.q) * process.t)


def adapted(old: route.Route) -> offers.Route:
    def translated(process: Process, question: Any) -> Any:
        if not isinstance(question, Tabulation):
            return question
        return WholeLaw(question.variable, _extent(process, question.variable))

    def obstacle(process: Process, question: Any) -> str | None:
        variable = getattr(question, "variable", None)
        is_given = (isinstance(variable, Height) and variable.count is not None) or (
            isinstance(question, Density) and question.count is not None
        )
        is_paper = old.name == "pfaffian" and getattr(variable, "count", None) is not None
        if is_given or is_paper or isinstance(question, HeightVariance) or not process.t:
            return old.obstacle(process, COUNT_EVENT) or (
                None if not process.t and process.is_finite else "does not give this"
            )
        if isinstance(question, Tabulation) and question.depths.below is None and old.name in ("laguerre", "master"):
            return "has only absolute errors"
        if type(translated(process, question)) not in old.answers:
            return old.obstacle(process, translated(process, question)) or "does not give this"
        return old.obstacle(process, translated(process, question))

    def offer(process: Process, question: Any, digits: int, _most: float) -> offers.Offer:
        asked = translated(process, question)

        def run() -> Any:
            if not isinstance(asked, WholeLaw):
                return old.answers[type(asked)](process, asked, digits)
            depth, rarity = max(question.depths.below or 0, question.depths.above), 0.0
            if (count := asked.variable.count) is not None:
                rarity = 1 - unwrap(old.answers[Between](process, Between(COUNT, count, count), 1)).log2_magnitude
            extent = replace(asked.extent, depth=depth if depth > 2 * bits_for(digits) - 20 else 0, rarity=rarity)
            table = old.answers[WholeLaw](process, WholeLaw(asked.variable, extent), digits)
            weights = [table.weights[row] for row in range(len(table.weights))]
            return Window(table.origin, weights, Real(0) if table.has_least else table.lack, table.lack)

        cost = old.cost(process, asked, digits)
        return offers.Offer(cost if cost < math.inf else 5e10, run)

    return offers.Route(old.name, obstacle, offer)


COUNT_EVENT = Between(COUNT, 0, 0)
