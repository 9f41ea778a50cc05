"""The one place that knows other libraries' numbers and arrays, and reads them without rounding.

It knows NumPy, pandas, Polars, Arrow, PyTorch, SciPy, mpmath, gmpy2, SymPy and python-flint. Apart from NumPy, reading
imports none of them: a value can only have a library's type if the user has imported that library.
"""

from halfline.inputs.foreign.containers import array, boxed, is_sparse, members, residues, sparse_entries
from halfline.inputs.foreign.exports import Convertible, to_flint, to_mpmath
from halfline.inputs.foreign.expressions import enclosure, expression, is_constant, is_expression
from halfline.inputs.foreign.layouts import Layout, layout
from halfline.inputs.foreign.scalars import (
    Dyadic,
    Measurement,
    check_length,
    dyadic,
    interval,
    is_integer_type,
    is_interval,
    is_irrational_constant,
    is_modular_matrix,
    is_multiprecision,
    is_rational_type,
    is_symbolic,
    machine_float_type,
    measurement,
    modulus,
    non_finite,
    parts,
    plain,
    printed,
)

__all__ = [
    "Convertible",
    "Dyadic",
    "Layout",
    "Measurement",
    "array",
    "boxed",
    "check_length",
    "dyadic",
    "enclosure",
    "expression",
    "interval",
    "is_constant",
    "is_expression",
    "is_integer_type",
    "is_interval",
    "is_irrational_constant",
    "is_modular_matrix",
    "is_multiprecision",
    "is_rational_type",
    "is_sparse",
    "is_symbolic",
    "layout",
    "machine_float_type",
    "measurement",
    "members",
    "modulus",
    "non_finite",
    "parts",
    "plain",
    "printed",
    "residues",
    "sparse_entries",
    "to_flint",
    "to_mpmath",
]
