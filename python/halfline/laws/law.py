"""The law of the configuration at one time. Each method checks its arguments, and asks the cheapest route."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from halfline.balls.ball import Ball
from halfline.inputs import arguments, exact
from halfline.inputs.arguments import Sites
from halfline.laws import simulation
from halfline.laws.asymptotics import Limit, hydrodynamics, limit_of
from halfline.laws.point_process import PointProcess
from halfline.laws.simulation import Seed
from halfline.laws.starts import Initial, Rates, Start, checked_start, process_of
from halfline.laws.variables import LawVariable, conditioned, variable_of
from halfline.results.distribution import Distribution
from halfline.results.profiles import Profile
from halfline.results.simulation import Simulation
from halfline.results.trajectory import Trajectory
from halfline.routes.choice import Choice
from halfline.routes.process import Process
from halfline.routes.questions import (
    Density,
    HeightCovariance,
    HeightVariance,
    Occupation,
    Question,
    Survival,
    Transition,
)
from halfline.storage import Stored


@dataclass(frozen=True, init=False, repr=False)
class Law(Stored):
    """The law of the exclusion process at one time, as `model.at(t, initial)` gives it.

    Making a law computes nothing. Each exact quantity raises `ValueError` or `TypeError` for a bad argument or a
    `method` that does not apply, `LimitError` for work past a limit, and `PrecisionError` for digits out of reach.

    Attributes
    ----------
    model : ASEP
        The rates.
    t : Fraction
        The time.
    initial : tuple of int, Periodic or Bernoulli
        The start. A finite one is listed from right to left.

    Examples
    --------
    >>> import halfline as hl
    >>> law = hl.TASEP(0.7).at(10)
    >>> print(law.count_distribution().mean())
    3.69609864803989
    """

    model: Rates
    t: Fraction
    initial: Start

    def __init__(self, model: Rates, t: exact.Number, initial: Initial = ()) -> None:
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "t", arguments.time(t))
        object.__setattr__(self, "initial", checked_start(initial))

    def __repr__(self) -> str:
        return f"{self.model!r}.at(t={exact.literal(self.t)}, initial={self.initial})"

    def probability(self, x: Iterable[int], *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability of a whole configuration.

        Parameters
        ----------
        x : iterable of int
            The occupied sites, in any order. All others are empty.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Ball
            It is exactly 0 if the configuration cannot be reached.

        Raises
        ------
        ValueError
            If the start is infinite, or a site is repeated or below 1.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(1.5, initial=[2, 1]).probability([4, 2, 1], digits=6))
        0.0330811
        """
        self._finite("a whole configuration", "occupation({site: 0 or 1, ...})")
        return self._choice(Transition(arguments.configuration(x, "x")), digits, method).answer()

    def count_probability(self, count: int, *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability that there are exactly so many particles.

        Parameters
        ----------
        count : int
            The number of particles, those of the start included.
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
            If the start is infinite, or the count is negative.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(100).count_probability(3, digits=6))
        7.34469e-25
        """
        self._finite("the count", "entered_probability(n)")
        count = arguments.integer(count, "count", 0)
        variable = self._random_variable("count_distribution", {"method": method})
        return variable.probability_between(count, count, arguments.digits(digits))

    def entered_probability(self, n: int, *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability that exactly so many particles have entered.

        Parameters
        ----------
        n : int
            The particles that came in through the boundary, less those that left. With exits it may be negative.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Ball

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(1000, hl.Periodic(2)).entered_probability(250, digits=6))
        0.0212155
        """
        n = arguments.integer(n, "the number entered")
        variable = self._random_variable("entered_distribution", {"method": method})
        return variable.probability_between(n, n, arguments.digits(digits))

    def survival(
        self,
        above: Mapping[int, int],
        *,
        count: int | None = None,
        given_count: int | None = None,
        digits: int = 15,
        method: str = "auto",
    ) -> Ball:
        """The probability that some particles are all past given sites.

        Parameters
        ----------
        above : mapping of int to int
            `{k: a}` asks for `X(k) > a`. Label 1 is the rightmost particle, and an absent one is at 0.
        count : int, optional
            Ask also that there are exactly so many particles.
        given_count : int, optional
            Condition on there being so many particles.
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
            If the start is infinite, if both counts are given, or if `given_count` is impossible or below a label.

        Examples
        --------
        >>> import halfline as hl
        >>> law = hl.TASEP(0.7).at(10)
        >>> print(law.survival({1: 6, 3: 2}, digits=6), law.survival({1: 6, 3: 2}, given_count=4, digits=6))
        0.534834 0.682545
        """
        process = self._finite("a label", "height_distribution(site)")
        if count is not None and given_count is not None:
            raise ValueError("give count or given_count, not both")
        given = self._condition(given_count)
        fixed = given if count is None else arguments.count(count)
        floors = process.floors(arguments.thresholds(above, given), fixed)
        return self._choice(Survival(floors, fixed, given is not None), digits, method).answer()

    def count_distribution(self, *, digits: int = 15, method: str = "auto") -> Distribution:
        """The law of the number of particles.

        Parameters
        ----------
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
            If the start is infinite. `entered_distribution` serves there.

        Examples
        --------
        >>> import halfline as hl
        >>> count = hl.TASEP(0.7).at(10).count_distribution(digits=6)
        >>> print(count.mean(), count.probability(4))
        3.69610 0.358881
        """
        self._finite("the count", "entered_distribution()")
        return self._distribution("count_distribution", digits, method=method)

    def entered_distribution(self, *, digits: int = 15, method: str = "auto") -> Distribution:
        """The law of the number of particles that have come in through the boundary, less those that left.

        This is the integrated current. From a finite start it is the count less its initial value.

        Parameters
        ----------
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Distribution

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.3).at(100, hl.Bernoulli(0.3)).entered_distribution().mean(digits=6))
        21.0000
        """
        return self._distribution("entered_distribution", digits, method=method)

    def position_distribution(
        self, label: int, given_count: int | None = None, *, digits: int = 15, method: str = "auto"
    ) -> Distribution:
        """The law of one particle's site.

        Parameters
        ----------
        label : int
            Label 1 is the rightmost particle.
        given_count : int, optional
            Condition on there being so many particles.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Distribution
            The value 0 means that the particle is absent.

        Raises
        ------
        ValueError
            If the start is infinite, or `given_count` is impossible or below the label.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(10).position_distribution(2, digits=6).mean())
        5.56603
        """
        self._finite("a label", "height_distribution(site)")
        given = self._condition(given_count)
        label = arguments.label(label, given)
        return self._distribution("position_distribution", digits, label=label, given_count=given, method=method)

    def height_distribution(
        self, site: int, *, given_count: int | None = None, digits: int = 15, method: str = "auto"
    ) -> Distribution:
        """The law of the height at a site.

        From a finite start the height is the number of particles at the site or beyond. From an infinite start it
        is the number entered, less the particles to the left of the site.

        Parameters
        ----------
        site : int
            The site, from 1 on.
        given_count : int, optional
            Condition on there being so many particles. This needs a finite start.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Distribution

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(10).height_distribution(8, digits=6).mean())
        0.962209
        """
        site, given = arguments.site(site, "site"), self._condition(given_count)
        return self._distribution("height_distribution", digits, site=site, given_count=given, method=method)

    def height_covariance(self, first: int, second: int, *, digits: int = 15, method: str = "auto") -> Ball:
        """The covariance of the heights at two sites.

        Parameters
        ----------
        first, second : int
            The sites, in either order. If they are equal, the result is the variance.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Ball
            Where the heights are independent or nearly so, it is a tiny ball around 0.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(20).height_covariance(5, 9, digits=6))
        0.812147
        """
        left, right = sorted(arguments.site(site) for site in (first, second))
        choice = self._choice(HeightCovariance(left, right) if left < right else HeightVariance(left), digits, method)
        if left < right or choice.operations() < math.inf:
            return choice.answer()
        return self.height_distribution(left, digits=digits, method=method).var()

    def density(
        self, sites: int | Iterable[int], *, given_count: int | None = None, digits: int = 15, method: str = "auto"
    ) -> Profile:
        """The probability that a site is occupied, for each of some sites.

        Parameters
        ----------
        sites : int or iterable of int
            Ask for all of them in one call, since they share most of the work.
        given_count : int, optional
            Condition on there being so many particles. This needs a finite start.
        digits : int
            The significant digits, all of them certified.
        method : str
            The method by name, or "auto" for the cheapest one that applies.

        Returns
        -------
        Profile
            A sequence of Balls, in the order of the sites.

        Examples
        --------
        >>> import halfline as hl
        >>> print(*hl.TASEP(0.7).at(10).density([1, 5], digits=6))
        0.551529 0.337457
        """
        digits, given = arguments.digits(digits), self._condition(given_count)
        listed = arguments.items(sites, "sites", "sites") if arguments.is_many(sites) else [sites]
        asked, (process, count) = tuple(arguments.site(site) for site in listed), conditioned(process_of(self), given)
        distinct = tuple(sorted(set(asked)))
        values = dict(zip(distinct, Choice(process, Density(distinct, count), digits, method).answer(), strict=True))
        question = {"digits": digits, "method": method} | ({} if given is None else {"given_count": given})
        return Profile(asked, tuple(values[site] for site in asked), (self, question))

    def occupation(self, states: Mapping[int, int], *, digits: int = 15, method: str = "auto") -> Ball:
        """The probability that some sites are occupied and others empty.

        Parameters
        ----------
        states : mapping of int to int
            For each site, 1 if it is to be occupied and 0 if it is to be empty. The cost grows quickly with their
            number.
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
            If a state is neither 0 nor 1, or a site is below 1.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(1).at(20).occupation({2: 1, 10: 1, 11: 0}, digits=6))
        0.147220
        """
        return self._choice(Occupation(_checked_states(states)), digits, method).answer()

    def limit(self, site: int = 1, *, digits: int = 15) -> Limit:
        """The law that the number entered, or the height at a site, tends to at long times.

        Parameters
        ----------
        site : int
            Site 1 stands for the number entered. Any other needs TASEP, from the empty line, a Bernoulli start or
            `Periodic(2)`.
        digits : int
            Those of the centre and the scale.

        Returns
        -------
        Limit
            `(centre − height) / scale` is near its `law`. docs/guide/limit-laws.md tells how it is chosen.

        Raises
        ------
        ValueError
            If no limit law is known for these rates, this start and this site. The message says why.

        Examples
        --------
        >>> import halfline as hl
        >>> limit = hl.TASEP("1/2").at(16_000).limit()
        >>> print(limit.law, float(limit.centre), float(limit.scale))
        empty(0): GOE 4000.0 10.0
        >>> print(*(hl.TASEP(1).at(10**6).limit(site).law for site in (10**4, 500_000)), sep="; ")
        half_space(0.7936, 79.37); Tracy–Widom GUE
        """
        return limit_of(process_of(self), arguments.integer(site, "site", 1), arguments.digits(digits))

    def limit_density(self, sites: int | Iterable[int]) -> Any:
        """The hydrodynamic profile, which the density tends to on the scale of the time.

        It is the entropy solution of Burgers' equation with the flux `(1 − q)·ρ(1 − ρ)`, between the boundary's density
        and the start's mean density, which is 0 for a finite start. Site s gets its value at `s − 1/2`.

        Parameters
        ----------
        sites : int or iterable of int

        Returns
        -------
        float, or an array of floats in the order of the sites

        Raises
        ------
        ValueError
            If q is 1 or more.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(0.3).at(1000).limit_density([100, 700, 1100]).round(3)
        array([0.3 , 0.15, 0.  ])
        """
        is_many = arguments.is_many(sites)
        listed = arguments.items(sites, "sites", "sites") if is_many else [sites]
        found = hydrodynamics.densities(process_of(self), [arguments.integer(site, "a site", 1) for site in listed])
        return found if is_many else float(found[0])

    def simulate(
        self, size: int, sites: Iterable[int] = (), seed: Seed = None, *, times: Iterable[exact.Number] | None = None
    ) -> Simulation:
        """Statistics of many independent histories, from every start and at all rates.

        Parameters
        ----------
        size : int
            The number of histories.
        sites : iterable of int
            The sites at which to gather the heights and the density.
        seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
            The same seed gives the same result, on any number of threads. By default one is drawn.
        times : iterable of number, optional
            Look at the same histories at these times too, which lie from 0 to `t`. That does not change them.

        Returns
        -------
        Simulation
            Its errors are statistical, and not certified.

        Raises
        ------
        ValueError
            If one of the times is negative or past `t`.

        Examples
        --------
        >>> import halfline as hl
        >>> run = hl.ASEP(1, "1/2").at(20).simulate(1000, sites=[1, 5], seed=1)
        >>> run.density
        array([0.806, 0.475])
        """
        return simulation.simulate(self, size, sites, seed, times)

    def sample(self, size: int, seed: Seed = None) -> list[Sites]:
        """Whole configurations, drawn from the law by exact simulation.

        Parameters
        ----------
        size : int
            The number of configurations.
        seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
            The same seed gives the same result, on any number of threads. By default one is drawn.

        Returns
        -------
        list of tuple of int
            The occupied sites of each, from right to left.

        Raises
        ------
        ValueError
            If the start is infinite. `simulate` serves there.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).sample(2, seed=1)
        [(7, 4), (12, 7, 4, 1)]
        """
        return simulation.sample(self._finite("a whole configuration", "simulate(size, sites)"), size, seed)

    def trajectory(self, frames: int | None = 1000, seed: Seed = None) -> Trajectory:
        """One simulated history.

        Parameters
        ----------
        frames : int or None
            It is seen at the start and after each of so many equal spans of time. With None, after every jump.
        seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
            The same seed gives the same result, on any number of threads. By default one is drawn.

        Returns
        -------
        Trajectory

        Raises
        ------
        ValueError
            If the start is infinite.

        Examples
        --------
        >>> import halfline as hl
        >>> hl.TASEP(1).at(5).trajectory(3, seed=1).configurations
        ((), (1,), (2, 1), (7, 4))
        """
        return simulation.trajectory(self._finite("a whole configuration", "simulate(size, sites)"), frames, seed)

    def point_process(self, count: int) -> PointProcess:
        """TASEP with a given number of particles, as a Pfaffian point process on Gelfand–Tsetlin patterns.

        Parameters
        ----------
        count : int
            The number of particles to condition on.

        Returns
        -------
        PointProcess

        Raises
        ------
        ValueError
            If the model is not TASEP, the start is infinite, or the count is impossible.

        Examples
        --------
        >>> import halfline as hl
        >>> print(hl.TASEP(0.7).at(2).point_process(count=2).correlation([(1, 3), (2, 1)], digits=6))
        0.243938
        """
        if not self._finite("the count", "occupation({site: 0 or 1, ...})").is_tasep:
            raise ValueError("the point process needs q = 0 and gamma = 0; survival(given_count=) works for every rate")
        self._condition(arguments.count(count))
        return PointProcess(self, arguments.count(count))

    def _limit_height(self, sites: list[int]) -> Any:
        """The heights of the hydrodynamic profile, which a simulation draws."""
        return hydrodynamics.heights(process_of(self), sites)

    def _finite(self, subject: str, instead: str) -> Process:
        """The process, for a question about a `subject` that only a finite start has."""
        process = process_of(self)
        if not process.is_finite:
            raise ValueError(f"{subject} has no meaning from the infinite start {self.initial}; use {instead}")
        return process

    def _condition(self, given_count: Any) -> int | None:
        if given_count is None:
            return None
        count = arguments.count(given_count, "given_count")
        process = self._finite("a given count", "the law without given_count").core
        if not process.allows(count):
            cause = f"at least {process.fewest}" if count < process.fewest else f"at most {process.most}"
            raise ValueError(f"cannot condition on the impossible count {count}: there are {cause} particles")
        return count

    def _choice(self, question: Question[Ball], digits: Any, method: Any) -> Choice[Ball]:
        return Choice(process_of(self), question, arguments.digits(digits), method)

    def _distribution(self, quantity: str, digits: Any, **keywords: Any) -> Distribution:
        return self._random_variable(quantity, keywords).distribution(arguments.digits(digits))

    def _random_variable(self, quantity: str, keywords: dict[str, Any]) -> LawVariable:
        return variable_of(self, quantity, keywords)


def _checked_states(states: Any) -> tuple[tuple[int, bool], ...]:
    """Each site and whether it is to be occupied, by increasing site."""
    if not isinstance(states, Mapping):
        raise TypeError(f"states must map sites to 0 or 1, as in {{2: 1, 3: 0}}, not be {exact.brief(states)}")
    checked = {}
    for site, state in states.items():
        value = int(state) if isinstance(state, bool) else arguments.integer(state, "a site's state")
        if value not in (0, 1):
            raise ValueError(f"a site's state must be 1 for occupied or 0 for empty, not {exact.brief(value)}")
        checked[arguments.site(site)] = value == 1
    if len(checked) < len(states):
        raise ValueError("a site is repeated in states")
    return tuple(sorted(checked.items()))
