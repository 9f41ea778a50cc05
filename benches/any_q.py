"""The law of the number entered for q near 1 and above, and the density at site 1."""

from functools import partial

from measure import peak_memory, report, timed

import halfline as hl

CASES = [
    # t, α, q, γ and the density of the start.
    (1000, "1", "1", "0", "0"),
    (10**4, "1", "1", "0", "0"),
    (1000, "1", "0.99", "0", "0"),
    (10**4, "1", "0.99", "0", "0"),
    (1000, "201/400", "0.99", "199/400", "1/2"),
    (1000, "1", "2", "1/2", "0"),
]


def _mean(t: int, alpha: str, q: str, gamma: str, density: str) -> hl.Ball:
    return hl.ASEP(alpha, q, gamma).at(t, hl.Bernoulli(density)).entered_distribution().mean()


def run() -> None:
    """The number entered for every q, with its mean, 15 digits, every core"""
    for t, alpha, q, gamma, density in CASES:
        is_headline = (t, q) == (10**4, "1")
        memory = peak_memory(f"hl.ASEP(1, 1).at({t}).entered_distribution().mean()") if is_headline else ""
        seconds = timed(partial(_mean, t, alpha, q, gamma, density))[0]
        report(f"t = {t}, q = {q}, γ = {gamma}, density {density}", seconds, note=memory)
    report("Density at site 1, t = 50, q = 1/2", timed(partial(hl.ASEP(1, "1/2").at(50).density, [1]))[0])


GROUPS = {"any-q": run}
