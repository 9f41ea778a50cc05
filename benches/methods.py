"""What one question costs by each method that answers it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from measure import agree, duration, race

import halfline as hl


def _row(job: str, call: Callable[..., Any], *methods: str) -> None:
    sides = race(*(partial(call, method=method) for method in methods))
    values = [value.mean() if isinstance(value, hl.Distribution) else value for _, value in sides]
    agree(all(value.overlaps(values[0]) for value in values))
    times = "".join(f"{method:>10} {duration(seconds):<8}" for method, (seconds, _) in zip(methods, sides, strict=True))
    print(f"  {job:<46}{times}".rstrip(), flush=True)


def run() -> None:
    """The cost of each method at α = 1/2, 15 digits; ASEP has q = 1/5"""
    tasep, asep = hl.TASEP("1/2"), hl.ASEP("1/2", "1/5")
    for t, count, above in [(2, 2, {1: 3}), (10, 4, {1: 6, 3: 2}), (100, 28, {3: 50, 10: 30})]:
        methods = ("pfaffian", "fredholm", "master")[: 3 if t <= 10 else 2]
        _row(
            f"TASEP survival given {count}, t = {t}", partial(tasep.at(t).survival, above, given_count=count), *methods
        )
    for t in (1, 100, 1000):
        methods = ("painleve", "pfaffian", "laguerre", "master")[: 4 if t == 1 else 3]
        _row(f"TASEP count law, t = {t}", tasep.at(t).count_distribution, *methods)
    for t, digits in [(1, 15), (2, 15), (6, 5)]:
        count_law = partial(asep.at(t).count_distribution, digits=digits)
        _row(f"ASEP count law, t = {t}, {digits} digits", count_law, "laguerre", "krylov", "master")
    for t, digits in [(1, 5), (2, 5)]:
        flat = asep.at(t, hl.Periodic(2))
        _row(
            f"ASEP from the flat start, t = {t}, {digits} digits",
            partial(flat.entered_distribution, digits=digits),
            "master",
        )
    for t in (5, 30):
        _row(f"ASEP probability of (4, 2, 1), t = {t}", partial(asep.at(t).probability, (4, 2, 1)), "master")
    symmetric = hl.ASEP("1/2", 1).at(10**4)
    _row(
        "q = 1, density on 500 sites, t = 10,000",
        lambda method: symmetric.density(range(1, 501), method=method)[0],
        "master",
    )


GROUPS = {"methods": run}
