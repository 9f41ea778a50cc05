"""The `halfline` command."""

import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from halfline import limits, progress
from halfline.cli import commands, limit_laws, lists, options, pictures
from halfline.cli.reports import AgainstTime, Report
from halfline.errors import CostWarning, LimitError, PrecisionError
from halfline.inputs import arguments
from halfline.laws.models import ASEP

# A shell reports a process that a signal ended as 128 plus the signal's number.
_INTERRUPTED, _BROKEN_PIPE = 128 + 2, 128 + 13


def _tell(message: object) -> None:
    print(f"halfline: {options.in_flags(str(message))}", file=sys.stderr)


def _configure(given: Namespace) -> None:
    if given.threads is not None:
        limits.set_threads(arguments.integer(given.threads, "--threads"))
    for name, _, value in (text.partition("=") for text in given.limit):
        limits.set_limits(None, **{name: arguments.integer(value, f"the limit on {name}")})
    if given.no_progress:
        progress.set_progress(False)


def _at_one_time(given: Namespace) -> tuple[Report, Any]:
    command = commands.COMMANDS[given.command]
    (t,) = lists.reals(given.time.replace(" ", ""), "--time", arguments.time)
    law = ASEP(given.alpha, given.q, given.gamma).at(t, lists.start(given.initial))
    question = commands.question(command, given)
    figure = pictures.empty_figure(given, command.report.has_picture and commands.event(given) is None)
    if getattr(given, "with_limit", False):
        # If no limit law is known, say so before the long computation.
        law.limit()
    return commands.answer(given, law, question), figure


def _against_time(given: Namespace) -> tuple[Report, Any]:
    command, times = commands.COMMANDS[given.command], lists.reals(given.time, "--time", arguments.time)
    if not command.report.takes_several_times:
        raise ValueError(f"{given.command} takes one time; simulate takes several")
    if getattr(given, "with_limit", False):
        raise ValueError("--with-limit draws the law at one time, and --time has several")
    model, start = ASEP(given.alpha, given.q, given.gamma), lists.start(given.initial)
    first, question = model.at(times[0], start), commands.question(command, given)
    figure, rows = pictures.empty_figure(given, has_picture=True), {}
    with progress.task():
        # The longest time goes first: if any is past a limit, it is that one.
        for t in progress.steps(sorted(set(times), reverse=True)):
            report = commands.answer(given, model.at(t, first.initial), question)
            rows[t] = report.at_this_time()
    return AgainstTime(given, first, report.question | {"t": times}, [rows[t] for t in times]), figure


def _run(argv: Sequence[str] | None) -> None:
    given = options.parse(argv)
    _configure(given)
    if given.command in commands.COMMANDS:
        report, figure = _against_time(given) if lists.is_list(given.time) else _at_one_time(given)
    else:
        report, figure = limit_laws.answer(given), pictures.empty_figure(given, has_picture=True)
    print({"table": report.table, "csv": report.csv, "json": report.json}[given.format](), flush=True)
    if given.format == "csv" and (notice := report.notice()):
        _tell(notice)
    if figure is not None:
        pictures.save(report, figure)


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
