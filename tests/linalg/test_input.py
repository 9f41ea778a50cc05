"""Matrices as people have them: in other libraries' containers, and skew only up to rounding."""

import copy
import multiprocessing
import pickle
import pickletools
from fractions import Fraction as F

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from checks import assert_exactly, assert_holds
from matrices import blocks, random_floats, upper

import halfline as hl

A = np.array(upper(1, 2, 3, 4, 5, 6))


def rotation(size, seed=0):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(size, size)))[0]


@pytest.mark.parametrize("digits", [None, 12])
def test_a_kitaev_chain_through_the_closing_of_its_gap(digits):
    u = np.array([[1, 1], [-1j, 1j]]) / np.sqrt(2)
    potentials = np.linspace(0, 4, 9)
    energies, pairing = -potentials - 2 * np.cos(np.pi), 2j * np.sin(np.pi)
    stack = np.array([-1j * u @ np.array([[e, pairing], [-pairing, -e]]) @ u.conj().T for e in energies])
    assert 0 < abs(stack[4]).max() < 1e-15
    assert [complex(value) for value in hl.pfaffian(stack, digits=digits)] == pytest.approx(list(energies))


def test_principal_blocks_of_a_rotated_matrix():
    q = rotation(12)
    a = q.T @ np.array(blocks(1.0, 1, 1, 1, 1, 1)) @ q
    a[0, 1], a[1, 0] = 3e-17, 3e-17
    pairs = [(i, j) for i in range(12) for j in range(i + 1, 12)]
    values = hl.pfaffian([a[np.ix_(pair, pair)] for pair in pairs])
    assert values == pytest.approx([a[pair] for pair in pairs])


@pytest.mark.parametrize("condition", [1e5, 1e6, 1e7])
@pytest.mark.parametrize("digits", [None, 12])
def test_a_computed_inverse_is_as_accurate_as_its_condition_allows(condition, digits):
    q = rotation(40)
    a = q @ np.array(blocks(1 / condition, *[1.0] * 19)) @ q.T
    a = (a - a.T) / 2
    product = float(hl.pfaffian(np.linalg.inv(a), digits=digits)) * float(hl.pfaffian(a, digits=17))
    assert product == pytest.approx(1, rel=1e-14 * condition + 1e-30 * condition**3)


def test_a_matrix_rotated_in_float16():
    q = rotation(8).astype(np.float16)
    a = q @ np.array(blocks(1, 2, 3, 4), dtype=np.float16) @ q.T
    assert (a != -a.T).any()
    for form in (a, [list(row) for row in a]):
        assert hl.pfaffian(form).dtype == np.float32
        assert abs(hl.pfaffian(form)) == pytest.approx(24, rel=1e-2)
        assert abs(float(hl.pfaffian(form, digits=5))) == pytest.approx(24, rel=1e-2)
    with pytest.raises(ValueError, match="not skew"):
        hl.pfaffian(abs(a))


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array, lambda a: np.array(a) * F(1, 1)])
@pytest.mark.parametrize("digits", [None, 10])
def test_the_error_gives_the_mismatch_and_the_ways_out(form, digits):
    a = np.array(blocks(*[1.0] * 40))
    a[3, 2] = -0.9975
    with pytest.raises(ValueError, match=r'\[2, 3\].*by 2\.5e-03.*explains 1\.5e-08.*skew="average".*skew="upper"'):
        hl.pfaffian(form(a), digits=digits)
    assert float(hl.pfaffian(form(a), digits=digits, skew="average")) == pytest.approx(0.99875)
    assert hl.pfaffian(form(a), digits=digits, skew="upper") == 1


def test_skew_options_for_every_kind():
    lopsided = np.triu(A) + np.diag([9, 9, 9, 9])
    assert (hl.pfaffian(lopsided, skew="upper"), hl.pfaffian(lopsided, skew="average")) == (8, 2)
    assert hl.pfaffian([[0, 1], [0, 0]], skew="average") == F(1, 2)
    assert hl.slogpf(lopsided * 1.0, skew="average").logabspf == pytest.approx(np.log(2))
    assert (hl.pfaffian_gradient(lopsided, skew="upper") == hl.pfaffian_gradient(A)).all()
    assert (hl.skew_borel(lopsided, skew="upper") == hl.skew_borel(A)).all()
    assert hl.LEnsemble(lopsided, [0, 1], skew="upper").probability([0]) == hl.LEnsemble(A, [0, 1]).probability([0])
    assert hl.fredholm_pfaffian(lambda p, q: [[5, 0.25], [0.75, 5]], [0], skew="average") == 1.25
    assert hl.pfaffian([[0, 1e308], [1e308, 0]], skew="average") == 0
    unread = np.where(np.triu(A) > 0, A, np.nan)
    assert hl.pfaffian(unread, skew="upper") == 8
    assert_holds(hl.pfaffian(unread, skew="upper", digits=5), 8, 5)
    halved = hl.pfaffian([[0, hl.Ball(3, 1)], [hl.Ball(-1, 2), 0]], skew="average")
    assert [point in halved for point in (F(1, 2), F(7, 2), 4)] == [True, True, False]
    with pytest.raises(ValueError, match=r"skew must be .* not 'lower'"):
        hl.pfaffian(A, skew="lower")


