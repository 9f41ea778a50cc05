"""The models on the half-line."""

from dataclasses import dataclass
from fractions import Fraction

from halfline.inputs import arguments
from halfline.inputs.exact import Number, literal
from halfline.laws.law import Law
from halfline.laws.starts import Initial
from halfline.storage import Stored


def one_time(t: Number | None, time: Number | None) -> Number:
    """The time, which `at` takes under two names."""
    given = [value for value in (t, time) if value is not None]
    if len(given) != 1:
        raise TypeError("the time must be given once, as in .at(10), .at(t=10) or .at(time=10)")
    return given[0]


@dataclass(frozen=True, init=False, repr=False)
class ASEP(Stored):
    """The asymmetric simple exclusion process on the sites 1, 2, 3, ….

    Particles jump to the right at rate 1, onto empty sites only. Rates are exact: a float means the decimal that it
    prints as, and a string such as "1/3" is a fraction.

    Parameters
    ----------
    alpha : number
        The rate at which a particle enters site 1, if that is empty.
    q : number
        The rate of a jump to the left.
    gamma : number
        The rate at which a particle on site 1 exits.

    Raises
    ------
    ValueError
        If a rate is negative, or is not a rational number.

    Examples
    --------
    >>> ASEP(0.7, q="1/3")
    ASEP(alpha='7/10', q='1/3', gamma=0)
    """

    alpha: Fraction
    q: Fraction
    gamma: Fraction

    def __init__(self, alpha: Number, q: Number, gamma: Number = 0) -> None:
        for name, rate in (("alpha", alpha), ("q", q), ("gamma", gamma)):
            object.__setattr__(self, name, arguments.rate(rate, name))

    def at(self, t: Number | None = None, initial: Initial = (), *, time: Number | None = None) -> Law:
        """The law of the process at one time.

        Parameters
        ----------
        t, time : number
            The time, under either name.
        initial : iterable of int, Periodic or Bernoulli
            The sites that are occupied at time 0. By default the line is empty.

        Raises
        ------
        ValueError
            If the time is negative, or a site is repeated or below 1.

        Examples
        --------
        >>> ASEP(1, "1/2").at(10, initial=[2, 4])
        ASEP(alpha=1, q='1/2', gamma=0).at(t=10, initial=(4, 2))
        """
        return Law(self, one_time(t, time), initial)

    def __repr__(self) -> str:
        return f"ASEP(alpha={literal(self.alpha)}, q={literal(self.q)}, gamma={literal(self.gamma)})"


class TASEP(ASEP):
    """The totally asymmetric case of `ASEP`: no jumps to the left, and no exits.

    Parameters
    ----------
    alpha : number
        The rate at which a particle enters site 1, if that is empty.

    Raises
    ------
    ValueError
        If the rate is negative, or is not a rational number.

    Examples
    --------
    >>> print(TASEP(1).at(1).probability((), digits=6))
    0.367879
    """

    def __init__(self, alpha: Number) -> None:
        super().__init__(alpha, 0)

    def __repr__(self) -> str:
        return f"TASEP(alpha={literal(self.alpha)})"
