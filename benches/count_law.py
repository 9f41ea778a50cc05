"""The law of the number entered, against a Pfaffian and against the Painlevé recurrence on python-flint."""

import math
from fractions import Fraction
from functools import cache, partial

from flint import arb, ctx, fmpq
from measure import agree, peak_memory, race, report, timed

import halfline as hl

# The peer is told a size and a precision that just give 15 digits; we must find ours.
PEER_SETTINGS = {100: (46, 700), 400: (136, 2450), 1000: (290, 5900)}


def _series_length(t: int, size: int, bits: int) -> int:
    """Where a term t^k/k! · binom(k + size + 2, k) of the longest series is negligible. No tail is bounded."""
    log_term = lambda k: k * math.log(math.e * t / k) + math.log(math.comb(k + size + 2, k))  # noqa: E731
    return next(k for k in range(3 * t + 10, 10**7, 20) if log_term(k) < -bits * math.log(2))


def _p_at_site_one(weights: list[arb], alpha: arb, indices: int) -> list[arb]:
    """p_i(1) for each index: p_0 by Horner's rule, and each next one by sums from the right."""
    column, found = list(weights[:0:-1]), []
    for k in range(1, len(column)):
        column[k] += alpha * column[k - 1]
    for _ in range(indices):
        found.append(column[-1])
        for k in range(1, len(column)):
            column[k] += column[k - 1]
    return found


def on_flint(t: int, rate: Fraction, size: int, bits: int) -> list[arb]:
    """Corollary 3.13 for the counts up to an even size, by one right-looking elimination without pivoting."""
    ctx.prec = bits
    alpha, weights = arb(fmpq(rate.numerator, rate.denominator)), [arb(-t).exp()]
    for k in range(1, _series_length(t, size, bits)):
        weights.append(weights[-1] * t / k)
    p, mirrored = (_p_at_site_one(weights, a, size + 3) for a in (alpha, 1 - alpha))
    growth, p_scaled = (t * (alpha - 1)).exp(), [alpha * value for value in p]
    line, rows = [weights[0] * p_scaled[j + 1] - alpha * growth * mirrored[j] for j in range(size + 2)], []
    for i in range(1, size + 2):
        here, before = p_scaled[i], p_scaled[i - 1]
        line = [arb()] * (i + 1) + [
            line[j - 1] - here * p_scaled[j - 1] + before * p_scaled[j] for j in range(i + 1, size + 2)
        ]
        rows.append([*line[2:], p_scaled[i]])
    rows, law = rows[1:], [(-alpha * t).exp()]
    for k in range(0, size, 2):
        first, second, pivot = rows[k], rows[k + 1], rows[k][k + 1]
        law += [law[k] * first[size], -law[k] * pivot]
        for i in range(k + 2, size):
            up, down, row = second[i] / pivot, first[i] / pivot, rows[i]
            for j in range(i + 1, size + 1):
                row[j] += up * first[j] - down * second[j]
    return law


@cache
def _baseline() -> tuple[float, list[arb]]:
    return timed(partial(on_flint, 1000, Fraction(1), *PEER_SETTINGS[1000]))


def by_recurrence(t: int, last: int, bits: int) -> tuple[list[arb], arb]:
    """The law at α = 1 up to a last count, and its mean, by the Painlevé recurrence. No tail is bounded.

    A name that ends in `_gap` is 1 less the quantity, so that the left tail keeps its digits.
    """
    ctx.prec = bits
    x, e, b = arb(0), arb(0), arb(0)
    following = g = (-arb(t) / 2).exp()
    a_gap = kappa_gap = v_gap = below = arb(0)
    u, law = g, []
    for n in range(1, last + 2):
        kappa = 1 - kappa_gap
        a_gap, b = kappa_gap + kappa * (a_gap - x * b), kappa * (b + x * (1 - a_gap))
        kappa_gap, v_gap = kappa_gap + kappa * x * g, v_gap + g * u
        x = following
        square = x * x
        above, under = 1 + square, 1 - square
        e += x * (t * above - (4 * n - 2) * under) / (under * under)
        following = x + e * above / (n - e * x)
        g = (x + following) / (1 + x * following)
        v = 1 - v_gap
        u = g * v
        before, below = below, v_gap + a_gap * v - b * u
        law.append(below - before)
    return law, sum(n * p for n, p in enumerate(law))


def _with_mean(law: hl.Law) -> tuple[hl.Distribution, hl.Ball]:
    entered = law.entered_distribution()
    return entered, entered.mean()


def _memory(t: int) -> str:
    return peak_memory(f"hl.TASEP(1).at({t}).count_distribution().mean()")


def _agree(law: hl.Distribution, expected: list[arb]) -> None:
    counts = law.support[:: 1 + len(law.support) // 1000]
    agree(all(law.pmf[k].to_arb().overlaps(expected[k]) and expected[k].rel_accuracy_bits() > 50 for k in counts))


def against_the_baseline() -> None:
    """Count law with its mean at α = 1, 15 digits, against the Pfaffian on python-flint"""
    for t, settings in PEER_SETTINGS.items():
        ours, (law, _) = timed(partial(_with_mean, hl.TASEP(1).at(t)))
        peer, expected = _baseline() if t == 1000 else timed(partial(on_flint, t, Fraction(1), *settings))
        _agree(law, expected)
        report(f"t = {t}", ours, peer, 4000 if t == 1000 else None)


def at_long_times() -> None:
    """Count law with its mean at α = 1, 15 digits, against the same recurrence on python-flint"""
    times, memory = {}, {}
    for t in (10**4, 10**5, 10**6, 10**7):
        ours, memory[t] = partial(_with_mean, hl.TASEP(1).at(t)), _memory(t)
        if t <= 10**6:
            last = ours()[0].support[-1] + round(t ** (1 / 3))
            (times[t], (law, mean)), (peer, (expected, peer_mean)) = race(ours, partial(by_recurrence, t, last, 192))
            _agree(law, expected)
            agree(abs(mean.to_arb() / peer_mean - 1) < 1e-15)
        else:
            times[t], peer = timed(lambda ours=ours: ours()[1])[0], None
        report(f"t = {t:,}", times[t], peer, 5 if t == 10**6 else None, memory[t])
    growth = f"the time grows {times[10**7] / times[10**6]:.1f}-fold, and the memory from {memory[10**6]}"
    print(f"  from t = 10⁶ to 10⁷ {growth} to {memory[10**7]}")


def from_each_start() -> None:
    """Law of the number entered with its mean at t = 10⁶. The peer is our own empty line at the same α"""
    next_to = Fraction(1, 10**20)
    for alpha, name, start in [
        ("1", "2, 4, 6, …", hl.Periodic(2)),
        ("7/10", "1, 3, 5, …", hl.Periodic(2, first=1)),
        ("1", "density 3/10", hl.Bernoulli("3/10")),
        ("1/2", "density 1/2", hl.Bernoulli("1/2")),
        ("1/2", "density 1/2 + 1e-20", hl.Bernoulli(Fraction(1, 2) + next_to)),
        ("3/10", "density 3/10", hl.Bernoulli("3/10")),
        ("7/10", "density 3/10", hl.Bernoulli("3/10")),
    ]:
        laws = (hl.TASEP(alpha).at(10**6, initial) for initial in (start, ()))
        (ours, _), (empty, _) = race(*(partial(_with_mean, law) for law in laws))
        report(f"α = {alpha}, {name}", ours, empty, 0.34)


GROUPS = {"count": against_the_baseline, "long-count": at_long_times, "starts": from_each_start}
