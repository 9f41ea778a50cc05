"""One quantity over a grid of rates, times, starts and arguments, on any executor."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass
from itertools import product
from math import prod
from types import MappingProxyType
from typing import Any, NamedTuple

from halfline import limits, progress
from halfline.inputs import arguments, exact
from halfline.laws import sweep_frames
from halfline.laws.law import Law
from halfline.laws.models import ASEP, TASEP
from halfline.laws.simulation import RandomSource, seed_of
from halfline.laws.starts import Bernoulli, Initial, Periodic, Start, checked_start
from halfline.limits import Limits
from halfline.results import tables
from halfline.storage import Stored

Values = exact.Number | Iterable[exact.Number]

_RATES_AND_TIME = ("alpha", "q", "gamma", "t")
_PROCESS = ("initial", *_RATES_AND_TIME)

_SINGLE_VALUED = {"count", "digits", "first", "given_count", "label", "method", "n", "second", "seed", "site", "size"}
"""The arguments of Law's methods for which a list can only mean an axis of the grid."""


class _Point(NamedTuple):
    alpha: Any
    q: Any
    gamma: Any
    t: Any
    value: Any = None
    error: str | None = None


# Not a dataclass: pandas would take a Distribution inside one apart.
class SweepPoint(Stored, _Point):
    """One point of a sweep: the named tuple `(alpha, q, gamma, t, value, error)`, with two more attributes.

    Attributes
    ----------
    alpha, q, gamma, t
        As they were given.
    value
        The quantity, or None if the point failed.
    error : str or None
        Why it failed.
    initial : tuple of int, Periodic or Bernoulli
        The start. It is None in a pickle of release 0.1.0.
    arguments : mapping
        The values here of those arguments of the quantity that vary.

    Examples
    --------
    >>> point = sweep("count_probability", count=[0, 1], alpha=1, t=1, digits=5)[0]
    >>> print(point.t, point.arguments, point.value)
    1 {'count': 0} 0.36788
    """

    initial: Start | None = None
    arguments: Mapping[str, Any] = MappingProxyType({})

    def __repr__(self) -> str:
        extras = ({"initial": self.initial} if self.initial else {}) | dict(self.arguments)
        return f"{super().__repr__()[:-1]}{''.join(f', {name}={value!r}' for name, value in extras.items())})"

    def _state(self) -> dict[str, Any]:
        return self._asdict() | {"initial": self.initial, "arguments": dict(self.arguments)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "SweepPoint":
        point = cls(*(state[name] for name in cls._fields))
        point.initial, point.arguments = state.get("initial"), state.get("arguments", {})
        return point


class Sweep(Stored, list[SweepPoint]):
    """The list of points that `sweep` returns.

    Attributes
    ----------
    axes : tuple of str
        The names of what was given as a list, from the one that varies slowest.

    Examples
    --------
    >>> points = sweep("count_probability", 0, alpha=[1, 2], t=[1, 2, 3])
    >>> len(points), points.axes
    (6, ('alpha', 't'))
    """

    def __init__(self, points: Iterable[SweepPoint] = (), axes: Iterable[str] = ()) -> None:
        super().__init__(points)
        self.axes = tuple(axes)

    def to_pandas(self) -> Any:
        """A tidy `pandas.DataFrame` of floats, ready for `plot(x="t")`, `groupby` and `pivot`.

        Returns
        -------
        pandas.DataFrame
            It has a column for each axis and for `t`. Starts that vary are text in `initial`, and numbers in
            `initial_density`, `initial_period` and `initial_first`, or `initial_count`. The other columns are these:

            ================  ==========================================================
            A number          `value`
            A Distribution    `mean`, `variance`, `skewness`, `kurtosis`
            A Profile         `site`, `density`, in a row for each site
            A Simulation      `mean`, `mean_error`, `variance`, of the number entered
            A Limit           `law`, `centre`, `scale`, and beyond site 1 `regime`
            A dict or tuple   One for each member
            ================  ==========================================================

            A point that failed, or whose moments do, has NaN in them, and its message in the column `error`.

        Raises
        ------
        ImportError
            If pandas is not installed.
        ValueError
            If a value has a part with the name of an axis.

        Examples
        --------
        >>> sweep("count_distribution", alpha="7/10", t=[50, 100]).to_pandas()[["t", "mean"]].round(1)
             t  mean
        0   50  15.2
        1  100  28.8
        """
        axes = self.axes if "t" in self.axes else (*self.axes, "t")
        rows = [row for point in self for row in _rows(point, axes)]
        found = dict.fromkeys(name for row in rows for name in row)
        starts = ["initial", *(name for name in sweep_frames.START_COLUMNS if name in found)]
        names = dict.fromkeys([*(starts if "initial" in axes else ()), *axes, *sorted(found, key="error".__eq__)])
        return tables.frame({name: [sweep_frames.number(row.get(name)) for row in rows] for name in names})

    def _state(self) -> dict[str, Any]:
        return {"points": list(self), "axes": self.axes}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> "Sweep":
        return cls(**state)


def _message(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _rows(point: SweepPoint, axes: tuple[str, ...]) -> list[dict[str, Any]]:
    parameters = point._asdict() | dict(point.arguments)
    place = sweep_frames.start_columns(point.initial) if "initial" in axes else {}
    place |= {name: sweep_frames.parameter(parameters[name]) for name in axes if name != "initial"}
    if point.error is not None:
        return [place | {"error": point.error}]
    try:
        columns = sweep_frames.columns(point.value)
    except Exception as error:
        # Moments are computed only now, and may fail as the point itself might have.
        return [place | {"error": _message(error)}]
    if shared := columns.keys() & place.keys():
        raise ValueError(f"{min(shared)} names both an axis of the sweep and a part of its values; rename one")
    return [place | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@dataclass(frozen=True)
class _Task:
    quantity: str | Callable[..., Any]
    args: tuple[Any, ...]
    keywords: dict[str, Any]
    limits: Limits

    def __call__(self, place: dict[str, Any]) -> Any:
        # A worker in another process has not seen the caller's limits.
        if limits.get_limits() != self.limits:
            limits.set_limits(self.limits)
        model = ASEP(place["alpha"], place["q"], place["gamma"])
        law = (model if model.q or model.gamma else TASEP(model.alpha)).at(place["t"], place["initial"])
        function = getattr(Law, self.quantity) if isinstance(self.quantity, str) else self.quantity
        return function(law, *self.args, **self.keywords | _own_arguments(place))


def _own_arguments(place: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in place.items() if name not in _PROCESS}


def _seeded(place: dict[str, Any], task: _Task) -> dict[str, Any]:
    """Each point's seed is drawn here: workers would get copies of a generator, and all draw the same."""
    seed = place.get("seed", task.keywords.get("seed"))
    is_to_be_drawn = isinstance(task.quantity, str) and isinstance(seed, RandomSource)
    return place | {"seed": seed_of(seed)} if is_to_be_drawn else place


def _starts(initial: Any) -> tuple[list[Start], bool]:
    """The starts, and whether they came as a list of starts: the members of a single one are numbers."""
    members = arguments.items(initial, "initial", "sites") if arguments.is_many(initial) else initial
    is_list = isinstance(members, list) and any(
        isinstance(member, Periodic | Bernoulli) or arguments.is_many(member) for member in members
    )
    return [checked_start(start) for start in (members if is_list else [members])], is_list


def _named(method: str, args: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """The arguments of a method of Law, all by name if they fit its signature. If not, each point will say why."""
    try:
        bound = inspect.signature(getattr(Law, method)).bind_partial(None, *args, **keywords)
    except TypeError:
        return args, keywords
    return (), dict(list(bound.arguments.items())[1:])


def _submitted(executor: Executor, task: _Task, place: dict[str, Any]) -> "Future[Any]":
    try:
        return executor.submit(task, place)
    except RuntimeError as error:
        # A pool that lost a worker refuses the later points; the earlier ones are kept.
        failed: Future[Any] = Future()
        failed.set_exception(error)
        return failed


def _evaluated(task: _Task, grid: list[dict[str, Any]], executor: Executor | None) -> list[SweepPoint]:
    futures, points = list[Future[Any]](), []
    try:
        futures.extend(_submitted(executor, task, place) for place in grid if executor is not None)
        with progress.task():
            for number, place in enumerate(progress.steps(grid)):
                try:
                    value, failure = futures[number].result() if futures else task(place), None
                except (Exception, CancelledError) as error:
                    value, failure = None, _message(error)
                outcome = {"value": value, "error": failure, "arguments": _own_arguments(place)}
                points.append(SweepPoint._from_state(place | outcome))
    finally:
        for future in futures:
            future.cancel()
    return points


def _varied(vary: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    if vary is None:
        return {}
    if not isinstance(vary, Mapping) or not all(isinstance(name, str) for name in vary):
        raise TypeError(f'vary must map names to lists, as in {{"site": [1, 5]}}, not be {exact.brief(vary)}')
    for name in vary:
        if name in _PROCESS:
            raise ValueError(f"{name} needs no vary: give it a list, as in {name}=[...]")
        if name in keywords:
            raise ValueError(f"{name} is given both in vary and by itself")
    return dict(vary)


def sweep(
    quantity: str | Callable[..., Any],
    *args: Any,
    alpha: Values,
    t: Values,
    q: Values = 0,
    gamma: Values = 0,
    initial: Initial | Iterable[Initial] = (),
    vary: Mapping[str, Iterable[Any]] | None = None,
    executor: Any = None,
    **keywords: Any,
) -> Sweep:
    """A quantity at every combination of the starts, rates, times and arguments that are given as lists.

    Parameters
    ----------
    quantity : str or function
        The name of a method of `Law`, or a function whose first argument is a law.
    *args, **keywords
        They go to the quantity. If it is named, a list in place of a single number, as in `site=[1, 5]`, varies.
    alpha, t, q, gamma : number or list of numbers
    initial : start or list of starts
        `[2, 4]` is one start, and `[(), (2, 4), Periodic(2)]` is three.
    vary : mapping, optional
        Lists of values for any other arguments of the quantity, by name.
    executor : concurrent.futures.Executor or Dask client, optional
        Where the points run. By default they run here, in turn.

    Returns
    -------
    Sweep
        A list of `SweepPoint`, which also has `to_pandas()`. The start varies slowest, then come `alpha`, `q`,
        `gamma`, `t` and the quantity's arguments.

    Raises
    ------
    ValueError, TypeError
        If the quantity, a start, `vary` or the executor is not what it should be.
    LimitError
        If the grid has more points than the limit on sites.

    Warns
    -----
    UserWarning
        If a point fails. It then has its `error` set, and the others keep their values.

    Examples
    --------
    >>> [str(point.value) for point in sweep("count_probability", 0, alpha=[1, 2], t=1, digits=5)]
    ['0.36788', '0.13534']
    >>> sweep("probability", vary={"x": [(), (1,)]}, alpha=1, t=1).to_pandas().round(3)
          x  t  value
    0    ()  1  0.368
    1  (1,)  1  0.368
    """
    if not callable(getattr(Law, quantity, None) if isinstance(quantity, str) else quantity):
        raise ValueError(f"quantity must name a method of Law or be a function of a law, not {exact.brief(quantity)}")
    executor = executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")

    (starts, start_varies), listed = _starts(initial), list[str]()
    if isinstance(quantity, str):
        args, keywords = _named(quantity, args, keywords)
        listed = [name for name, value in keywords.items() if name in _SINGLE_VALUED and arguments.is_many(value)]
    own = _varied(vary, keywords) | {name: keywords[name] for name in listed}
    process = dict(zip(_RATES_AND_TIME, (alpha, q, gamma, t), strict=True))
    varying = {name: values for name, values in process.items() if arguments.is_many(values)} | own
    axes: dict[str, list[Any]] = {"initial": starts} | {name: [value] for name, value in process.items()}
    axes |= {name: arguments.items(values, name, "sites") for name, values in varying.items()}
    limits.check("sites", prod(map(len, axes.values())), "the number of points in the grid")

    task = _Task(quantity, args, {name: keywords[name] for name in keywords if name not in own}, limits.get_limits())
    grid = [dict(zip(axes, place, strict=True)) for place in product(*axes.values())]
    points = _evaluated(task, [_seeded(place, task) for place in grid], executor)
    if failures := [point.error for point in points if point.error]:
        warnings.warn(f"{len(failures)} of {len(points)} points failed, the first with {failures[0]}", stacklevel=2)
    return Sweep(points, ("initial", *varying) if start_varies else varying)
