"""With valid arguments a public call answers, or says that the work or the digits are out of reach.

`test_any_input.py` must allow every `TypeError` and `ValueError`, so an internal one shows only here.
"""

import pickle
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest
from checks import skew

import halfline as hl

ROUNDS = 24


class Draw(random.Random):
    """Valid arguments, with the edges of their ranges among them."""

    def rate(self):
        return self.choice([0, 1, "1/2", "1e-30", 3, Fraction(self.randint(1, 9), 5)])

    def time(self):
        return self.choice([0, "1e-30", "1/10", "1/2", 1, 3])

    def site(self):
        return self.choice([1, 1, 2, 3, 4, 7, 40])

    def sites(self):
        return self.sample(range(1, 8), self.randint(0, 3))

    def start(self):
        periodic = hl.Periodic(self.randint(1, 3), self.choice([None, 1, 4]))
        return self.choice([(), self.sites(), periodic, hl.Bernoulli(self.choice([0, 1, "1/2", "1e-30", "9/10"]))])

    def model(self):
        return self.choice([hl.TASEP(self.rate()), hl.ASEP(self.rate(), self.rate(), self.choice([0, self.rate()]))])

    def law(self):
        return self.model().at(self.time(), self.sites())

    def any_law(self):
        return self.model().at(self.time(), self.start())

    def counted(self):
        """A law from a finite start, and a count of at least 1 that it can have."""
        law = self.model().at(self.time(), self.sites() or [2])
        return law, len(law.initial) + (self.randint(0, 2) if law.model.alpha and law.t else 0)

    def point_process(self):
        return hl.TASEP(self.choice([1, "1/2", 3])).at(self.choice(["1/2", 2])).point_process(self.choice([2, 4]))

    def line(self):
        return hl.FullLineTASEP().at(self.time(), [site - 4 for site in self.sites() or [1]])

    def limit_law(self):
        w = self.choice([0, 1, "-1/2", float("inf")])
        return self.choice([hl.kpz.GUE, hl.kpz.GAUSSIAN, hl.kpz.empty(w), hl.kpz.flat(w), hl.kpz.bernoulli(w, 1)])

    def digits(self):
        return {"digits": self.choice([1, 3, 8, 15])}

    def matrix(self):
        kind = self.choice([int, float, complex, Fraction, hl.Ball])
        return skew(4, lambda _i, _j: kind(self.randint(1, 10**6)))


def statistics(distribution, d):
    assert pickle.loads(pickle.dumps(distribution)) == distribution
    values = [d.randint(-3, 12) for _ in range(d.choice([1, 12]))]
    reading = d.choice([distribution.cdf, distribution.sf, distribution.probability])(values)
    written = d.choice([str, hl.Distribution.to_json, hl.Distribution.to_pandas, hl.Distribution._repr_html_])
    statistic = d.choice(
        [
            lambda: distribution.cgf(d.choice([-2, "1e-30", "1/2"])),
            lambda: distribution.cumulant(d.randint(1, 4)),
            lambda: distribution.ppf(d.choice([0, 1, "1/3", "1e-9"])),
            lambda: distribution.to_scipy().mean(),
        ]
    )
    return reading, written(distribution), statistic()


def given_count(d, call):
    law, count = d.counted()
    return call(law, count)


