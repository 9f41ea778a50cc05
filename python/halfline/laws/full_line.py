"""TASEP on all integers: the half-line with no entries, moved so far right that its end does not matter."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from halfline.balls.ball import Ball
from halfline.inputs import arguments
from halfline.inputs.arguments import Sites
from halfline.inputs.exact import Number, literal
from halfline.laws.law import Law
from halfline.laws.models import TASEP, one_time
from halfline.laws.variables import LawVariable, variable_of
from halfline.results.distribution import Distribution
from halfline.storage import Stored


@dataclass(frozen=True)
class FullLineTASEP(Stored):
    """Finitely many particles on all the integers, each jumping right at rate 1 onto an empty site.

    Examples
    --------
    >>> print(FullLineTASEP().at(1, initial=[0]).probability([0], digits=6))
    0.367879
    """

    def at(
        self, t: Number | None = None, initial: Iterable[int] | None = None, *, time: Number | None = None
    ) -> "FullLineLaw":
        """The law of the process at one time.

        Parameters
        ----------
        t, time : number
            The time, under either name.
        initial : iterable of int
            The sites that are occupied at time 0. They may be negative.

        Returns
        -------
        FullLineLaw

        Raises
        ------
        ValueError
            If the time is negative, or a site is repeated.

        Examples
        --------
        >>> FullLineTASEP().at(2, initial=[-1, 0])
        FullLineTASEP().at(t=2, initial=(0, -1))
        """
        if initial is None:
            raise TypeError("nothing enters the full line, so it needs its initial sites, as in .at(10, [0, -1])")
        sites = arguments.configuration(initial, "initial", least=None)
        return FullLineLaw(self, arguments.time(one_time(t, time)), sites)


@dataclass(frozen=True, repr=False)
class FullLineLaw(Stored):
    """The law of TASEP on the full line at one time, as `FullLineTASEP().at(t, initial)` gives it.

    Attributes
    ----------
    t : Fraction
        The time.
    initial : tuple of int
        The start, from right to left. Label 1 is the rightmost particle.

    Examples
    --------
    >>> import halfline as hl
    >>> hl.FullLineTASEP().at(2, initial=[-1, 0]).initial
    (0, -1)
    """

    model: FullLineTASEP
    t: Fraction
    initial: Sites

    def __repr__(self) -> str:
        return f"FullLineTASEP().at(t={literal(self.t)}, initial={self.initial})"

    def _moved(self, labels: int) -> tuple[Law, int]:
        """The first labels, which never feel the others, with the last at site 2; and how far they were moved."""
        shift = 2 - min(self.initial[:labels], default=2)
        return TASEP(0).at(self.t, [site + shift for site in self.initial[:labels]]), shift

    def probability(self, x: Iterable[int], *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability of a whole configuration, by Schütz's determinant (the paper's Corollary 3.8).

        Parameters
        ----------
        x : iterable of int
            The occupied sites, in any order.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Ball

        Raises
        ------
        ValueError
            If a site is repeated.

        Examples
        --------
        >>> import halfline as hl
        >>> line = hl.FullLineTASEP().at(2, initial=[0, -1])
        >>> print(line.probability([2, 0], digits=6))
        0.117020
        """
        sites, (law, shift) = arguments.configuration(x, "x", least=None), self._moved(len(self.initial))
        if sites and sites[-1] + shift < 1:
            return law.probability((1,), digits=digits, method=method)
        return law.probability([site + shift for site in sites], digits=digits, method=method)

    def survival(self, above: Mapping[int, int], *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability that some particles are all past given sites.

        Parameters
        ----------
        above : mapping of int to int
            `{k: a}` asks for `X(k) > a`.
        digits : int
            The significant digits, all of them certified.
        method : str
            With "fredholm" it is the paper's Corollary 5.9: here K₂₂ = 0, so `Pf(J − K)` is `det(I − K₁₂)`.

        Returns
        -------
        Ball

        Raises
        ------
        ValueError
            If there is no particle with one of the labels.

        Examples
        --------
        >>> import halfline as hl
        >>> line = hl.FullLineTASEP().at(2, initial=[0, -1])
        >>> print(line.survival({2: -1}, digits=6))
        0.593994
        """
        thresholds = arguments.thresholds(above, len(self.initial))
        law, shift = self._moved(labels := max(thresholds, default=0))
        moved = {label: site + shift for label, site in thresholds.items()}
        return law.survival(moved, given_count=labels, digits=digits, method=method)

    def position_distribution(self, label: int, *, digits: int = 15, method: str = "auto") -> Distribution:
        """The law of one particle's site.

        Parameters
        ----------
        label : int
            Label 1 is the rightmost particle.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Distribution

        Raises
        ------
        ValueError
            If there is no particle with that label.

        Examples
        --------
        >>> import halfline as hl
        >>> line = hl.FullLineTASEP().at(2, initial=[0, -1])
        >>> print(line.position_distribution(2, digits=6).mean())
        -0.146512
        """
        keywords = {"label": arguments.label(label, len(self.initial)), "method": method}
        return self._random_variable("position_distribution", keywords).distribution(arguments.digits(digits))

    def _random_variable(self, quantity: str, keywords: dict[str, Any]) -> LawVariable:
        law, shift = self._moved(keywords["label"])
        moved = variable_of(law, quantity, keywords)
        return replace(moved, shift=-shift, source=(self, quantity, keywords))
