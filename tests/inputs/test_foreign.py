"""Other libraries' numbers and arrays are read without rounding."""

import math
from collections import deque
from decimal import Decimal
from fractions import Fraction as F

import flint
import gmpy2
import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import halfline as hl
from halfline.inputs import foreign

BIG = 2**53 + 1
SINGLE = np.array([[0, 0.1], [-0.1, 0]], dtype=np.float32)


class WithArray:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


class WithDLPack:
    def __init__(self, values):
        self.values = values

    def __dlpack__(self, **options):
        return self.values.__dlpack__(**options)

    def __dlpack_device__(self):
        return self.values.__dlpack_device__()


class OnAnotherDevice:
    def __array__(self, dtype=None, copy=None):
        raise TypeError("copy it to the host first")


@pytest.mark.parametrize(
    "columns",
    [
        [np.array([0, -BIG]), np.array([0.5, 0])],
        [np.array([0, -BIG]), np.array([2**64 - 1, 0], dtype=np.uint64)],
        [pd.array([0, -BIG], dtype="Int64"), pd.array([0.5, 0], dtype="Float64")],
        [np.array([F(1, 3), 0]), np.array([BIG, 0])],
    ],
)
def test_each_column_or_row_keeps_its_type(columns):
    expected = [[F(entry) for entry in column.tolist()] for column in columns]
    frame = pd.DataFrame(dict(enumerate(columns)))
    for read in (foreign.array(frame).T, foreign.array(columns), foreign.array([frame, frame])[1].T):
        assert [[F(entry) for entry in row] for row in read.tolist()] == expected


def test_small_integers_among_floats_stay_in_a_machine_type():
    assert foreign.array(pd.DataFrame({"a": [0, -2], "b": [2.0, 0]})).dtype == float


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        deque,
        WithArray,
        WithDLPack,
        pd.DataFrame,
        np.ma.array,
        scipy.sparse.csr_array,
        lambda a: a.view(np.matrix),
    ],
)
def test_an_array_is_read_as_the_array_that_it_is(form):
    for read in (foreign.array(form(SINGLE)), foreign.array([form(SINGLE), SINGLE])[0]):
        assert (type(read), read.dtype) == (np.ndarray, np.float32)
        assert (read == SINGLE).all()


def test_a_narrow_float_among_objects_keeps_its_type():
    assert [type(entry) for entry in foreign.array([SINGLE[0], [F(1, 3), 0]])[:, 0]] == [np.float32, F]


@pytest.mark.parametrize(
    "form", [lambda a: a, list, WithArray, lambda a: [a, a], lambda a: [list(a)], lambda a: [list(row) for row in a]]
)
def test_a_mask_is_never_dropped(form):
    with pytest.raises(ValueError, match="masked entries"):
        foreign.array(form(np.ma.array(SINGLE, mask=[[0, 1], [0, 0]])))


@pytest.mark.parametrize("matrix", [flint.fmpz_mat, flint.fmpq_mat, flint.arb_mat, sympy.Matrix, mpmath.iv.matrix])
def test_other_libraries_matrices(matrix):
    read = foreign.array(matrix([[0, 3], [-3, 0]]))
    assert [foreign.measurement(entry, "x")[:2] for entry in read.flat] == [(0, 0), (3, 0), (-3, 0), (0, 0)]


def test_what_is_no_array():
    endless = []
    endless.append(endless)
    for bad, cause in [([[1, 2], [3]], "one length"), ([[1, 2], 3], "one length"), (endless, "nested")]:
        with pytest.raises(ValueError, match=cause):
            foreign.array(bad)
    with pytest.raises(hl.LimitError, match="memory"):
        foreign.array([[0] * 10**5] * 10**5)
    with pytest.raises(TypeError, match="to the host"):
        foreign.array(OnAnotherDevice())
    assert [foreign.array(value).shape for value in (None, "ab", gmpy2.mpz(5), [], [[]])] == [(), (), (), (0,), (1, 0)]


def test_sparse_entries_are_summed_and_the_argument_is_kept():
    matrix = scipy.sparse.coo_array(([4, 1, 2, 0], ([1, 0, 0, 1], [0, 1, 1, 1])), shape=(10**6, 10**6))
    assert foreign.is_sparse(matrix)
    assert [part.tolist() for part in foreign.sparse_entries(matrix)] == [[0, 1], [1, 0], [3, 4]]
    assert matrix.nnz == 4


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, (F(0.1), 0, 2.0**-52, 0)),
        (np.float32(0.1), (F(13421773, 2**27), 0, 2.0**-23, 0)),
        (Decimal("0.1"), (F(1, 10), 0, 0, 0)),
        (flint.fmpq(1, 3), (F(1, 3), 0, 0, 0)),
        (gmpy2.mpfr("0.75", 100), (F(3, 4), 0, 2.0**-100, 30)),
        (flint.arf(-0.75), (F(-3, 4), 0, 2.0**-53, 15)),
        (mpmath.iv.mpf([1, 2]), (F(3, 2), F(1, 2), 0, 15)),
    ],
)
def test_measurements(value, expected):
    assert foreign.measurement(value, "x") == expected


def test_kinds_of_number():
    x = sympy.Symbol("x")
    assert all(map(foreign.is_symbolic, [x, sympy.sqrt(2), sympy.I * sympy.pi, sympy.Poly(x)]))
    assert not any(map(foreign.is_symbolic, [sympy.Rational(1, 2), sympy.Float(2), 1 + sympy.I, 1, sympy.Matrix([1])]))
    assert [foreign.modulus(v) for v in (flint.nmod_mat(2, 2, 7), flint.nmod(1, 5), flint.fmpz(3))] == [7, 5, None]
    assert [foreign.measurement(v, "x") for v in (True, "1", x, mpmath.pi, 1j)] == [None] * 5
    for number in (1j, mpmath.mpc(0, 1), mpmath.iv.mpc(0, 1), gmpy2.mpc(0, 1), flint.acb(0, 1), sympy.I):
        assert [foreign.measurement(part, "x").mid for part in foreign.parts(number)] == [0, 1]
    for infinity in (np.float32("inf"), Decimal("inf"), mpmath.inf, sympy.oo, gmpy2.inf(), flint.arf("inf")):
        assert (foreign.non_finite(infinity), foreign.non_finite(-infinity)) == (math.inf, -math.inf)
    for unbounded in (mpmath.iv.mpf([0, "inf"]), flint.arb("nan")):
        with pytest.raises(ValueError, match="finite"):
            foreign.measurement(unbounded, "x")
