"""One matrix of numbers, held exactly in the core, and what the types of its entries ask of a result."""

from fractions import Fraction

from halfline._core import Entries
from halfline.inputs import foreign
from halfline.linalg import sources
from halfline.linalg.reader import Reader
from halfline.linalg.sources import Source


class Matrix(Reader):
    """One skew-symmetric matrix.

    Of a sparse one only the exact Pfaffian is kept, from which even its certified Pfaffian comes. Ball elimination
    loses about a bit for each row, and so would need as long a precision, in slower arithmetic.
    """

    def __init__(self, given: Source) -> None:
        source = sources.for_exact_reading(given)
        dtype = given.values.dtype
        # A missing value is either never read or refused.
        kinds = set(map(type, given.values.flat)) - {type(None)} if dtype.kind == "O" else {dtype.type}
        # The core gets an array of complex doubles as Python's own.
        super().__init__({complex} if dtype.char == "D" else kinds)
        self.is_integer = not given.size or all(map(foreign.is_integer_type, kinds))
        self.is_exact = not given.size or all(map(foreign.is_rational_type, kinds))
        self.is_complex |= dtype.kind == "c"
        self.entries = Entries(source, self)

    def exact_result(self, value: Fraction) -> int | Fraction:
        """An integer for a matrix of integers, unless averaging has halved them."""
        return value.numerator if self.is_integer and value.denominator == 1 else value
