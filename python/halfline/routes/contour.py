"""Theorem 2.2 on one circle. The quadrature's error is estimated from two node counts, not bounded."""

from halfline import _core
from halfline.arguments import Sites
from halfline.errors import LimitError
from halfline.precision import Effort, Estimate
from halfline.process import Process

MORE_NODES = 6


def probability(process: Process, x: Sites, effort: Effort) -> Estimate:
    transition = (x, process.initial, process.t, process.alpha, process.q)
    nodes = _core.contour_nodes(transition, effort.truncation + 2 * len(x) - 8)
    precision = effort.working(2 * sum(x))
    try:
        fine, coarse = (_core.contour_sum(transition, count, precision) for count in (nodes + MORE_NODES, nodes))
    except LimitError as error:
        raise LimitError(f'the contour needs {nodes} nodes: {error}. method="master" is usually cheaper') from None
    change = (fine.midpoint() - coarse.midpoint()).bound()
    return Estimate([(fine - change).widened(coarse.radius())], change * 2)
