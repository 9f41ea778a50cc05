"""The paper's own part of the method "pfaffian": events on labelled particles, and laws at a fixed count."""

from functools import partial
from typing import Any

from halfline.routes.offers import Offer, Route
from halfline.routes.paper import at_count, configurations
from halfline.routes.process import Process
from halfline.routes.questions import Between, Density, Question, Tabulation, Transition


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    if not process.is_tasep:
        return "needs q = 0 and gamma = 0"
    subject = question.variable if isinstance(question, Between | Tabulation) else question
    has_count = getattr(subject, "count", None) is not None
    is_on_labels = isinstance(question, Transition) or configurations.as_survival(process, question)
    return None if has_count or is_on_labels else "does not give this"


def _offer(process: Process, question: Question[Any], digits: int, _most: float) -> Offer:
    if isinstance(question, Transition):
        operations = configurations.operations(process, question.sites, len(question.sites), digits)
        return Offer(operations, partial(configurations.transition, process, question, digits))
    if survival := configurations.as_survival(process, question):
        operations = configurations.operations(process, survival.floors, survival.count, digits)
        return Offer(operations, partial(configurations.survival, process, survival, digits))
    assert isinstance(question, Between | Tabulation | Density)
    return at_count.offer(process, question, digits)


ROUTE = Route("pfaffian", _obstacle, _offer)
