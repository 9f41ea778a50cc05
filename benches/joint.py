"""TASEP at several sites at once: a Bernoulli start against the empty line, and a covariance at a long time."""

from functools import partial

from measure import peak_memory, race, report, timed

import halfline as hl


def joint() -> None:
    """Several sites at α = 1 from a Bernoulli start of density 1/2, 15 digits, against the same from the empty line"""
    laws = [hl.TASEP(1).at(200, start) for start in (hl.Bernoulli("1/2"), ())]
    (ours, _), (empty, _) = race(*(partial(law.occupation, {1: 1, 2: 0}, method="pfaffian") for law in laws))
    report("occupation of the sites 1 and 2, t = 200", ours, empty)
    (ours, _), (empty, _) = race(*(partial(law.height_covariance, 1, 40, method="pfaffian") for law in laws))
    report("height_covariance(1, 40), t = 200", ours, empty)
    seconds, _ = timed(partial(hl.TASEP(1).at(1000).height_covariance, 1, 100, digits=4))
    memory = peak_memory("hl.TASEP(1).at(1000).height_covariance(1, 100, digits=4)")
    report("empty line, sites 1 and 100, t = 1000, 4 digits", seconds, note=memory)


GROUPS = {"joint": joint}
