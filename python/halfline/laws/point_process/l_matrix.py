"""The L of Theorems 4.10 and 4.12, corrected, on finitely many sites."""

from halfline import kernels, limits
from halfline.balls.ball import Ball
from halfline.inputs.arguments import Point
from halfline.linalg.ensembles import LEnsemble
from halfline.routes.process import Process

Place = tuple[str, int] | Point
"""A point `(label, site)`, or `("virtual", k)` for k from 1 to N + M."""


def truncated(process: Process, count: int, bound: int, digits: int) -> LEnsemble:
    particles, sites = len(process.initial), range(1, bound + 1)
    limits.check("matrix_size", 2 * (count * bound + count + particles), "the size of L")
    psi = kernels.Psi(sites, sites, t=process.t, alpha=process.alpha, digits=digits)
    labels = range(1, particles + 1)
    xi = [
        kernels.Xi(count - k, sites, t=process.t, count=count, initial=process.initial, digits=digits) for k in labels
    ]
    virtual: list[Place] = [("virtual", k) for k in range(1, count + particles + 1)]
    physical: list[Place] = [(label, site) for label in range(1, count + 1) for site in sites]

    def upper(first: Place, second: Place) -> list[list[Ball | int]]:
        """L where `first` does not come after `second`."""
        (i, x), (j, y) = first, second
        if isinstance(j, str):
            return [[int(x + 1 == y), 0], [0, 0]]
        if isinstance(i, str):
            return [[0, 0], [int(x == j), -xi[x - count - 1][y - 1] if x > count == j else 0]]
        return [[0, 0], [int(i + 1 == j and x <= y), psi[x - 1][y - 1] if i == j == count else 0]]

    order = {place: k for k, place in enumerate(virtual + physical)}

    def entry(first: Place, second: Place) -> list[list[Ball | int]]:
        if order[first] <= order[second]:
            return upper(first, second)
        return [[-value for value in column] for column in zip(*upper(second, first), strict=True)]

    return LEnsemble(entry, physical, given=virtual)
