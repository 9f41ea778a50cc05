"""Whatever the arguments, a public call gives a result or one of the documented errors."""

import contextlib
import itertools
import math
import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import halfline as hl
from halfline.cli import main
from halfline.cli.options import EXAMPLES
from halfline.routes.choice import METHODS

extremes = [
    10**400,
    -(2**63),
    2**32,
    "1e-400",
    "1e400",
    Fraction(1, 10**30),
    Decimal("sNaN"),
    5e-324,
    hl.Ball(0, 1),
    np.array([1]),
    b"1",
]
junk = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.complex_numbers(),
    st.text("0123456789.,/e-+ nif", max_size=6),
    st.sampled_from(extremes),
    st.lists(st.integers(-1, 3), max_size=2),
    st.dictionaries(st.none(), st.none()),
)


def mostly(valid):
    return st.integers(0, 7).flatmap(lambda k: valid if k < 7 else junk)


def several(members):
    return mostly(st.lists(members, max_size=4))


rate = mostly(st.sampled_from([0, 0, "1/2", 1, "1e-30"]) | st.fractions(0, 3, max_denominator=5))
small = mostly(st.integers(0, 5))
signed = mostly(st.integers(-5, 5))
sites = mostly(st.lists(st.integers(1, 7), max_size=4, unique=True)) | several(small)
above = mostly(st.dictionaries(st.integers(0, 4), signed, max_size=3))
point = st.tuples(small, small)
variable = rate | st.sampled_from([-1, 2, 1j, 0.5 + 0.5j, (1, 1)])
optional = st.none() | small
method = mostly(st.sampled_from(["auto", "auto", "auto", *METHODS]))
real = mostly(st.fractions(-4, 4, max_denominator=4) | st.sampled_from([math.inf, -math.inf, "1e-30", 30, -12]))
level = mostly(st.sampled_from([0, 1, "1/2", "1e-30"]) | st.fractions(0, 1, max_denominator=9))
skew = mostly(st.sampled_from(["check", "average", "upper"]))
entry = mostly(
    st.integers(-2, 2) | st.floats() | st.sampled_from([hl.Ball(1, "1/2"), hl.Ball(0, 1), 1j, Fraction(1, 3)])
)
dtypes = st.sampled_from(["f2", "f4", "f8", "c16", "i1", "u8", "?", "g"])
ball = st.sampled_from(
    [
        hl.Ball(0),
        hl.Ball(-2),
        hl.Ball(0, 1),
        hl.Ball("1/3"),
        hl.Ball("1e-999"),
        hl.ComplexBall(1, 2),
        hl.ComplexBall(0, 0),
    ]
)


def antisymmetrized(array):
    with np.errstate(all="ignore"):
        return np.triu(array, 1) - np.triu(array, 1).T


def from_entries(values):
    upper = iter(values)
    rows = [[next(upper) if j > i else 0 for j in range(4)] for i in range(4)]
    return [[-rows[j][i] if j < i else rows[i][j] for j in range(4)] for i in range(4)]


square = (
    st.integers(0, 6)
    .flatmap(lambda n: arrays.arrays(st.sampled_from(["f4", "f8", "c16", "i8"]), (n, n)))
    .map(antisymmetrized)
)
matrix = mostly(
    square | arrays.arrays(dtypes, arrays.array_shapes(min_dims=0, min_side=0, max_side=3)) | several(several(entry))
)


def start(d):
    kind = d(st.sampled_from(["empty", "finite", "periodic", "bernoulli"]))
    if kind == "periodic":
        return hl.Periodic(d(small), d(optional))
    return hl.Bernoulli(d(level)) if kind == "bernoulli" else d(sites) if kind == "finite" else ()


def model(d):
    return hl.TASEP(d(rate)) if d(st.booleans()) else hl.ASEP(d(rate), d(rate), d(rate))


def law(d):
    return model(d).at(d(rate), d(sites))


def any_law(d):
    return model(d).at(d(rate), start(d))


def limit_law(d):
    makers = [
        lambda: hl.kpz.GUE,
        lambda: hl.kpz.empty(d(real)),
        lambda: hl.kpz.flat(d(real)),
        lambda: hl.kpz.bernoulli(d(real), d(real)),
        lambda: hl.kpz.baik_rains(d(real), d(real)),
        lambda: hl.kpz.half_space(d(real), d(real), d(real)),
        lambda: hl.kpz.maximum(hl.kpz.GAUSSIAN, hl.kpz.GOE, shift=d(real), scale=d(real)),
    ]
    return d(st.sampled_from(makers))()


