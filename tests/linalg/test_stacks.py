"""Stacks of matrices: each has its own result, its own faults and nearly its own tolerance."""

import math
from decimal import Decimal
from fractions import Fraction as F

import flint
import mpmath
import numpy as np
import pytest
import scipy.sparse
from matrices import upper

import halfline as hl

TYPES = [np.float32, np.float64, np.complex64, np.complex128]
CALLS = [hl.pfaffian, hl.slogpf, hl.pfaffian_gradient]
J = np.array([[0, 1.0], [-1, 0]])


def random_stack(count, size, dtype=np.float64):
    real, imaginary = np.random.default_rng(size).normal(size=(2, count, size, size))
    a = (real + 1j * imaginary if np.dtype(dtype).kind == "c" else real).astype(dtype)
    return a - a.swapaxes(1, 2)


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("size", [2, 4, 8, 18, 48, 50, 130, 200])
@pytest.mark.parametrize("skew", ["check", "average", "upper"])
def test_a_matrix_has_the_same_result_in_a_stack_as_alone(dtype, size, skew):
    stack, kind = random_stack(19, size, dtype), np.finfo(dtype)
    stack[1] = 0
    stack[2] *= kind.max / 100
    stack[3] *= kind.tiny
    stack[4] = np.round(stack[4])
    stack[5, 0, 1] *= 1 + 2 * kind.eps
    stack[6, 0, 1] += kind.eps**0.6 * abs(stack[6]).max()
    stack[9, -1], stack[9, :, -1] = 0, 0
    if skew != "check":
        stack[10] += 1
    signs, logs = hl.slogpf(stack, skew=skew)
    assert list(zip(signs, logs, strict=True)) == [hl.slogpf(matrix, skew=skew) for matrix in stack]
    sign, log = np.linalg.slogdet(stack[11:].astype(complex))
    assert signs[11:] ** 2 == pytest.approx(sign, abs=10 * math.sqrt(kind.eps))
    assert 2 * logs[11:] == pytest.approx(log, abs=10 * math.sqrt(kind.eps))


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
def test_lanes_against_certified_values(dtype):
    stack = random_stack(8, 12, dtype)
    assert hl.pfaffian(stack) == pytest.approx([complex(ball) for ball in hl.pfaffian(stack, digits=17)], rel=1e-11)


def test_a_long_stack_does_not_depend_on_where_it_is_cut():
    stack = random_stack(9001, 6)
    assert (hl.pfaffian(stack)[3:] == hl.pfaffian(stack[3:])).all()


@pytest.mark.parametrize("size", [4, 11, 64, 260])
@pytest.mark.parametrize("place", [(0, 0), (0, -1), (-1, 0), (-1, -2), (-1, -1)])
@pytest.mark.parametrize(("fault", "cause"), [(1e-3, "not skew"), (math.nan, "NaN"), (math.inf, "NaN or infinite")])
def test_a_fault_is_found_wherever_it_is(size, place, fault, cause):
    stack = random_stack(9 if size < 100 else 4, size)
    stack[3][place] += fault
    with pytest.raises(ValueError, match=f"matrix 3 of the stack.*{cause}"):
        hl.pfaffian(stack)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("digits", [None, 12])
@pytest.mark.parametrize("copies", [1, 8])
def test_a_large_matrix_excuses_only_noise_in_its_neighbours(call, digits, copies):
    with pytest.raises(ValueError, match=r"matrix 1 of the stack: not skew.*by 2.0e\+00.*explains 1.8e-03"):
        call(np.array([1e9 * J, abs(J)] * copies), digits=digits)
    call(np.array([1e9 * J, 1e-6 * abs(J)] * copies), digits=digits)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize("size", [3, 4, 52])
@pytest.mark.parametrize("skew", ["check", "average", "upper"])
def test_without_check_finite_only_the_faulty_matrices_give_nan(call, dtype, size, skew):
    good = random_stack(11, size, dtype) / 4
    stack = good.copy()
    stack[1, 0, 1], stack[4, 1, 0], stack[5, 2, 2] = math.nan, math.inf, math.nan
    stack[10, 1, 2], stack[10, 2, 1] = math.inf, -math.inf
    is_faulty = np.isin(range(11), [1, 10] if skew == "upper" else [1, 4, 5, 10])
    found, expected = call(stack, skew=skew, check_finite=False), call(good, skew=skew)
    for part, whole in zip(found, expected, strict=True) if call is hl.slogpf else [(found, expected)]:
        assert np.isnan(part[is_faulty]).all()
        assert (part[~is_faulty] == whole[~is_faulty]).all()


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("digits", [None, 12])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_one_matrix_without_check_finite(call, digits, form):
    a = np.kron(np.eye(100 if call is not hl.pfaffian_gradient else 2), J)
    a[0, 1] = math.nan
    assert np.isnan(np.array(call(form(a), digits=digits, check_finite=False), dtype=float)).all()
    a[0, 1] = 5
    with pytest.raises(ValueError, match="not skew"):
        call(form(a), digits=digits, check_finite=False)
    with pytest.raises(TypeError, match="check_finite must be True or False"):
        call(J, check_finite="no")


@pytest.mark.parametrize("fault", [math.inf, Decimal("nan"), mpmath.mpf("inf"), mpmath.mpc(0, "nan"), flint.arb("nan")])
def test_nan_among_exact_results(fault):
    stack = [upper(F(1, 3)), [[F(0), fault], [F(1), F(0)]]]
    first, second = hl.pfaffian(stack, check_finite=False)
    assert first == F(1, 3)
    assert math.isnan(second)
    assert hl.slogpf(stack, check_finite=False).sign == pytest.approx([1, math.nan], nan_ok=True)
