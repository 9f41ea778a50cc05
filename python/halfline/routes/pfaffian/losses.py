"""Guesses at the bits that each computation loses, so that one pass usually does. No bound rests on them."""

import math

from halfline.inputs import exact
from halfline.routes.process import Process


def _log2_time(process: Process) -> float:
    return max(exact.log2(process.t), -64)


def plain(process: Process, size: int) -> float:
    """In eliminating the rows of this many particles as they are: a fit for t from 0.01 to 2000."""
    log_size, log_t = math.log2(size + 1), _log2_time(process)
    each = max(2.92 * log_size - 4.4 + 1.3 * max(log_size - log_t, 0), 2.35 * log_t - 3.6, 6)
    return size * each + 24


def stalling(process: Process) -> float:
    """About `-log2` of the least likely value on the left of a law: one particle never moves, or none enters."""
    rate = process.alpha if process.starts_empty and process.alpha < 1 else 1
    return 1.45 * float(rate * process.t) + 8


def lagging(process: Process, jumps: int) -> float:
    """The same for a height whose first particle needs so many jumps: that it makes fewer is far likelier."""
    if process.bernoulli is not None or not jumps:
        return stalling(process)
    t = float(process.t)
    too_few_jumps = 1.45 * (t - jumps + jumps * math.log(jumps / t)) + math.log2(t + 1) if jumps < t else 0
    return min(stalling(process), too_few_jumps + 8)


def few_entries(process: Process, entered: int) -> float:
    """The same for no more than this many entries, at a rate above ½."""
    missing_share = 1 - (4 * entered / float(process.t) if 4 * entered < process.t else 1)
    return float(stalling(process) * missing_share**1.5)


def nested(process: Process, levels: int, ahead: int) -> float:
    """In the nested elimination for so many levels, with so many particles in their way."""
    return 0.75 * plain(process, levels) + 2 * ahead + 40


def _slow_entry(process: Process) -> float:
    """For α below ½ a mode that grows by `(1 − α)/α` with each row cancels."""
    return exact.log2(1 / process.alpha - 1) if 2 * process.alpha < 1 else 0


def _uneven_start(process: Process) -> float:
    """From a Bernoulli start, one that grows by the ratio of holes to particles, or by its inverse."""
    return 0 if process.bernoulli is None else abs(exact.log2(1 / process.bernoulli - 1))


def elimination(process: Process, site: int, size: int) -> float:
    """In eliminating the empty line's matrix in the basis that suits it, down to a probability of about `2**-100`."""
    distance = float(site / process.t) if site < process.t else 1
    return max(100 + 3.8 * size * distance, 40 + 2 * size * _slow_entry(process), 70 + size * _uneven_start(process))


def series(process: Process, size: int) -> float:
    """In changing to that basis, and the elimination after it."""
    each = 3 + 0.8 * abs(_log2_time(process) - math.log2(size)) + _slow_entry(process) + _uneven_start(process)
    return 50 + size * each


def first_rows(process: Process) -> float:
    """From a Bernoulli start even they cancel a factor `e^(rt)`."""
    return 32 + 1.45 * float((process.bernoulli or 0) * process.t)
