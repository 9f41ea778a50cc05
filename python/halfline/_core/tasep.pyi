from collections.abc import Sequence

from halfline._core.kernel import Kernel
from halfline._core.real import Exact, Real

_Tree = tuple[Sequence[int], Sequence[tuple[int | None, int, bool]]]

def event_probabilities(kernel: Kernel, trees: Sequence[_Tree]) -> list[list[Real]]: ...
def height_exceedances(
    kernel: Kernel,
    density: Exact | None,
    wanted: Sequence[tuple[int, int]],
    precision: int,
    bits: int,
    sharp_from: int | None,
) -> list[list[Real]]: ...
