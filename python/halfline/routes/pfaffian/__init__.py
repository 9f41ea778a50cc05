"""TASEP at several sites at once, by Pfaffians with no condition on the count."""

from typing import Any

from halfline.routes.pfaffian import joint
from halfline.routes.process import Process
from halfline.routes.questions import HeightCovariance, Occupation, Question
from halfline.routes.route import Route

_CALL_COST = 1e6


def _obstacle(process: Process, question: Question[Any]) -> str | None:
    if not process.is_tasep:
        return "needs q = 0 and gamma = 0"
    if process.bernoulli is not None:
        return "gives only one site at a time from a Bernoulli start"
    is_joint = isinstance(question, HeightCovariance) or (isinstance(question, Occupation) and len(question.states) > 1)
    return None if is_joint else "gives only events on several sites"


ROUTE = Route(
    "pfaffian",
    _obstacle,
    lambda process, question, digits: _CALL_COST,
    {Occupation: joint.occupation, HeightCovariance: joint.covariance},
)
