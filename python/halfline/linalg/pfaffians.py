"""The Pfaffian of a user's matrix, its logarithm and its gradient: each kind of entry goes to its own method."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import limits
from halfline._core import Entries, Real
from halfline.inputs import arguments, exact, foreign
from halfline.linalg import arrays, certified, floats, modular, rings, sources, stacks, symbolic
from halfline.linalg.arrays import Skew
from halfline.linalg.matrices import Matrix
from halfline.linalg.reader import NoNumberError
from halfline.linalg.sources import Source

_BYTES_PER_BOXED_RESULT = 400


class SlogpfResult(NamedTuple):
    """The two results of `slogpf`. The Pfaffian is `sign * exp(logabspf)`.

    Attributes
    ----------
    sign : float, complex, Ball, ComplexBall or array
        Of modulus 1, or 0 for a singular matrix.
    logabspf : float, Ball or array
        The natural logarithm of the Pfaffian's modulus, or `-inf` for a singular matrix.

    Examples
    --------
    >>> slogpf([[0, -1], [1, 0]])
    SlogpfResult(sign=-1.0, logabspf=0.0)
    """

    sign: Any
    logabspf: Any


def by_type(matrix: Matrix, entries: Entries, digits: int | None) -> Any:
    """The Pfaffian of entries made from the matrix's: exact for exact ones without `digits`, and otherwise a ball."""
    if digits is not None or not matrix.is_exact:
        return certified.pfaffian(matrix, entries, digits)
    return matrix.exact_result(*entries.exactly("pfaffian"))


def _in_ring(source: Source, member: Any) -> Any:
    """The Pfaffian of a matrix that has this entry, which is no number."""
    array, skew = source.values, source.skew
    if (modulus := foreign.modulus(member)) is not None:
        return member * 0 + modular.pfaffian(source, modulus)
    if foreign.is_expression(member):
        return symbolic.pfaffian(array, skew)
    for (i, j), entry in np.ndenumerate(array):
        if (i < j or skew != "upper") and not rings.is_element(entry):
            raise TypeError(f"entry [{i}, {j}] must be a number or a member of a ring, not {exact.brief(entry)}")
    return rings.pfaffian(rings.upper_entries(array, skew), len(array), member - member)


def _pfaffian(source: Source, digits: int | None) -> Any:
    """For one matrix that is read exactly."""
    try:
        matrix = Matrix(source)
    except NoNumberError as error:
        if digits is not None or not rings.is_element(error.entry):
            raise TypeError(str(error)) from None
        member = error.entry
    else:
        return by_type(matrix, matrix.entries, digits)
    return _in_ring(source, member)


def pfaffian(
    a: Any, *, digits: int | None = None, skew: Skew = "check", modulus: int | None = None, check_finite: bool = True
) -> Any:
    """The Pfaffian of a skew-symmetric matrix, or of each in a stack.

    A dense matrix of numbers takes O(n³). A sparse one is ordered to a band of `b` diagonals, and takes O(n·b²).

    Parameters
    ----------
    a : array_like of shape (..., n, n), or a sparse matrix of SciPy
        The entries may be numbers, Balls, SymPy expressions or members of any commutative ring. It is never changed.
    digits : int, optional
        Asks for a ball with this many certified digits, whatever numbers the entries are.
    skew : {"check", "average", "upper"}
        "check" refuses a matrix that is not skew-symmetric. It lets floats be off by √ε of their type times the
        matrix's largest entry, or by ε^¾ times the stack's. "average" takes `(a − aᵀ)/2`. "upper" reads only the
        entries above the diagonal.
    modulus : int, optional
        Asks for the Pfaffian of integers or fractions modulo this number, which need not be prime.
    check_finite : bool
        With False, a matrix that has NaN or an infinity is no error. It gives NaN, and the others their Pfaffians.

    Returns
    -------
    number, expression, or an array of them for a stack
        Floats and complex floats give a float of their type, which is not certified. Integers and fractions give the
        exact value. Balls and multiprecision floats give a Ball or ComplexBall. A ring's members give a member.

    Raises
    ------
    ValueError
        If the matrix is not square, not finite or not skew-symmetric.
    PrecisionError
        If the radii of the entries do not allow `digits`.
    LimitError
        If the work is past the limits.

    Warns
    -----
    RuntimeWarning
        If the result is outside the range of its type. `slogpf` has no such range.
    CostWarning
        If a SymPy result may have so many terms that it takes over five minutes.

    Examples
    --------
    >>> a = [[0, 1, 2, 3], [-1, 0, 4, 5], [-2, -4, 0, 6], [-3, -5, -6, 0]]
    >>> pfaffian(a), pfaffian(a, modulus=5)
    (8, 3)
    >>> print(pfaffian([[0, 0.25], [-0.75, 0]], skew="average"))
    0.5
    """
    wanted = arrays.check_options(digits, skew, check_finite)
    if wanted is None and modulus is None and floats.is_small_and_plain(a):
        return floats.plain_pfaffian(a, skew, check_finite)
    if wanted is not None and (modulus is not None or foreign.is_modular_matrix(a)):
        raise ValueError("a Pfaffian modulo a number is exact, and has no digits to ask for")
    modulus = None if modulus is None else arguments.integer(modulus, "modulus", 1)
    if foreign.is_modular_matrix(a):
        return modular.of_flint(a, modulus, skew)
    if modulus is not None:
        return stacks.each(sources.read(a, None, skew), lambda one: modular.pfaffian(one, modulus))
    source = sources.read(a, wanted, skew, check_finite)
    if wanted is None and (machine_floats := floats.read(source)):
        return floats.compute(machine_floats, "pfaffian")
    return stacks.each(source, lambda one: _pfaffian(one, wanted))


