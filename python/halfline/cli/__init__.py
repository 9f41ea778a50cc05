"""The `halfline` command."""

import os
import sys
import warnings
from argparse import Namespace
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from halfline import limits, progress
from halfline.cli import commands, limit_laws, lists, options, pictures
from halfline.cli.reports import OfGrid, Report
from halfline.errors import CostWarning, LimitError, PrecisionError
from halfline.inputs import arguments
from halfline.laws.law import Law
from halfline.laws.models import ASEP
from halfline.laws.starts import Initial

Axes = dict[str, list[Fraction]]

_FLAGS = {"alpha": "alpha", "q": "q", "gamma": "gamma", "t": "time"}
"""The parameters that may be lists, from the one that varies slowest, and their options."""

# A shell reports a process that a signal ended as 128 plus the signal's number.
_INTERRUPTED, _BROKEN_PIPE = 128 + 2, 128 + 13


def _tell(message: object) -> None:
    # Where standard error is closed it is None, and `print` would write to standard output.
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"halfline: {options.in_flags(str(message))}", file=sys.stderr)


def _configure(given: Namespace) -> None:
    if given.threads is not None:
        limits.set_threads(arguments.integer(given.threads, "--threads"))
    for name, _, value in (text.partition("=") for text in given.limit):
        limits.set_limits(None, **{name: arguments.integer(value, f"the limit on {name}")})
    if given.no_progress:
        progress.set_progress(False)


def _law(place: Mapping[str, Fraction], start: Initial) -> Law:
    return ASEP(place["alpha"], place["q"], place["gamma"]).at(place["t"], start)


def _on_grid(given: Namespace, axes: Axes, listed: Axes, first: Law, question: dict[str, Any]) -> Report:
    limits.check("sites", prod(map(len, axes.values())), "the number of points in the grid")
    grid, tables = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())], {}
    laws = [_law(place, first.initial) for place in grid]
    with progress.task():
        # The longest time goes first: if any is past a limit, it is that one.
        for law in progress.steps(sorted(dict.fromkeys(laws), key=lambda law: law.t, reverse=True)):
            report = commands.answer(given, law, question)
            tables[law] = report.in_grid()
    # The tables go one below the other, each beside the parameters that it belongs to.
    merged: dict[str, list[Any]] = defaultdict(list)
    for place, law in zip(grid, laws, strict=True):
        height = len(next(iter(tables[law].values())))
        for name, values in {**{name: [place[name]] * height for name in listed}, **tables[law]}.items():
            merged[name] += values
    return OfGrid(given, first, report.question | listed, merged)


def _of_process(given: Namespace) -> tuple[Report, Any]:
    """The report of a command that takes a process, and the empty figure for it."""
    command, texts = commands.COMMANDS[given.command], {name: getattr(given, flag) for name, flag in _FLAGS.items()}
    axes = {name: lists.parameter(text, _FLAGS[name]) for name, text in texts.items()}
    listed = {name: values for name, values in axes.items() if lists.is_list(texts[name])}
    first = _law({name: values[0] for name, values in axes.items()}, lists.start(given.initial))
    question = commands.question(command, given)
    if listed and not command.report.takes_lists:
        raise ValueError(f"{given.command} takes one time and one value of each rate; simulate takes several")
    if listed and given.with_limit:
        raise ValueError(f"--with-limit draws one law, and --{_FLAGS[next(iter(listed))]} has several values")
    if "t" in listed and "times" in question:
        raise ValueError("with --times the histories end at one --time")
    has_picture = bool(listed) or (command.report.has_picture and commands.event(given) is None)
    figure = pictures.empty_figure(given, has_picture, any(listed.get("t", question.get("times", ()))))
    if given.with_limit:
        commands.check_has_limit(first, question)
    return _on_grid(given, axes, listed, first, question) if listed else commands.answer(given, first, question), figure


def _run(argv: Sequence[str] | None) -> None:
    given = options.parse(argv)
    _configure(given)
    if given.command in commands.COMMANDS:
        report, figure = _of_process(given)
    else:
        report, figure = limit_laws.answer(given), pictures.empty_figure(given, has_picture=True)
    # The picture comes first, since the reader of the text may go away. If it fails, the text is still wanted.
    try:
        if figure is not None:
            report.draw(figure)
            figure.axes[0].set_title(report.title())
            figure.savefig(given.plot)
    finally:
        print({"table": report.table, "csv": report.csv, "json": report.json}[given.format](), flush=True)
    if given.format == "csv" and (notice := report.notice()):
        _tell(notice)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Its output goes to standard output, and an error is one line on standard error.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after `halfline`. By default they are the program's own.

    Returns
    -------
    int
        The exit status: 0, or 2 for bad input, 1 for any other refusal, and 130 after Ctrl-C.

    Examples
    --------
    >>> main("count --equals 0 --alpha 1 --time 1 --digits 5".split())
    0.36788
    0
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("once", CostWarning)
            warnings.showwarning = lambda message, *_: _tell(f"warning: {message}")
            _run(argv)
    except BrokenPipeError:
        # The reader has gone; Python must not flush to it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except KeyboardInterrupt:
        _tell("interrupted")
        return _INTERRUPTED
    except (ValueError, TypeError, LimitError, PrecisionError, ImportError, OSError) as error:
        _tell(f"error: {error}")
        return 2 if isinstance(error, ValueError | TypeError) else 1
    return 0