def test_a_mismatch_in_the_last_digits_leaves_the_upper_triangle_as_it_is():
    a = A + np.tril(np.full((4, 4), 1e-14))
    assert_holds(hl.pfaffian(a, digits=30), 8, 30)
    assert hl.pfaffian(a) == hl.pfaffian(A * 1.0)


def test_an_exact_matrix_gets_no_allowance():
    with pytest.raises(ValueError, match=r"matrix 1 of the stack.*off by 1\.0e\+00\. Pass"):
        hl.pfaffian([upper(10**100), [[0, 10**50], [1 - 10**50, 0]]])


def test_frames_are_read_by_columns():
    a = upper(2**53 + 1, 0, 0, 0, 0, 0.5)
    assert_exactly(hl.pfaffian(pd.DataFrame(a)), F(2**53 + 1, 2))
    frame = pd.DataFrame({"x": np.array([0, -(2**62) - 1]), "y": np.array([2**62 + 1, 0], np.uint64)})
    assert hl.pfaffian(frame) == 2**62 + 1


def test_masks_are_refused_in_lists_too():
    masked = np.ma.masked_equal(A * 1.0, 6)
    for form in (masked, [masked, masked], list(masked)):
        with pytest.raises(ValueError, match="masked entries"):
            hl.pfaffian(form)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_other_containers_are_the_arrays_that_they_are():
    single = random_floats((4, 4), np.float32)
    by_array = type("Wrapped", (), {"__array__": lambda self, dtype=None, copy=None: single})()
    protocol = {
        "__dlpack__": lambda self, **options: single.__dlpack__(**options),
        "__dlpack_device__": lambda self: single.__dlpack_device__(),
    }
    by_dlpack = type("Tensor", (), protocol)()
    for form in (by_array, by_dlpack, [single], list(single), np.matrix(single)):
        assert hl.pfaffian(form).dtype == np.float32
        assert hl.pfaffian(form) == hl.pfaffian(single)
    assert hl.fredholm_pfaffian(lambda p, q: np.matrix([[0, 0.25], [-0.25, 0]]), [0]) == 0.75
    value = hl.pfaffian(blocks(mpmath.iv.mpf([1, 2]), 3))
    assert all(end in value for end in (3, 6))


def test_skew_borel_of_a_block_that_may_be_singular():
    hl.set_limits(digits=200)
    with pytest.raises(ValueError, match="may have no skew-Borel factorization"):
        hl.skew_borel(upper(1, 2, 3, 4, 5, hl.Ball(0, 1)))


def test_an_ensemble_gives_the_digits_asked_for():
    ensemble = hl.LEnsemble(A, [0, 1])
    answers = [ensemble.probability([0], digits=5), ensemble.correlation([0], digits=5)]
    answers += [ensemble.gap_probability([0], digits=5), *np.ravel(ensemble.kernel(0, 0, digits=5))]
    assert {ball.digits for ball in answers} == {5}
    rough = hl.LEnsemble(upper(hl.Ball(2, "3e-6")), [0])
    assert_holds(rough.probability([0], digits=5), F(2, 3), 5)


def test_an_ensemble_with_a_long_fraction_is_pickled_as_integers():
    long = F(10**5000 + 1, 10**5000)
    ensemble = hl.LEnsemble(upper(long), [long])
    stored = pickle.dumps(ensemble)
    assert all(len(argument) < 100 for _, argument, _ in pickletools.genops(stored) if isinstance(argument, str))
    for twin in (pickle.loads(stored), copy.copy(ensemble), copy.deepcopy(ensemble)):
        assert twin.points == (long,)
        assert_holds(twin.probability([long], digits=30), long / (1 + long), 30)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("function", [hl.pfaffian, hl.pfaffian_gradient])
def test_a_forked_child_repeats_a_fallback(function):
    matrices = [np.zeros((size, size)) for size in (64, 200, 202)]
    assert not any(function(a).any() for a in matrices)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert not any(value.any() for value in pool.map_async(function, matrices).get(60))


@pytest.mark.parametrize("entry", [-(2**63), 2**63 - 1, 2**63, 2**200, F(1, 3), np.int8(3)])
def test_lists_of_integers_at_the_end_of_a_word(entry):
    rows = [[0, entry, 0, 0], [-entry, 0, 0, 0], [0, 0, 0, 5], [0, 0, -5, 0]]
    assert hl.pfaffian(rows) == 5 * entry
    assert hl.pfaffian(rows, skew="average") == 5 * entry
    with pytest.raises(ValueError, match="square"):
        hl.pfaffian([*rows[:3], [0, 0, -5]])
