"""Pfaffians against python-flint's determinants, pfapack and SciPy's LU. A peer's matrix is built off the clock."""

import decimal
import math
import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from typing import Any

import flint
import mpmath
import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg
from measure import agree, peak_memory, race, report, timed
from numpy.typing import NDArray
from pfapack.ctypes import pfaffian as pfapack

import halfline as hl


def _skew(size: int, draw: Callable[[], Any]) -> list[list[Any]]:
    rows = [[0] * size for _ in range(size)]
    for i in range(size):
        for j in range(i + 1, size):
            rows[i][j] = draw()
            rows[j][i] = -rows[i][j]
    return rows


def _fractions(size: int) -> list[list[Fraction]]:
    rng = random.Random(size)
    return _skew(size, lambda: Fraction(rng.randrange(-(2**31), 2**31), rng.randrange(2**30, 2**31)))


def _floats(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    """Scaled so that the Pfaffian stays within the range of a float."""
    rng = np.random.default_rng(shape)
    a = rng.normal(size=shape) if dtype is float else (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2**0.5
    return (a - a.swapaxes(-1, -2)) * (np.e / 2 / shape[-1]) ** 0.5


def _on_threads(count: int, call: Callable[[], Any]) -> Any:
    hl.set_threads(count)
    return call()


def _digits(bits: int) -> int:
    return bits * 30103 // 10**5


def _arb_mat(a: list[list[Fraction]], bits: int) -> Any:
    flint.ctx.prec = bits
    return flint.arb_mat([[flint.fmpq(x.numerator, x.denominator) for x in row] for row in a])


def _kasteleyn(side: int) -> Any:
    """The matrix whose Pfaffian counts the domino tilings of a square board."""
    above = scipy.sparse.diags_array(np.ones(side - 1), offsets=1, dtype=float)
    path, signs = above - above.T, scipy.sparse.diags_array((-1.0) ** np.arange(side))
    return (scipy.sparse.kron(scipy.sparse.eye_array(side), path) + scipy.sparse.kron(path, signs)).tocsc()


def certified() -> None:
    """Certified, from Fractions of 32 bits, one thread, against arb_mat.det, and with all the digits of its bits"""
    hl.set_threads(1)
    for size in (128, 256):
        a = _fractions(size)
        for bits in (256, 1024, 4096):
            peer = _arb_mat(a, bits)
            (ours, value), (theirs, determinant) = race(partial(hl.pfaffian, a, digits=_digits(bits)), peer.det)
            agree((value.to_arb() ** 2).overlaps(determinant))
            report(f"n = {size}, {bits} bits", ours, theirs, 10)


def _long_fractions(size: int, bits: int, seed: int) -> list[list[Fraction]]:
    rng = random.Random(seed)
    return _skew(size, lambda: Fraction(rng.randrange(-(2**bits), 2**bits), rng.randrange(2 ** (bits - 1), 2**bits)))


def entries() -> None:
    """Certified, n = 128, from entries of 256 bits, one thread, against arb_mat.det or acb_mat.det at 256 bits"""
    hl.set_threads(1)
    size, bits = 128, 256
    a, digits = _long_fractions(size, bits, 0), _digits(bits)
    real = _arb_mat(a, bits)
    imaginary = _arb_mat(_long_fractions(size, bits, 1), bits)
    complex_balls = flint.acb_mat(real) + flint.acb_mat(imaginary) * flint.acb(0, 1)

    def each(convert: Callable[[int, int], Any]) -> list[list[Any]]:
        return [[convert(x.numerator, x.denominator) for x in row] for row in a]

    with mpmath.workprec(bits), decimal.localcontext(decimal.Context(prec=digits)):
        # Entries with radii give the digits that those allow. Exact ones are asked for all.
        for form, matrix, wanted, target in [
            ("arb_mat", real, None, 3),
            ("acb_mat", complex_balls, None, 3),
            ("fmpq_mat", flint.fmpq_mat(each(flint.fmpq)), digits, 3),
            ("an mpmath matrix", mpmath.matrix(each(mpmath.fdiv)), digits, 5),
            ("lists of Balls", each(lambda p, q: hl.Ball(Fraction(p, q), digits=digits)), None, 5),
            ("lists of Decimals", each(lambda p, q: decimal.Decimal(p) / q), digits, 5),
            ("lists of Fractions", a, digits, 7),
        ]:
            peer = complex_balls if matrix is complex_balls else real
            call = partial(hl.pfaffian, matrix, digits=wanted)
            (ours, value), (theirs, determinant) = race(call, peer.det, seconds=1.5)
            agree((hl.ComplexBall(value.real, value.imag).to_acb() ** 2).overlaps(flint.acb(determinant)))
            report(f"from {form}", ours, theirs, target)


def large() -> None:
    """Certified, n = 1000 at 256 bits, from floats. The time is also given in LU factorizations of that size"""
    a = _floats((1000, 1000), float)
    statement = "import numpy as np; a = np.random.default_rng(0).normal(size=(1000, 1000))"
    memory = peak_memory(f"{statement}; hl.pfaffian(a - a.T, digits={_digits(256)})")
    for count in sorted({1, hl.get_threads()}):
        call = partial(_on_threads, count, partial(hl.pfaffian, a, digits=_digits(256)))
        (ours, value), (lu, _) = race(call, partial(scipy.linalg.lu_factor, a), seconds=10)
        agree(np.isclose(float(value), pfapack(a), rtol=1e-8, atol=0))
        report(f"threads: {count}", ours, note=f"{ours / lu:.0f} of lu_factor; {memory}")


def threads() -> None:
    """Two threads against one. Two separate one-thread calls at once show what a second core can give"""
    integers = _skew(256, partial(random.Random(1).randrange, -(2**31), 2**31))
    for job, call in [
        ("certified, n = 256, 1024 bits", partial(hl.pfaffian, _fractions(256), digits=_digits(1024))),
        ("exact, n = 256", partial(hl.pfaffian, integers)),
        ("float64, n = 2048", partial(hl.pfaffian, _floats((2048, 2048), float))),
    ]:
        with ThreadPoolExecutor(2) as pool:

            def pair(call: Callable[[], Any] = call, pool: ThreadPoolExecutor = pool) -> list[Any]:
                return [future.result() for future in (pool.submit(call), pool.submit(call))]

            sides = (partial(_on_threads, count, work) for count, work in ((2, call), (1, call), (1, pair)))
            (two, first), (one, second), (both, _) = race(*sides, seconds=10)
        agree(first == second)
        gain = 2 * one / both
        report(job, two, one, round(0.9 * gain, 2), f"two separate calls: {gain:.2f}×")


def exact() -> None:
    """Exact and modulo 998244353, one thread, against python-flint's determinants"""
    hl.set_threads(1)
    a = _skew(128, partial(random.Random(1).randrange, -(2**31), 2**31))
    (ours, value), (theirs, determinant) = race(partial(hl.pfaffian, a), flint.fmpz_mat(a).det)
    agree(value**2 == determinant)
    report("n = 128, 32-bit entries: fmpz_mat", ours, theirs, 3)
    modulus = 998244353
    a = _skew(600, partial(random.Random(1).randrange, modulus))
    peer = flint.nmod_mat(a, modulus)
    # python-flint hands out its entries only as Python objects, which takes longer than its determinant.
    for form, matrix in (("an array", np.array(a)), ("lists", a), ("the nmod_mat", peer)):
        (ours, value), (theirs, determinant) = race(partial(hl.pfaffian, matrix, modulus=modulus), peer.det)
        agree(value**2 == determinant)
        report(f"n = 600, from {form}: nmod_mat", ours, theirs, 1)


def floats() -> None:
    """Floating point, one thread, against pfapack"""
    hl.set_threads(1)
    real = [(size, float) for size in (2, 8, 32, 48, 64, 80, 96, 128, 192, 256, 512, 1024, 2048)]
    for size, dtype in real + [(size, complex) for size in (8, 64, 128, 256, 1024)]:
        a = _floats((size, size), dtype)
        sides = race(partial(hl.pfaffian, a), partial(pfapack, a), partial(scipy.linalg.lu_factor, a))
        (ours, value), (theirs, expected), (lu, _) = sides
        agree(np.isclose(value, expected, rtol=1e-8, atol=0))
        target = 1.5 if size >= 64 and dtype is float else 1
        report(f"{a.dtype}, n = {size}", ours, theirs, target, f"{ours / lu:.2f} of lu_factor's time")
    stack = _floats((10_000, 8, 8), float)
    (ours, values), (theirs, expected) = race(partial(hl.pfaffian, stack), lambda: [pfapack(a) for a in stack])
    agree(np.allclose(values, expected))
    report("10,000 matrices of 8×8", ours, theirs, 20)


def gradients() -> None:
    """The gradient in float64, one thread, against pfapack times NumPy's inverse, which fails at singular matrices"""
    hl.set_threads(1)
    for size in (16, 128, 1024):
        a = _floats((size, size), float)
        (ours, found), (theirs, expected) = race(
            partial(hl.pfaffian_gradient, a), lambda a=a: -pfapack(a) * np.linalg.inv(a)
        )
        agree(abs(found - expected).max() < 1e-8 * abs(expected).max())
        report(f"n = {size}", ours, theirs)


def sparse() -> None:
    """Kasteleyn matrices of square boards. The peer is SciPy's sparse LU, which gives no sign"""
    for side in (100, 200):
        a = _kasteleyn(side)
        (ours, (_, log)), (theirs, factors) = race(partial(hl.slogpf, a), partial(scipy.sparse.linalg.splu, a))
        agree(np.isclose(2 * log, np.log(abs(factors.U.diagonal())).sum(), rtol=1e-10))
        report(f"{side}×{side}, slogpf in float64", ours, theirs)
        ours, tilings = timed(partial(hl.pfaffian, a.astype(int)))
        agree(np.isclose(math.log(abs(tilings)), log, rtol=1e-10))
        report(f"{side}×{side}, the exact number of tilings", ours)


GROUPS = {group.__name__: group for group in (certified, entries, large, threads, exact, floats, gradients, sparse)}
