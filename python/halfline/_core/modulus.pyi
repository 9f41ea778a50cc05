from fractions import Fraction
from typing import Any

def modular_pfaffian(source: Any, reader: Any, modulus: int) -> Fraction: ...
