"""The law from the generator alone, by the Taylor series of exp(tG) in fixed-point integers.

It shares neither code nor method with the library. Good to about 1e-28 for times up to 2 or so.
"""

from collections import Counter
from fractions import Fraction
from functools import cache

UNIT = 1 << 160
DROPPED = UNIT // 10**32
ERROR = Fraction(1, 10**26)


def jumps(state, alpha, q, gamma):
    occupied = set(state)
    for site in state:
        for target, rate in ((site + 1, 1), (site - 1, q if site > 1 else gamma)):
            if rate and target not in occupied:
                yield tuple(sorted((occupied | {target}) - {site, 0}, reverse=True)), rate
    if alpha and 1 not in occupied:
        yield (*state, 1), alpha


@cache
def law(initial, t, alpha, q=0, gamma=0):
    """{decreasing sites: probability}"""
    t, alpha, q, gamma = (Fraction(str(value)) for value in (t, alpha, q, gamma))
    moves = cache(lambda state: [(to, int(rate * t * UNIT)) for to, rate in jumps(state, alpha, q, gamma)])
    term, total, order = {tuple(initial): UNIT}, Counter(), 0
    while term:
        total.update(term)
        order += 1
        following = Counter()
        for state, mass in term.items():
            for target, rate in moves(state):
                flow = mass * rate // (order * UNIT)
                following[target] += flow
                following[state] -= flow
        term = {state: mass for state, mass in following.items() if abs(mass) > DROPPED}
    return {state: Fraction(mass, UNIT) for state, mass in total.items()}


def chance(states, event):
    return sum(mass for state, mass in states.items() if event(state))


def position(state, label):
    return state[label - 1] if label <= len(state) else 0


def beyond(state, above):
    return all(position(state, label) > site for label, site in above.items())
