"""The commands: what each takes, what it asks of a law, and how it reports the answer."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from halfline.cli import lists, reports
from halfline.inputs import arguments
from halfline.laws.law import Law
from halfline.laws.simulation import seed_of


@dataclass(frozen=True)
class Subject:
    """The words after a command, which can also be given as an option."""

    metavar: str
    flags: tuple[str, ...]
    meaning: str
    read: Callable[[str], dict[str, Any]]
    """Gives the keyword arguments that the words stand for."""
    default: str | None = None


@dataclass(frozen=True)
class Command:
    summary: str
    example: str
    method: str
    """The method of `Law` that answers it."""
    report: type[reports.Report]
    subject: Subject | None = None
    options: tuple[str, ...] = ("digits", "method")
    """Those options that are arguments of the method."""


def _configuration(text: str) -> dict[str, Any]:
    return {"x": arguments.configuration(lists.sites(text, "the configuration"), "the configuration")}


def _thresholds(text: str) -> dict[str, Any]:
    return {"above": arguments.thresholds(lists.pairs(text, "the thresholds", "LABEL:SITE, as in 1:6,3:2"))}


def _states(text: str) -> dict[str, Any]:
    given = lists.pairs(text, "the states", "SITE:STATE, with 1 for occupied and 0 for empty, as in 2:1,3:0")
    states = {arguments.site(site): arguments.integer(state, "a site's state") for site, state in given.items()}
    if len(states) < len(given):
        raise ValueError("a site is repeated in the states")
    return {"states": states}


def _two_sites(text: str) -> dict[str, Any]:
    if len(sites := lists.sites(text, "the sites")) != 2:
        raise ValueError(f"covariance needs two sites, as in 5,9, not {len(sites)}")
    return {"first": sites[0], "second": sites[1]}


def _size(text: str) -> dict[str, Any]:
    return {"size": arguments.integer(text, "the size", 0)}


COMMANDS = {
    "count": Command(
        "the law of the number of particles", "--alpha 0.7 --time 100", "count_distribution", reports.OfDistribution
    ),
    "entered": Command(
        "the law of the net number of particles that came in",
        "--alpha 1 --initial periodic:2 --time 10,20,..,50",
        "entered_distribution",
        reports.OfDistribution,
    ),
    "position": Command(
        "the law of a particle's site; 0 until it enters",
        "2 --alpha 0.7 --time 10 --format csv",
        "position_distribution",
        reports.OfDistribution,
        Subject("LABEL", ("--label",), "1 is the rightmost", lambda text: {"label": arguments.label(text)}),
        ("given_count", "digits", "method"),
    ),
    "height": Command(
        "the law of the height at a site",
        "5 --alpha 1 --time 20 --digits 30 --format json",
        "height_distribution",
        reports.OfDistribution,
        Subject("SITE", ("--site",), "the site", lambda text: {"site": arguments.site(text)}),
        ("given_count", "digits", "method"),
    ),
    "density": Command(
        "the probability that each site is occupied",
        "1..30 --alpha 0.3 --time 20 --plot density.png",
        "density",
        reports.OfProfile,
        Subject("SITES", ("--sites",), "a list such as 1..30", lambda text: {"sites": lists.sites(text, "the sites")}),
        ("given_count", "digits", "method"),
    ),
    "probability": Command(
        "the probability of a configuration",
        "4,2,1 --alpha 1/2 --q 1/5 --time 1 --initial 2,1",
        "probability",
        reports.OfProbability,
        Subject("SITES", ("--sites", "--x", "--final"), 'the occupied sites, or "()"', _configuration),
    ),
    "survival": Command(
        "the probability that particles are beyond sites",
        "1:6,3:2 --alpha 0.7 --time 10 --given-count 4",
        "survival",
        reports.OfProbability,
        Subject("LABEL:SITE", ("--above",), "each label, and the site that it has passed", _thresholds),
        ("count", "given_count", "digits", "method"),
    ),
    "occupation": Command(
        "the probability that some sites are occupied and others empty",
        "2:1,3:0 --alpha 0.7 --time 10",
        "occupation",
        reports.OfProbability,
        Subject("SITE:STATE", ("--states",), "each site, and 1 for occupied or 0 for empty", _states),
    ),
    "covariance": Command(
        "the covariance of the heights at two sites",
        "2,5 --alpha 0.7 --time 10",
        "height_covariance",
        reports.OfCovariance,
        Subject("SITE", ("--sites",), "the two sites", _two_sites),
    ),
    "limit": Command(
        "the limit law of the number entered or of a height, with its centre and scale",
        "--alpha 1/2 --time 1e6 --site 1e4",
        "limit",
        reports.OfLimit,
        options=("site",),
    ),
    "simulate": Command(
        "the number entered, or the density, in many simulated runs",
        "1000 --alpha 1 --q 1/2 --initial bernoulli:0.3 --time 20 --sites 1..10 --seed 1",
        "simulate",
        reports.OfSimulation,
        Subject("SIZE", ("--size",), "the number of runs (default 10000)", _size, default="10000"),
        ("sites", "times", "seed"),
    ),
    "sample": Command(
        "simulated configurations",
        "10 --alpha 0.5 --q 0.2 --gamma 0.1 --time 50 --seed 1",
        "sample",
        reports.OfSamples,
        Subject("SIZE", ("--size",), "how many (default 1)", _size, default="1"),
        ("seed",),
    ),
}

EVENTS = {"equals": "probability", "at_most": "cdf", "more_than": "sf"}
"""The options that ask a distribution for one probability, and the methods of `Distribution` that give it."""

_READERS: dict[str, Callable[[str], Any]] = {
    "digits": arguments.digits,
    "method": str,
    "count": arguments.count,
    "given_count": lambda text: arguments.count(text, "given_count"),
    "seed": lambda text: arguments.integer(text, "--seed", 0),
    "site": lambda text: arguments.integer(text, "--site", 1),
    "sites": lambda text: lists.sites(text, "--sites"),
    "times": lambda text: lists.parameter(text, "times"),
}


def question(command: Command, given: Namespace) -> dict[str, Any]:
    """The keyword arguments of the command's method."""
    keywords = {name: _READERS[name](text) for name in command.options if (text := getattr(given, name)) is not None}
    if "seed" in command.options:
        keywords.setdefault("seed", seed_of(None))
    return keywords | (command.subject.read(given.subject) if command.subject else {})


