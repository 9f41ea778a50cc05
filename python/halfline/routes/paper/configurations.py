"""Events on labelled particles: a whole configuration, and survival."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from halfline import limits
from halfline._core import METHODS, Real
from halfline.balls.ball import Ball, unwrap
from halfline.balls.precision import Effort, certify
from halfline.inputs.arguments import Sites
from halfline.routes.offers import Offer, route_of
from halfline.routes.paper import schutz
from halfline.routes.paper.schutz import rows_at
from halfline.routes.process import Process
from halfline.routes.questions import COUNT, Between, Question, Survival, Transition

_ONE_SITE = route_of(next(method for method in METHODS if method.name == "pfaffian"))


def groups(initial: Sites, floors: Sites) -> Iterator[slice]:
    """The labels, counted from 0, in independent groups from the last to the first. Others have no bearing on the
    event.

    A particle at `y_j ≥ s_k + k − j` for all later labels `k` of a group is never in their way (the
    out-of-the-way lemma of docs/theory/tasep-proofs-locality.md). Their event then depends on their own clocks alone.
    """
    stop, reach = len(floors), -math.inf
    for label in reversed(range(len(floors))):
        start = initial[label] if label < len(initial) else 0
        if label + 1 < stop and start and start + label >= reach:
            yield slice(label + 1, stop)
            stop, reach = label + 1, -math.inf
        if label + 1 == stop and start >= floors[label]:
            stop = label
        else:
            reach = max(reach, floors[label] + label)
    if stop:
        yield slice(0, stop)


def _at_one_site(process: Process, floors: Sites, digits: int) -> Offer | None:
    """For entered particles with one floor, the crate's offer. Its steps are quadratic in their number, not cubic."""
    has_one_site = process.starts_empty and floors[0] == floors[-1]
    return _ONE_SITE.offer(process, Survival(floors, None, is_given=False), digits, math.inf) if has_one_site else None


def _group_survival(process: Process, floors: Sites, group: slice, effort: Effort) -> Real:
    own, floors = replace(process, start=process.initial[group]), floors[group]
    offer = _at_one_site(own, floors, effort.digits + 1)
    return unwrap(offer.run()) if offer else schutz.first_particles(own, rows_at(floors), effort)


def survival_at_any_count(process: Process, floors: Sites, effort: Effort) -> Real:
    """`P(X(k) ≥ floors[k − 1] for each k)`."""
    parts = (_group_survival(process, floors, group, effort) for group in groups(process.initial, floors))
    return math.prod(parts, start=Real(1))


def survival_at_count(process: Process, floors: Sites, count: int, effort: Effort) -> Real:
    """Proposition 3.12, and with no floors Corollary 3.13."""
    if not process.alpha:
        return survival_at_any_count(process, floors, effort)
    # The event is that of these floors, less that of one more label being present.
    padded = floors + (1,) * (count + 1 - len(floors))
    last, *others = groups(process.initial, padded)
    own, rows = replace(process, start=process.initial[last]), rows_at(padded[last][:-1], raised=1)
    value = schutz.at_count(own, effort, len(rows)).value(rows) if rows else own.core.no_entry(effort.working())
    return math.prod((_group_survival(process, padded, group, effort) for group in others), start=value)


def _configuration(process: Process, x: Sites, effort: Effort) -> Real:
    """Theorems 3.2 and 3.6."""
    is_boundary_free = len(x) == len(process.initial) and process.initial[-1:] != (1,)
    if not is_boundary_free:
        return schutz.at_count(process, effort, len(x)).value(rows_at(x))
    moves = schutz.first_particles(process, rows_at(x, raised=-1), effort) if x else 1
    return process.core.no_entry(effort.working()) * moves


def as_survival(process: Process, question: Question[Any]) -> Survival | None:
    """The question itself, or if it asks for one value of the count, survival with no floor at that count."""
    if not (isinstance(question, Between) and question.variable == COUNT and process.is_finite):
        return question if isinstance(question, Survival) else None
    low = max(question.low or 0, process.core.fewest)
    high = min((end for end in (question.high, process.core.most) if end is not None), default=None)
    return Survival((), high, is_given=False) if high is not None and high <= low else None


def operations(process: Process, floors: Sites, count: int | None, digits: int) -> float:
    """About the machine operations for an event with these floors, at this count or at any; or its refusal."""
    limits.check("particles", count or len(floors), "the number of particles that matter")
    padded = floors if count is None or not process.alpha else floors + (1,) * (count + 1 - len(floors))

    def of_group(group: slice) -> float:
        own = replace(process, start=process.initial[group])
        if count is None and (offer := _at_one_site(own, floors[group], digits)):
            return offer.operations
        # The label after the count is absent, and has no row.
        return schutz.operations(own, min(group.stop, count or group.stop) - group.start, digits)

    return sum(map(of_group, groups(process.initial, padded)))


def transition(process: Process, question: Transition, digits: int) -> Ball:
    return certify(partial(_configuration, process, question.sites), digits)


def survival(process: Process, question: Survival, digits: int) -> Ball:
    floors, count = question.floors, question.count
    if count is None:
        return certify(partial(survival_at_any_count, process, floors), digits)

    def compute(effort: Effort) -> Real:
        joint = survival_at_count(process, floors, count, effort)
        return joint / survival_at_count(process, (), count, effort) if question.is_given else joint

    return certify(compute, digits)
