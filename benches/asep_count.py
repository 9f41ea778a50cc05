"""The law of the count of ASEP from the empty line, against the same formula on python-flint.

The peer follows the manual with FLINT's matrices and polynomials. It is told sizes and a precision that
just give 15 decimals, and it bounds no truncation. We find our own sizes, bound everything, and go to 22 decimals.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import arb, arb_mat, arb_poly, ctx, fmpq
from measure import agree, peak_memory, race, report, timed

import halfline as hl

TARGET = 5


@dataclass(frozen=True)
class Case:
    """Rates with a > 0 or b < 0, and what the peer is told."""

    t: int
    alpha: str
    q: str
    gamma: str
    nodes: int
    indices: int
    steps: int
    bits: int


CASES = [
    Case(100, "1", "1/2", "0", nodes=48, indices=148, steps=27, bits=160),
    Case(100, "1/2", "1/2", "2", nodes=58, indices=106, steps=27, bits=220),
    Case(1000, "1", "1/2", "0", nodes=178, indices=372, steps=106, bits=360),
    Case(1000, "1/2", "1/2", "2", nodes=224, indices=378, steps=119, bits=930),
]


def _series(tau: fmpq, a: arb, b: arb, length: int) -> tuple[list[arb], list[arb], list[arb]]:
    """β, the first row of G, and φ."""
    ratios = [fmpq(1), -tau]
    for m in range(1, length):
        ratios.append(((2 * m - tau) * ratios[m] - (m - 1) * ratios[m - 1]) / (m + 1))
    s = arb_poly(ratios) * arb(-tau / 2).exp()

    def at_minus(c: arb) -> arb:
        return (tau * (c - 1) / (c + 1) / 2).exp()

    def sigma(c: arb) -> arb_poly:
        """Its generating function is (S(w) − 1/S(−c))/(1 + cw)."""
        geometric = arb_poly([(-c) ** m for m in range(length)])
        return ((s - 1 / at_minus(c)) * geometric).truncate(length)

    over_a, over_b = (arb_poly() if c == 0 else sigma(1 / c) for c in (a, b))
    beta = (over_a - sigma(b)) * (at_minus(b) / (1 - a * b))
    twin = (over_b - sigma(a)) * (at_minus(a) / (1 - a * b))
    gap = 1 / (a - b)
    return tuple([p[m] for m in range(length)] for p in (beta, (beta - twin) * gap, (over_a - over_b) * gap))


def _kernel(case: Case, alpha: fmpq, q: fmpq, gamma: fmpq) -> tuple[list[list[arb]], list[arb]]:
    """G and β on the indices 0..L."""
    size, tau = case.indices + 1, (1 - q) * case.t
    with ctx.workprec(case.bits + int(float(tau)) + 3 * size):
        total = (1 - q - alpha + gamma) / alpha
        root = arb(total**2 + 4 * gamma / alpha).sqrt()
        series = _series(tau, (total + root) / 2, (total - root) / 2, size)
    beta, first_row, phi = ([+value for value in values] for values in series)
    upper = [[arb(0), *first_row[1:]]]
    for m in range(size - 1):
        steps = (upper[m][n] + phi[m] * phi[n + 1] - phi[m + 1] * phi[n] for n in range(m + 1, size - 1))
        upper.append([arb(0)] * (m + 2) + list(steps))
    return (arb_mat(upper) - arb_mat(upper).transpose()).tolist(), beta


def _domino_sums(case: Case, g: list[list[arb]], beta: list[arb], q: arb) -> list[arb_poly]:
    """The polynomials π for even and odd k."""
    size, degrees, powers = case.indices, case.nodes // 2, [q**n for n in range(case.indices // 2)]

    def in_pairs(f: list[arb]) -> list[arb]:
        return [powers[x // 2] * (f[x] if x % 2 else f[x] - q * f[x + 2]) for x in range(size)]

    columns = [in_pairs(row) for row in g]
    matrix = -arb_mat([in_pairs([row[z] for row in columns]) for z in range(size)])
    h, live = columns[0], set(range(size))
    pi, c = [arb_poly([1]), arb_poly([beta[0]])], [[arb_poly()] * size, [arb_poly([x]) for x in in_pairs(beta)]]
    for _ in range(case.steps):
        j = max(live, key=lambda x: abs(h[x].mid()))
        mu = [arb(1) if x == j else h[x] / h[j] if x in live else arb(0) for x in range(size)]
        v = [-mu[x ^ 1] if x % 2 else mu[x ^ 1] for x in range(size)]
        y, row = (arb_mat([v]) * matrix).entries(), [matrix[j, x] for x in range(size)]
        for parity, (old_pi, old_c) in enumerate(zip(list(pi), list(c), strict=True)):
            change = old_pi * y[j] - sum((old_c[x] * v[x] for x in live), arb_poly()) * h[j]
            pi[parity] = (old_pi + change.left_shift(1)).truncate(degrees)
            c[parity] = list(old_c)
            for x in live:
                c[parity][x] = (old_c[j] * h[x] - old_c[x] * h[j] - old_pi * row[x]).left_shift(1).truncate(degrees)
        matrix += arb_mat([row, [-x for x in mu]]).transpose() * arb_mat([mu, row])
        h, live = [y[x] - mu[x] * y[j] for x in range(size)], live - {j, j ^ 1}
    return pi


def on_flint(case: Case) -> tuple[list[arb], arb]:
    """The probabilities of 0, 1, 2, … particles until their sum is within 1e-15 of 1, and the mean."""
    alpha, q, gamma = (fmpq(*Fraction(rate).as_integer_ratio()) for rate in (case.alpha, case.q, case.gamma))
    with ctx.workprec(case.bits):
        pi, law = _domino_sums(case, *_kernel(case, alpha, q, gamma), arb(q)), arb_poly()
        for k in reversed(range(case.nodes)):
            node = q ** (k // 2) * (-gamma / alpha if k % 2 else 1)
            law = law * arb_poly([-node, 1]) + pi[k % 2][k // 2] / arb(q) ** ((k - 1) ** 2 // 4)
        last = next(n for n in range(case.nodes) if 1 - sum(law.coeffs()[: n + 1]) < 1e-15)
        return law.coeffs()[: last + 1], sum(n * law[n] for n in range(last + 1))


def _ours(t: int, *rates: str) -> tuple[hl.Distribution, hl.Ball]:
    law = hl.ASEP(*rates).at(t).count_distribution()
    return law, law.mean()


def _memory(t: int, *rates: str) -> str:
    return peak_memory(f"hl.ASEP{rates}.at({t}).count_distribution().mean()")


def run() -> None:
    """ASEP's count law with its mean, 15 digits, every core, against python-flint"""
    for case in CASES:
        call = (case.t, case.alpha, case.q, case.gamma)
        (ours, (law, mean)), (peer, (pmf, peer_mean)) = race(partial(_ours, *call), partial(on_flint, case))
        agree(all(abs(p - float(theirs)) < 1e-15 for p, theirs in zip(law.to_numpy().pmf, pmf, strict=False)))
        agree(abs(mean.to_arb() - peer_mean) < 1e-12)
        report(f"t = {case.t}, α = {case.alpha}, q = {case.q}, γ = {case.gamma}", ours, peer, TARGET, _memory(*call))
    call = (3000, "1", "1/2", "0")
    report("t = 3000, α = 1, q = 1/2, γ = 0", timed(partial(_ours, *call))[0], note=_memory(*call))


GROUPS = {"asep-count": run}
