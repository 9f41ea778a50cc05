from collections.abc import Sequence

from halfline._core.real import Exact, Number

def eigenfunction(
    y: Sequence[int], w: Sequence[tuple[Exact, Exact]], rates: tuple[Exact, Exact], precision: int, literal: bool
) -> Number: ...
