"""How much work a call may start, and on how many threads."""

import operator
from dataclasses import dataclass, fields, replace
from fractions import Fraction

from halfline import _core
from halfline.errors import LimitError


@dataclass(frozen=True)
class Limits:
    """The limits of this process. A call that would pass one raises `LimitError` before it starts.

    Attributes
    ----------
    time : int
        The time; and its product with a rate, for the methods whose cost follows that.
    digits : int
        The digits asked for, and those of an exact argument. The working precision stays within 16 bits for each.
    particles : int
        The length of a configuration, and the rows that a Pfaffian eliminates.
    sites : int
        The modulus of a site, a label, and the number of sites or points in one argument.
    matrix_size : int
        The rows of a dense matrix.
    memory : int
        The estimated bytes for one stage of a call.
    work : int
        The estimated machine operations for one stage of a call. The default is about an hour.

    Examples
    --------
    >>> previous = set_limits(Limits(memory=2**33))
    >>> _ = set_limits(previous)
    """

    time: int = 2 * 10**7
    digits: int = 10**5
    particles: int = 10**4
    sites: int = 10**6
    matrix_size: int = 2 * 10**4
    memory: int = 2**31
    work: int = 10**13


# What the core's word sizes allow.
_CEILINGS = Limits(time=10**8, digits=10**7, particles=10**7, sites=10**8, matrix_size=10**6, memory=2**60, work=2**80)
_MOST_THREADS = 1024
_current = Limits()


def get_limits() -> Limits:
    """The limits now in force.

    Returns
    -------
    Limits

    Examples
    --------
    >>> get_limits().digits
    100000
    """
    return _current


def set_limits(limits: Limits | None = None, /, **changes: float) -> Limits:
    """Change the limits of this process.

    Parameters
    ----------
    limits : Limits, optional
        Replaces all of them.
    **changes : int or float
        New values for some, under the names that they have in `Limits`.

    Returns
    -------
    Limits
        The ones before, with which you can restore them.

    Raises
    ------
    TypeError
        If a name is no limit.
    ValueError
        If a value is below 1, or above what the core's integers can hold.

    Examples
    --------
    >>> previous = set_limits(memory=8e9)
    >>> set_limits(previous).memory
    8000000000
    """
    global _current
    if not isinstance(limits, Limits | None):
        raise TypeError(f"limits must be a Limits, not {type(limits).__name__}")
    values = {field.name: getattr(limits or _current, field.name) for field in fields(Limits)}
    if unknown := changes.keys() - values.keys():
        raise TypeError(f"{min(unknown)} is no limit; the limits are {', '.join(values)}")
    for name, value in (values | changes).items():
        if not isinstance(value, int | float):
            raise TypeError(f"the limit on {name} must be a number, not {type(value).__name__}")
        if not 1 <= value <= getattr(_CEILINGS, name):
            raise ValueError(f"the limit on {name} must be between 1 and {getattr(_CEILINGS, name):.0e}")
        values[name] = int(value)
    previous, _current = _current, replace(_current, **values)
    _core.set_limits(_current)
    return previous


def check(limit: str, amount: float | Fraction, what: str) -> None:
    """Refuse `what` if its amount is past the limit of this name."""
    if amount > (most := getattr(_current, limit)):
        raise LimitError(
            f"{what} is past the limit of {most:,} on {limit}; "
            f"ask for less, or raise it with halfline.set_limits({limit}=...)"
        )


def set_threads(count: int | None) -> None:
    """Choose how many threads a call computes on. No certified or exact result, and no sample, depends on it.

    Parameters
    ----------
    count : int or None
        None, the default, stands for every core.

    Raises
    ------
    ValueError
        If the count is outside 1..1024.

    Examples
    --------
    >>> set_threads(1)
    >>> get_threads()
    1
    >>> set_threads(None)
    """
    if count is not None and not hasattr(count, "__index__"):
        raise TypeError(f"the number of threads must be an integer or None, not {type(count).__name__}")
    if count is not None and not 1 <= operator.index(count) <= _MOST_THREADS:
        raise ValueError(f"the number of threads must be between 1 and {_MOST_THREADS}")
    _core.set_threads(count or 0)


def get_threads() -> int:
    """The number of threads that a call computes on.

    Returns
    -------
    int

    Examples
    --------
    >>> get_threads() >= 1
    True
    """
    return _core.threads()


set_limits()
