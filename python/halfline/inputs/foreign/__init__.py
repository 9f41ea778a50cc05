"""The one place that knows other libraries' numbers and arrays, and reads them without rounding.

It knows NumPy, pandas, Polars, Arrow, PyTorch, SciPy, mpmath, gmpy2, SymPy and python-flint. Apart from NumPy, reading
imports none of them: a value can only have a library's type if the user has imported that library.
"""

# ruff: noqa: F403
from halfline.inputs.foreign.containers import *
from halfline.inputs.foreign.exports import *
from halfline.inputs.foreign.expressions import *
from halfline.inputs.foreign.layouts import *
from halfline.inputs.foreign.scalars import *