def process(d):
    return hl.TASEP(d(rate)).at(d(rate), d(st.sampled_from([(), (), (1,), (6,), (3, 1)]))).point_process(d(small))


def line(d):
    return hl.FullLineTASEP().at(d(rate), d(several(signed)))


def options(d):
    return {"digits": d(mostly(st.integers(1, 20))), "method": d(method)}


def statistics(distribution, d):
    assert pickle.loads(pickle.dumps(distribution)) == distribution
    name = d(st.sampled_from(["cdf", "sf", "probability", "ppf", "cgf", "cumulant"]))
    argument = d({"ppf": level, "cumulant": small, "cgf": real}.get(name, signed | real | several(signed)))
    written = str(distribution), hl.from_json(distribution.to_json())
    moment = d(st.sampled_from(["mean", "var", "skew", "kurtosis", "median"]))
    return written, getattr(distribution, name)(argument), getattr(distribution, moment)()


def user_matrix(d):
    return d(matrix) if d(st.booleans()) else from_entries(d(st.lists(entry, min_size=6, max_size=6)))


def blocks(d):
    a = np.array(from_entries(d(st.lists(entry, min_size=6, max_size=6))), dtype=object)
    return lambda p, q: a[2 * p : 2 * p + 2, 2 * q : 2 * q + 2]


