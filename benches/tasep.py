"""TASEP's heights, profiles and joint laws."""

from collections.abc import Callable
from functools import partial
from typing import Any

from measure import agree, peak_memory, report, timed

import halfline as hl

LOPSIDED = [
    "hl.TASEP(1).at(1, range(2, 201, 2)).density([1, 2, 3])",
    "hl.TASEP(1).at(10, range(2, 401, 2)).count_distribution().mean()",
    "hl.TASEP(1).at(10, range(2, 41, 2)).density(range(1, 60), digits=5)",
    "hl.TASEP(1).at(200).position_distribution(1).mean()",
    "hl.TASEP(1).at(5000).survival({1: 5000})",
    "hl.TASEP(1).at(10).density([1000])",
    "hl.TASEP(1000).at(30).count_distribution().mean()",
]


def _whole_profile(t: int) -> range:
    """Past the last site the density is below 1e-15."""
    return range(1, int(t + 8 * t**0.5 + 12))


def heights() -> None:
    """The height law from the empty line at α = 1, 15 digits"""
    for t, site in [(100, 10), (400, 25), (1000, 100), (4000, 250)]:
        seconds, law = timed(partial(hl.TASEP(1).at(t).height_distribution, site))
        agree((sum(law.pmf) + law.tail).overlaps(1))
        memory = peak_memory(f"hl.TASEP(1).at({t}).height_distribution({site})")
        report(f"t = {t}, site {site}", seconds, note=memory)


def profile() -> None:
    """The whole density profile from the empty line at α = 1, 15 digits"""
    for t in (100, 300, 1000):
        law, sites = hl.TASEP(1).at(t), _whole_profile(t)
        seconds, densities = timed(partial(law.density, sites))
        # The mean count comes from the Painlevé recurrence, which shares nothing with the Pfaffians.
        agree(abs(sum(densities) / law.count_distribution().mean() - 1) < 1e-13)
        memory = peak_memory(f"hl.TASEP(1).at({t}).density({sites})")
        report(f"t = {t}, {len(sites)} sites", seconds, note=memory)


def lopsided() -> None:
    """Calls with a long start, a far site or a huge rate"""
    for statement in LOPSIDED:
        seconds, _ = timed(partial(eval, statement, {"hl": hl}))
        report(statement.removeprefix("hl.TASEP"), seconds)


def quantities() -> None:
    """Other quantities of TASEP at α = 0.7, 15 digits"""
    model, flat = hl.TASEP(0.7), hl.Periodic(2)
    law, late = model.at(100), model.at(200)
    x = next(x for x in late.sample(200, seed=1) if len(x) == 50)
    jobs: dict[str, Callable[[], Any]] = {
        "probability, 50 particles, t = 200": partial(late.probability, x),
        "survival, two thresholds, t = 100": partial(law.survival, {3: 50, 10: 30}),
        "position_distribution(10), t = 100": partial(law.position_distribution, 10),
        "the same with given_count=28": partial(law.position_distribution, 10, 28),
        "height_covariance(20, 40), t = 200": partial(late.height_covariance, 20, 40),
        "occupation of sites 2 and 10, t = 200": partial(late.occupation, {2: 1, 10: 1}),
        "flat start, density on 100 sites, t = 50": partial(model.at(50, flat).density, range(1, 101)),
        "flat start, height at site 100, t = 200": partial(model.at(200, flat).height_distribution, 100),
        "density 3/10, height at site 100, t = 1000": partial(
            model.at(1000, hl.Bernoulli("3/10")).height_distribution, 100
        ),
    }
    for job, call in jobs.items():
        report(job, timed(call)[0])


GROUPS = {"heights": heights, "profile": profile, "lopsided": lopsided, "tasep": quantities}
