"""The Pfaffian of a user's matrix, its logarithm and its gradient: each kind of entry goes to its own method."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from halfline import limits, progress
from halfline._core import Entries, Real
from halfline.inputs import arguments, exact, foreign
from halfline.linalg import arrays, certified, floats, matrices, modular, rings, sparse, symbolic
from halfline.linalg.arrays import Skew
from halfline.linalg.floats import Floats
from halfline.linalg.matrices import EntryTypes, KnownPfaffian, Matrix, NoNumberError, SparseMatrix
from halfline.linalg.sparse import Band

_DENSE_FLOAT_SPEED = 8
_DENSE_BALL_SPEED = 30
"""How many times as fast a product goes in a dense matrix as in a band: by matrix products for floats, and for balls
because a band is eliminated exactly."""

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


def _read(a: Any, digits: int | None, skew: Skew) -> Floats | Band | NDArray[Any]:
    """The argument as floats if the result is to be floats, as a band if that is the cheaper form, or as an array."""
    arrays.check_skew(skew)
    if type(a) is not np.ndarray and (band := sparse.band(a, skew)) is not None:
        if digits is None and band.values.dtype.kind in "iu":
            return band
        if not band.is_wide(_DENSE_FLOAT_SPEED if _is_floating(band, digits) else _DENSE_BALL_SPEED):
            return band
    array = arrays.square(a)
    return array if digits is not None else floats.read(array) or array


def _is_floating(band: Band, digits: int | None) -> bool:
    return digits is None and band.values.dtype.char in "fdFD"


def by_type(types: EntryTypes, entries: Entries | KnownPfaffian, digits: int | None) -> Any:
    """The exact Pfaffian for exact entries without `digits`, and otherwise a ball."""
    if digits is not None or not types.is_exact:
        return certified.pfaffian(types, entries, digits)
    with progress.task():
        return types.exact_result(entries.exact_pfaffian()[0])


def _in_ring(array: NDArray[Any], member: Any, skew: Skew) -> Any:
    """The Pfaffian of a matrix that has this entry, which is no number."""
    if (modulus := foreign.modulus(member)) is not None:
        return member * 0 + modular.pfaffian(array, modulus, skew)
    if foreign.is_expression(member):
        return symbolic.pfaffian(array, skew)
    for (i, j), entry in np.ndenumerate(array):
        if (i < j or skew != "upper") and not rings.is_element(entry):
            raise TypeError(f"entry [{i}, {j}] must be a number or a member of a ring, not {exact.brief(entry)}")
    return rings.pfaffian(rings.upper_entries(array, skew), len(array), member - member)


def _modulo(a: Any, modulus: int | None, skew: Skew) -> Any:
    """For a matrix that has a modulus of its own, or is given one."""
    arrays.check_skew(skew)
    if foreign.is_modular_matrix(a) and (own_modulus := foreign.modulus(a)) is not None:
        return modular.of_flint(a, own_modulus, modulus, skew)
    matrix = sparse.band(a, skew) or arrays.square(a)
    assert modulus is not None
    if isinstance(matrix, Band):
        return modular.pfaffian(matrix, modulus, skew)
    return arrays.each(matrix, lambda array: modular.pfaffian(array, modulus, skew))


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
    arrays.check_finite_option(check_finite)
    if check_finite and digits is None and modulus is None and floats.is_small_and_plain(a):
        arrays.check_skew(skew)
        return floats.plain_pfaffian(a, skew)
    if modulus is not None or foreign.is_modular_matrix(a):
        if digits is not None:
            raise ValueError("a Pfaffian modulo a number is exact, and has no digits to ask for")
        return _modulo(a, None if modulus is None else arguments.integer(modulus, "modulus", 1), skew)
    wanted = None if digits is None else arguments.digits(digits)
    given = _read(a, wanted, skew)
    if isinstance(given, Floats) or (isinstance(given, Band) and _is_floating(given, wanted)):
        return floats.pfaffians(given, skew, check_finite)
    if isinstance(given, Band):

        def of_band(_: NDArray[Any]) -> Any:
            banded = SparseMatrix(given, skew)
            return by_type(banded, banded.entries, wanted)

        return arrays.unless_not_finite(of_band, skew, check_finite, math.nan)(given.values)
    read = matrices.reader(given, skew)

    def of_one(array: NDArray[Any]) -> Any:
        try:
            matrix = read(array)
        except NoNumberError as error:
            if wanted is not None or not rings.is_element(error.entry):
                raise TypeError(str(error)) from None
            member = error.entry
        else:
            return by_type(matrix, matrix.entries, wanted)
        return _in_ring(array, member, skew)

    return arrays.each(given, arrays.unless_not_finite(of_one, skew, check_finite, math.nan))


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
    arrays.check_finite_option(check_finite)
    wanted = None if digits is None else arguments.digits(digits)
    given = _read(a, wanted, skew)
    if isinstance(given, Floats) or (isinstance(given, Band) and _is_floating(given, wanted)):
        return SlogpfResult(*floats.pfaffians(given, skew, check_finite, logarithms=True))
    read: Callable[[NDArray[Any]], Matrix | SparseMatrix]
    if isinstance(given, Band):
        values, read = given.values, lambda _: SparseMatrix(given, skew)
    else:
        values, read = given, matrices.reader(given, skew)
    of_one = arrays.unless_not_finite(
        lambda array: certified.sign_and_log(read(array), wanted), skew, check_finite, (math.nan, math.nan)
    )
    if values.ndim <= 2:
        return SlogpfResult(*of_one(values))
    pairs = arrays.each(values, of_one)
    return SlogpfResult(*(np.array([pair[k] for pair in pairs.flat]).reshape(pairs.shape) for k in (0, 1)))


def _gradient(matrix: Matrix, digits: int | None) -> NDArray[Any]:
    entries, size = matrix.entries, matrix.entries.size
    if digits is None and matrix.is_exact:
        with progress.task():
            upper: list[Any] = [matrix.exact_result(real) for real, _ in entries.exact_gradient()]
        zero: Any = matrix.exact_result(Fraction(0))
    else:
        numbers = certified.many_parts(entries, entries.gradient, entries.exact_gradient, digits or matrix.digits)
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
    arrays.check_skew(skew)
    arrays.check_finite_option(check_finite)
    stack, wanted = arrays.square(a), None if digits is None else arguments.digits(digits)
    if wanted is None and (machine_floats := floats.read(stack)) is not None:
        return floats.gradients(machine_floats, skew, check_finite)
    limits.check("memory", stack.size * _BYTES_PER_BOXED_RESULT, "the memory of the gradient")
    read = matrices.reader(stack, skew)
    unknown = np.full(stack.shape[-2:], math.nan, dtype=object)
    of_one = arrays.unless_not_finite(lambda array: _gradient(read(array), wanted), skew, check_finite, unknown)
    gradients: NDArray[Any] = arrays.each(stack, of_one, stack.shape[-2:])
    return gradients