CALLS = {
    "probability": lambda d: law(d).probability(d(sites), **options(d)),
    "count_probability": lambda d: law(d).count_probability(d(small), **options(d)),
    "survival": lambda d: law(d).survival(
        d(above), **{d(st.sampled_from(["count", "given_count"])): d(optional)}, **options(d)
    ),
    "count_distribution": lambda d: statistics(law(d).count_distribution(**options(d)), d),
    "position_distribution": lambda d: statistics(law(d).position_distribution(d(small), d(optional), **options(d)), d),
    "height_distribution": lambda d: statistics(any_law(d).height_distribution(d(small), **options(d)), d),
    "entered_distribution": lambda d: statistics(any_law(d).entered_distribution(**options(d)), d),
    "entered_probability": lambda d: any_law(d).entered_probability(d(signed), **options(d)),
    "occupation": lambda d: any_law(d).occupation(
        d(mostly(st.dictionaries(st.integers(1, 6), mostly(st.integers(0, 1)), max_size=3))), **options(d)
    ),
    "height_covariance": lambda d: any_law(d).height_covariance(d(small), d(small), **options(d)),
    "density": lambda d: any_law(d).density(d(sites), **options(d)).to_json(),
    "limit": lambda d: any_law(d).limit(d(small)),
    "limit_density": lambda d: any_law(d).limit_density(d(sites | small)),
    "kpz": lambda d: getattr(limit_law(d), d(st.sampled_from(["cdf", "sf", "pdf", "ppf"])))(
        d(real | level), digits=d(small)
    ),
    "simulate": lambda d: (
        any_law(d).simulate(d(small), d(sites), d(optional), times=d(st.none() | several(rate))).to_json()
    ),
    "sample": lambda d: (law(d).sample(d(small), d(optional)), law(d).trajectory(d(optional)).to_numpy()),
    "kernel": lambda d: (process(d).kernel(d(point), d(point)), process(d).kernel_matrix(d(several(point)))),
    "correlation": lambda d: (process(d).correlation(d(several(point))), process(d).gap_probability(d(above))),
    "weight": lambda d: [
        found.weight(p) for found in [process(d)] for p in [*itertools.islice(found.patterns(6), 3), d(several(sites))]
    ],
    "polynomials": lambda d: [
        (f(d(rate)), str(f)) for p in [process(d)] for f in p.skew_polynomials() + p.biorthogonal_polynomials()
    ],
    "l_ensemble": lambda d: process(d).l_ensemble(d(small)).kernel(d(point), d(point)),
    "patterns": lambda d: list(itertools.islice(hl.patterns.generate(d(small), d(small), d(st.none() | sites)), 5)),
    "full_line": lambda d: (
        line(d).probability(d(several(signed)), **options(d)),
        line(d).survival(d(above), **options(d)),
    ),
    "full_line_position": lambda d: statistics(line(d).position_distribution(d(small), **options(d)), d),
    "pfaffian": lambda d: hl.pfaffian(user_matrix(d), digits=d(optional), skew=d(skew)),
    "modulus": lambda d: hl.pfaffian(user_matrix(d), modulus=d(small | st.sampled_from([12, 998244353, 2**89 - 1]))),
    "pfaffian_gradient": lambda d: hl.pfaffian_gradient(user_matrix(d), digits=d(optional), skew=d(skew)),
    "slogpf": lambda d: hl.slogpf(user_matrix(d), digits=d(optional), skew=d(skew)),
    "skew_borel": lambda d: hl.skew_borel(user_matrix(d), digits=d(optional)),
    "fredholm_pfaffian": lambda d: hl.fredholm_pfaffian(blocks(d), [0, 1], digits=d(optional)),
    "LEnsemble": lambda d: hl.LEnsemble(user_matrix(d), [0], [1]).probability(d(several(small)), digits=d(optional)),
    "residue_sum": lambda d: hl.residue_sum(d(rate), d(above), d(st.none() | several(rate))),
    "p": lambda d: hl.kernels.p(d(signed), d(signed | sites), t=d(rate), alpha=d(rate)),
    "Q": lambda d: hl.kernels.Q(d(small), d(small), d(small | sites), d(small | sites), t=d(rate), alpha=d(rate)),
    "U": lambda d: hl.kernels.U(d(signed), d(signed), t=d(rate), entered=d(small)),
    "Xi": lambda d: hl.kernels.Xi(d(small), d(signed), t=d(rate), count=d(small), initial=d(sites), level=d(optional)),
    "phi": lambda d: hl.kernels.phi(d(small), d(small), d(signed), d(sites)),
    "eigenfunction": lambda d: hl.bethe.eigenfunction(
        d(sites), d(several(variable)), alpha=d(rate), q=d(rate), literal=d(st.booleans())
    ),
    "symmetrize": lambda d: hl.bethe.symmetrize(sum, d(several(variable)), q=d(rate)),
    "sweep": lambda d: hl.sweep(
        "entered_probability", d(small | several(small)), alpha=d(several(rate)), t=d(rate), initial=[start(d)]
    ).to_pandas(),
    "Ball": lambda d: format(hl.Ball(d(rate), d(rate), digits=d(small)), d(st.text("<+0159.efg%,", max_size=5))),
    "arithmetic": lambda d: (d(ball) * d(ball | rate) + d(ball) / d(ball)) ** d(ball | signed),
    "rounding": lambda d: (round(d(ball), d(optional)), math.floor(d(ball))),
    "from_json": lambda d: hl.from_json(d(junk)),
    "settings": lambda d: (hl.set_threads(d(junk)), hl.set_progress(d(junk))),
}


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=40)
@given(data=st.data())
def test_no_panic_abort_or_hang(name, data):
    hl.set_limits(time=4, digits=2000, particles=40, sites=300, memory=10**7, work=10**8)
    with (
        warnings.catch_warnings(),
        contextlib.suppress(ValueError, TypeError, ZeroDivisionError, hl.LimitError, hl.PrecisionError),
    ):
        warnings.simplefilter("ignore")
        assert repr(CALLS[name](data.draw))


@settings(max_examples=500)
@given(st.text("0123456789.,/e-+_ nif−٣", max_size=9))
def test_a_parsed_number_is_what_python_reads(text):
    with contextlib.suppress(hl.LimitError):
        try:
            value = hl.Ball(text)
        except ValueError:
            return
        above, _, below = text.replace("−", "-").partition("/")
        assert Fraction(above) / Fraction(below or 1) in value


words = st.text("0123,:.() -", max_size=5)


@settings(max_examples=150)
@given(
    st.sampled_from(list(EXAMPLES)),
    st.lists(words | st.sampled_from(["2", "1,2", "2:1", "flat:1"]), max_size=2),
    words | st.sampled_from(["1", "0..1"]),
    words | st.sampled_from(["", "periodic:2", "bernoulli:1"]),
)
def test_the_command_never_raises(command, subject, time, initial):
    hl.set_limits(time=4, particles=50, sites=50, memory=10**7, work=10**8)
    process = [] if command == "kpz" else ["--alpha", "1", "--time", time, "--initial", initial]
    assert main([command, *subject, *process]) in (0, 1, 2)
