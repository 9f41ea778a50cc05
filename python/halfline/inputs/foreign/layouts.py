"""How the common types of long numbers hold their values, so that the core can read a matrix of them by itself."""

from decimal import Decimal
from typing import Any, Literal, NamedTuple

from halfline.inputs.foreign.libraries import is_subclass
from halfline.inputs.foreign.scalars import is_mpf_type

_LEAST_ARB_BITS = 64
"""An `arb` has no precision of its own, and its midpoint may be short only by chance."""


class Layout(NamedTuple):
    """The core reads these attributes."""

    kind: type
    form: Literal["double", "rational", "decimal", "mpf", "arb", "ball"]
    """How a real number of this type, or each part of a complex one, is read."""
    is_complex: bool = False
    """Whether the parts are in `real` and `imag`."""
    precision: int = 0
    """The least bits that a number of this type carries, if it is a multiprecision one."""


def layout(kind: Any) -> Layout | None:
    """The layout of this type, if the core can read it."""
    is_mpc, is_acb = is_subclass(kind, "mpmath.ctx_mp_python", "_mpc"), is_subclass(kind, "flint", "acb")
    if is_mpc or is_mpf_type(kind):
        return Layout(kind, "mpf", is_mpc, kind.context.prec)
    if is_acb or is_subclass(kind, "flint", "arb"):
        return Layout(kind, "arb", is_acb, _LEAST_ARB_BITS)
    rationals = (("flint", "fmpz", "fmpq"), ("gmpy2", "mpz", "mpq"), ("sympy", "Rational"))
    if any(is_subclass(kind, *names) for names in rationals):
        return Layout(kind, "rational")
    return {Decimal: Layout(Decimal, "decimal"), complex: Layout(complex, "double", is_complex=True)}.get(kind)
