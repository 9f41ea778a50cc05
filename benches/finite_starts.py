"""The recurrence from finite starts, and near the boundary."""

from functools import partial

from measure import agree, peak_memory, race, report, timed

import halfline as hl

SCATTERED = (50, 47, 46, 41, 40, 38, 33, 30, 29, 28, 24, 21, 17, 16, 12, 9, 8, 5, 3, 2)


def _mean(law: hl.Law, method: str = "auto") -> hl.Ball:
    return law.entered_distribution(method=method).mean()


def finite_starts() -> None:
    """At α = 1 and t = 10⁶. The peer is our own law of the empty line with its mean, and last our large Pfaffian"""
    at = partial(hl.TASEP(1).at, 10**6)
    empty_line = race(partial(_mean, at()), seconds=1)[0][0]
    for name, start, times_as_long in [
        ("(5)", (5,), 4),
        ("1..10", range(1, 11), None),
        ("20 of 50 sites", SCATTERED, 12),
    ]:
        memory = peak_memory(f"hl.TASEP(1).at(10**6, {start}).entered_distribution().mean()")
        ours = race(partial(_mean, at(start)), seconds=1)[0][0]
        report(f"law and mean from {name}", ours, empty_line, times_as_long and round(1 / times_as_long, 4), memory)
    report("sites 1 and 2 both occupied", timed(partial(at().occupation, {1: 1, 2: 1}))[0], empty_line, 1 / 20)

    law = hl.TASEP(1).at(300, (5,))
    (ours, mean), (peer, peer_mean) = race(*(partial(_mean, law, name) for name in ("painleve", "pfaffian")), seconds=1)
    agree(abs(float(mean - peer_mean)) < 1e-12)
    report("law and mean from (5) at t = 300", ours, peer)


GROUPS = {"finite-starts": finite_starts}