def event(given: Namespace) -> tuple[str, int] | None:
    """Which of `EVENTS` is asked for, and its value."""
    for name in EVENTS:
        if (text := getattr(given, name, None)) is not None:
            return name, arguments.integer(text, f"--{name.replace('_', '-')}")
    return None


def check_has_limit(law: Law, keywords: dict[str, Any]) -> None:
    """If `--with-limit` has nothing to draw, say so before the long computation."""
    if "given_count" in keywords:
        raise ValueError("--with-limit knows no limit with a --given-count")
    if "times" in keywords:
        raise ValueError("--with-limit draws one time, and --times asks for several")
    if keywords.get("sites"):
        law.limit_density(())
    else:
        law.limit(keywords.get("site", 1))


def answer(given: Namespace, law: Law, keywords: dict[str, Any]) -> reports.Report:
    """The report of the command that is given, at one time."""
    command = COMMANDS[given.command]
    if (asked := event(given)) is None:
        return command.report(given, law, keywords, getattr(law, command.method)(**keywords))
    name, value = asked
    if name == "equals" and given.command in ("count", "entered"):
        probability = getattr(law, f"{given.command}_probability")(value, **keywords)
    else:
        probability = getattr(getattr(law, command.method)(**keywords), EVENTS[name])(value)
    return reports.OfProbability(given, law, keywords | {name: value}, probability)