CALLS = {
    "probability": lambda d: d.law().probability(d.sites(), **d.digits()),
    "count_probability": lambda d: d.law().count_probability(d.randint(0, 5), **d.digits()),
    "entered_probability": lambda d: d.any_law().entered_probability(d.randint(-2, 3), **d.digits()),
    "survival": lambda d: d.law().survival({d.randint(1, 3): d.site()}, count=d.choice([None, 2, 3]), **d.digits()),
    "survival given": lambda d: given_count(d, lambda law, n: law.survival({n: d.site()}, given_count=n, **d.digits())),
    "count_distribution": lambda d: statistics(d.law().count_distribution(**d.digits()), d),
    "entered_distribution": lambda d: statistics(d.any_law().entered_distribution(**d.digits()), d),
    "height_distribution": lambda d: statistics(d.any_law().height_distribution(d.site(), **d.digits()), d),
    "height given": lambda d: given_count(
        d, lambda law, n: statistics(law.height_distribution(d.site(), given_count=n, **d.digits()), d)
    ),
    "position_distribution": lambda d: statistics(d.law().position_distribution(d.randint(1, 3), **d.digits()), d),
    "position given": lambda d: given_count(
        d, lambda law, n: statistics(law.position_distribution(d.randint(1, n), n, **d.digits()), d)
    ),
    "density": lambda d: d.any_law().density([*d.sites(), d.site()], **d.digits()).to_json(),
    "density given": lambda d: given_count(d, lambda law, n: law.density(d.sites(), given_count=n, **d.digits())),
    "occupation": lambda d: d.any_law().occupation({site: d.randint(0, 1) for site in d.sites()}, **d.digits()),
    "height_covariance": lambda d: d.any_law().height_covariance(d.site(), d.site(), **d.digits()),
    "limit": lambda d: hl.TASEP(d.choice([1, "1/2", "1/5"])).at(3, d.choice([(), hl.Periodic(2)])).limit(),
    "limit at a site": lambda d: (
        hl.TASEP(d.choice([1, "1/2", "1/5", "1e-30"]))
        .at(d.choice([41, 1000]), hl.Bernoulli(d.choice([0, "1e-30", "1/5", "1/2"])))
        .limit(d.site(), **d.digits())
    ),
    "limit of ASEP": lambda d: (
        hl.ASEP(d.choice([1, "1/5"]), d.choice(["1/2", 1]), d.rate())
        .at(d.choice(["1e-30", 3, 1000]), hl.Bernoulli(d.choice([0, "1/2", "9/10"])))
        .limit(**d.digits())
    ),
    "limit_density": lambda d: (
        hl.ASEP(d.rate(), d.choice([0, "1/2"]), d.rate())
        .at(d.time(), d.start())
        .limit_density(d.choice([d.site(), d.sites()]))
    ),
    "kpz": lambda d: getattr(d.limit_law(), d.choice(["cdf", "sf", "pdf", "ppf"]))(d.choice(["1/3", "9/10"]), digits=5),
    "simulate": lambda d: d.any_law().simulate(d.randint(1, 5), d.sites(), seed=1).to_json(),
    "sample": lambda d: (d.law().sample(2, seed=1), d.law().trajectory(d.choice([None, 3]), seed=1).to_numpy()),
    "kernel": lambda d: d.point_process().kernel((1, d.site()), (2, d.site()), **d.digits()),
    "correlation": lambda d: d.point_process().correlation([(1, d.site()), (2, 2)], **d.digits()),
    "gap_probability": lambda d: d.point_process().gap_probability({2: d.randint(0, 4)}, **d.digits()),
    "polynomials": lambda d: [f(d.rate()) for f in d.point_process().skew_polynomials()],
    "full_line": lambda d: (d.line().probability(d.sites(), **d.digits()), d.line().survival({1: 1}, **d.digits())),
    "full_line_position": lambda d: statistics(d.line().position_distribution(1, **d.digits()), d),
    "pfaffian": lambda d: (hl.pfaffian(d.matrix(), **d.choice([{}, d.digits()])), hl.slogpf(d.matrix())),
    "pfaffian_gradient": lambda d: hl.pfaffian_gradient(np.array(d.matrix()), **d.choice([{}, d.digits()])),
    "skew_borel": lambda d: hl.skew_borel(d.matrix(), **d.choice([{}, d.digits()])),
    "kernels": lambda d: hl.kernels.Q(1, 2, d.site(), d.site(), t=d.time(), alpha=d.rate(), **d.digits()),
    "sweep": lambda d: hl.sweep("entered_probability", 1, alpha=[d.rate(), 1], t=d.time(), initial=[d.start()]),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_valid_call_answers_or_is_out_of_reach(name):
    hl.set_limits(digits=2000, memory=10**7, work=10**8)
    answered = 0
    for round_ in range(ROUNDS):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", UserWarning)
                answered += bool(repr(CALLS[name](Draw(f"{name} {round_}"))))
        except (hl.LimitError, hl.PrecisionError):
            pass
    assert answered >= ROUNDS // 4