def slogpf(a: Any, *, digits: int | None = None, skew: Skew = "check", check_finite: bool = True) -> SlogpfResult:
    """The sign of the Pfaffian and the logarithm of its modulus, as `numpy.linalg.slogdet` gives for a determinant.

    Parameters
    ----------
    a : array_like of shape (..., n, n), or a sparse matrix of SciPy
        A skew-symmetric matrix of numbers or Balls, or a stack of them.
    digits : int, optional
        Asks for balls with this many certified digits.
    skew : {"check", "average", "upper"}
        As for `pfaffian`.
    check_finite : bool
        With False, both results are NaN for a matrix that has NaN or an infinity.

    Returns
    -------
    SlogpfResult
        `(sign, logabspf)`, which is `(0, -inf)` for a singular matrix. Both are floats for floats, integers and
        fractions, and balls for other entries or with `digits`.

    Raises
    ------
    ValueError
        If the matrix is not square, not finite or not skew-symmetric.
    PrecisionError
        If the radii of the entries leave the sign open, or do not allow `digits`.

    Examples
    --------
    >>> sign, log = slogpf([[0, -(10**400)], [10**400, 0]])
    >>> sign, round(log, 6)
    (-1.0, 921.034037)
    """
    wanted = arrays.check_options(digits, skew, check_finite)
    source = sources.read(a, wanted, skew, check_finite)
    if wanted is None and (machine_floats := floats.read(source)):
        return SlogpfResult(*floats.compute(machine_floats, "slogpf"))
    pairs = stacks.each(source, lambda one: certified.sign_and_log(Matrix(one), wanted), (math.nan, math.nan))
    if source.values.ndim == 2:
        return SlogpfResult(*pairs)
    return SlogpfResult(*(np.array(list(part.flat)).reshape(part.shape) for part in np.moveaxis(pairs, -1, 0)))


def _gradient(matrix: Matrix, digits: int | None) -> NDArray[Any]:
    entries, size = matrix.entries, matrix.entries.size
    if digits is None and matrix.is_exact:
        upper: list[Any] = [matrix.exact_result(value) for value in entries.exactly("gradient")]
        zero: Any = matrix.exact_result(Fraction(0))
    else:
        numbers = certified.many_parts(entries, "gradient", digits or matrix.digits)
        upper = [certified.result(matrix, parts, digits) for parts in numbers]
        zero = certified.result(matrix, [Real(0)], digits)
    gradient, (rows, columns) = np.empty((size, size), dtype=object), np.triu_indices(size, 1)
    gradient.fill(zero)
    gradient[rows, columns] = np.fromiter(upper, object, len(upper))
    gradient[columns, rows] = -gradient[rows, columns]
    return gradient


def pfaffian_gradient(
    a: Any, *, digits: int | None = None, skew: Skew = "check", check_finite: bool = True
) -> NDArray[Any]:
    """The derivatives of the Pfaffian by the entries of a skew-symmetric matrix, in O(n³).

    Where the matrix has an inverse this is `-pfaffian(a) * inv(a)`. It is as right at a singular matrix.

    Parameters
    ----------
    a : array_like of shape (..., n, n)
        A skew-symmetric matrix of numbers or Balls, or a stack of them.
    digits : int, optional
        Asks for balls, each with this many certified digits.
    skew : {"check", "average", "upper"}
        As for `pfaffian`. It says at which skew-symmetric matrix the derivatives are taken.
    check_finite : bool
        With False, the gradient is all NaN for a matrix that has NaN or an infinity.

    Returns
    -------
    numpy.ndarray of shape (..., n, n)
        The skew-symmetric matrix whose `[i, j]`, for `i < j`, is the derivative by `a[i, j]` when `a[j, i]` moves the
        opposite way. Its entries are floats, exact numbers or balls as the Pfaffian would be.

    Raises
    ------
    ValueError
        If the matrix is not square, not finite or not skew-symmetric.
    PrecisionError
        If the radii of the entries do not allow `digits`.

    Examples
    --------
    >>> pfaffian_gradient([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 7], [0, 0, -7, 0]])[:2]
    array([[0, 7, 0, 0],
           [-7, 0, 0, 0]], dtype=object)
    """
    wanted = arrays.check_options(digits, skew, check_finite)
    source = Source(arrays.square(a), skew, check_finite)
    if wanted is None and (machine_floats := floats.read(source)):
        return np.asarray(floats.compute(machine_floats, "gradient"))
    limits.check("memory", source.values.size * _BYTES_PER_BOXED_RESULT, "the memory of the gradient")
    unknown = np.full((source.size, source.size), math.nan, dtype=object)
    return np.asarray(stacks.each(source, lambda one: _gradient(Matrix(one), wanted), unknown))
