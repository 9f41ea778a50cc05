"""TASEP's heights and profiles at long times, from a window of rows."""

from functools import partial

from measure import agree, peak_memory, race, report

import halfline as hl

# The entry rate, the density of the start, and the site as a share of the time.
LAWS = [("7/10", 0, 0.01), ("7/10", 0, 0.5), ("3/10", 0, 0.1), ("7/10", "1/10", 0.01)]


def _law(alpha: str, density: object, t: int) -> str:
    return f"hl.TASEP({alpha!r}).at({t}, {f'hl.Bernoulli({density!r})' if density else ()})"


def _seconds(*statements: str) -> list[float]:
    return [seconds for seconds, _ in race(*(partial(eval, call, {"hl": hl}) for call in statements), seconds=0.5)]


def window() -> None:
    """The height law with its mean at t = 10⁶, 15 digits, and its growth from t = 10⁵"""
    for alpha, density, share in LAWS:
        early, late = (
            f"{_law(alpha, density, t)}.height_distribution({round(share * t)}).mean()" for t in (10**5, 10**6)
        )
        before, seconds = _seconds(early, late)
        job = f"α = {alpha}, density {density}, site {round(share * 10**6)}"
        report(job, seconds, note=f"{peak_memory(late)}, {seconds / before:.1f} times t = 10⁵")


def cut() -> None:
    """The height law with its mean at α = 0.7 and site t/10, 15 digits, against the elimination with no cut"""
    for t in (3000, 10**4):
        law = hl.TASEP("7/10").at(t)
        calls = (
            lambda method=method, law=law, t=t: law.height_distribution(t // 10, method=method).mean()
            for method in ("auto", "pfaffian")
        )
        (ours, mean), (peer, expected) = race(*calls, seconds=0.5)
        agree(mean.overlaps(expected))
        report(f"t = {t}", ours, peer)


def long_profile() -> None:
    """The density profile at α = 0.7, 15 digits. At t = 10⁴ a fifth of the sites stand for all"""
    early = f"{_law('7/10', 0, 1000)}.density(range(1, 1265))"
    late = f"{_law('7/10', 0, 10**4)}.density([site for site in range(1, 10_812) if site // 100 % 5 == 2])"
    before, seconds = _seconds(early, late)
    report("t = 1000, 1264 sites", before, note=peak_memory(early))
    report("t = 10⁴, 10811 sites", 5 * seconds, note=f"{5 * seconds / before:.0f} times t = 1000")


GROUPS = {"window": window, "cut": cut, "long-profile": long_profile}
