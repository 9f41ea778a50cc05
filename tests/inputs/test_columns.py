"""No container is asked for floats unless it holds floats, and a narrow float keeps its type."""

import array
from fractions import Fraction as F

import mpmath
import numpy as np
import pandas as pd
import pytest

import halfline as hl
from halfline.inputs import arguments, foreign

BIG = 2**60 + 1
SINGLE = np.array([[0, 0.1], [-0.1, 0]], dtype=np.float32)


def exactly(number):
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * F(2) ** exponent


@mpmath.workdps(50)
def test_a_matrix_of_mpmath_keeps_every_digit():
    x = mpmath.mpf(1) / 3
    block = mpmath.matrix([[0, x], [-x, 0]])
    for value, expected in [
        (hl.pfaffian(block, digits=40), exactly(x)),
        (hl.pfaffian(block), exactly(x)),
        (hl.pfaffian([block, block])[1], exactly(x)),
        (hl.pfaffian(block * 1j).imag, exactly(x)),
        (hl.skew_borel(block)[0, 0], exactly(x)),
        (hl.fredholm_pfaffian(lambda p, q: block, [0], digits=40), 1 - exactly(x)),
        (hl.LEnsemble(lambda p, q: block, [0]).probability([0]), exactly(x) / (1 + exactly(x))),
        (hl.LEnsemble(block, [0]).gap_probability([0]), 1 / (1 + exactly(x))),
    ]:
        assert expected in value
        assert value.rad < F(1, 10**40)


def test_the_other_contexts_of_mpmath():
    interval = mpmath.iv.mpf([1, 2])
    assert hl.Ball(1.5, 0.5) in hl.pfaffian(mpmath.iv.matrix([[0, interval], [-interval, 0]]))
    assert repr(float(hl.pfaffian(mpmath.fp.matrix([[0, 0.1], [-0.1, 0]])))) == "0.1"


def test_an_unknown_container_with_a_rounding_array_gives_its_lists():
    class Matrix:
        def __array__(self, dtype=None, copy=None):
            return np.array(self.tolist(), dtype=float)

        def tolist(self):
            return [[0, F(1, 3)], [F(-1, 3), 0]]

    assert hl.pfaffian(Matrix()) == F(1, 3)


def pandas_frame(dtype):
    return lambda columns: pd.DataFrame({name: pd.Series(column, dtype=dtype) for name, column in columns.items()})


def categorical_frame(columns):
    return pandas_frame("Int64")(columns).astype("category")


def arrow_backed_frame(columns):
    pytest.importorskip("pyarrow")
    return pandas_frame("int64[pyarrow]")(columns)


def polars_frame(columns):
    return pytest.importorskip("polars").DataFrame(columns)


def arrow_table(columns):
    return pytest.importorskip("pyarrow").table(columns)


@pytest.mark.parametrize(
    "frame", [pandas_frame("Int64"), categorical_frame, arrow_backed_frame, polars_frame, arrow_table]
)
def test_a_missing_value_does_not_round_its_column(frame):
    matrix = frame({"a": [0, -1], "b": [BIG, None]})
    value = hl.pfaffian(matrix, skew="upper")
    assert (type(value), value) == (int, BIG)
    with pytest.raises(TypeError, match=r"entry \[1, 1\] must be a number, not None"):
        hl.pfaffian(matrix)


@pytest.mark.parametrize(
    "column",
    [
        lambda values: pd.Series(values),
        lambda values: pd.Series(values, dtype="Float32"),
        lambda values: pd.Index(values),
        lambda values: pd.array(values),
        lambda values: array.array("f", values),
        lambda values: pytest.importorskip("polars").Series(values),
        lambda values: pytest.importorskip("pyarrow").array(values),
    ],
)
def test_a_column_of_float32_is_read_like_its_array(column):
    tenths = column(np.array([0.1, 0.7], dtype=np.float32))
    assert [hl.TASEP(alpha).alpha for alpha in arguments.items(tenths, "alpha", "sites")] == [F(1, 10), F(7, 10)]
    assert hl.sweep("count_probability", 0, alpha=tenths, t=1)[0].value == hl.TASEP("0.1").at(1).count_probability(0)


def test_other_columns_keep_their_members():
    days = pd.Series(pd.date_range("2020-01-01", periods=2))
    assert arguments.items(days, "points", "sites") == list(days)
    assert [type(member) for member in arguments.items(pd.Series([1, BIG]), "sites", "sites")] == [int, int]
    with pytest.raises(hl.LimitError, match="length of sites"):
        arguments.items(pd.RangeIndex(10**15), "sites", "sites")


class TensorWithGradient:
    """Refuses to be an array, as one on a GPU does."""

    dtype = "library.float32"

    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("detach it first")

    def tolist(self):
        return SINGLE.tolist()


def test_a_tensor_that_gives_only_lists_keeps_its_type():
    assert foreign.array(TensorWithGradient()).dtype == np.float32
    assert repr(hl.pfaffian(TensorWithGradient())) == repr(hl.pfaffian(SINGLE))


def test_tensors_of_pytorch():
    torch = pytest.importorskip("torch")
    tensor = torch.tensor(SINGLE, requires_grad=True)
    assert repr(hl.pfaffian(tensor)) == repr(hl.pfaffian(SINGLE))
    assert repr(hl.pfaffian((tensor * 1j).conj())) == repr(hl.pfaffian(SINGLE * np.complex64(-1j)))
    assert hl.pfaffian(tensor.bfloat16()) == tensor.bfloat16()[0, 1].item()
    assert hl.TASEP(tensor[0, 1]).alpha == F(1, 10)
