"""The command line: its options, its help, and errors that say what to write."""

import argparse
import re
import shlex
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from halfline import _core
from halfline.cli import limit_laws, reports
from halfline.cli.commands import COMMANDS, Command
from halfline.routes.choice import METHODS

EXAMPLES = {name: command.example for name, command in COMMANDS.items()} | {"kpz": limit_laws.EXAMPLE}

_YIELDING_FLAGS = ("--all-rows", "--at-most", "--given-count", "--log", "--log-time", "--more-than", "--times")
"""Each yields a shared abbreviation to all other flags and to those before it, so that `--a` or `--l` stays usable."""

_RATES = ("alpha", "q", "gamma")
_LISTS = (*_RATES, "time", "times", "initial", "sites", "named_subject")
"""The options that take several words."""

_FRACTION = re.compile(r"/|(?<!\.)\.(?!\.)")
"""A slash or a decimal point, which a rate may have and a command's own words may not."""

_ABOUT_LISTS = "Each rate, and the time, may be a list: 1..100, or 0.1,0.2,..,1, or 1,10,100,..,1e6."

_METHOD_OPTIONS: dict[str, dict[str, Any]] = {
    "count": {"metavar": "N", "help": "and that there are N particles"},
    "given_count": {"metavar": "N", "help": "given that there are N particles"},
    "digits": {"default": "15", "help": "the certified digits (default 15)"},
    "method": {"default": "auto", "help": f"one of {', '.join(METHODS)} (default auto)"},
    "seed": {"help": "the same seed gives the same samples"},
    "site": {"help": "that of the height at this site, in place of the number entered"},
    "sites": {"nargs": "+", "help": "measure the density on these sites, as in 1..30"},
    "times": {"nargs": "+", "metavar": "T", "help": "look at the same runs at these earlier times too"},
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **options)
        self._given: list[str] = []
        # Otherwise -1/2 and -1e3 would be taken for options, and the error would miss the cause.
        self._negative_number_matcher = re.compile(r"-[0-9.]")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._given = list(args or ())
        return super().parse_known_args(args, namespace)

    def _get_option_tuples(self, option_string: str) -> Any:
        matches = super()._get_option_tuples(option_string)
        ranks = [_YIELDING_FLAGS.index(match[1]) if match[1] in _YIELDING_FLAGS else -1 for match in matches]
        return [match for match, rank in zip(matches, ranks, strict=True) if rank == min(ranks)]

    def error(self, message: str) -> NoReturn:
        # argparse misses a required option before it sees the misspelling.
        flags = (word.partition("=")[0] for word in self._given if word.startswith("--"))
        unknown = [flag for flag in flags if not any(known.startswith(flag) for known in self._option_string_actions)]
        if unknown and "required" in message and self.prog != "halfline":
            message = f"{unknown[0]} is no option, and {message}"
        raise ValueError(f"{message}; see {self.prog} --help")


def _epilog(*names: str) -> str:
    return "examples:\n" + "\n".join(f"  halfline {name} {EXAMPLES[name]}" for name in names)


def _add_process(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the process", _ABOUT_LISTS).add_argument
    add("--alpha", required=True, nargs="+", metavar="RATE", help="the entry rate at site 1, as in 0.7 or 7/10")
    add("--q", default=["0"], nargs="+", metavar="RATE", help="the rate of jumps to the left (default 0)")
    add("--gamma", default=["0"], nargs="+", metavar="RATE", help="the exit rate at site 1 (default 0)")
    add("--time", "-t", "--t", required=True, nargs="+", metavar="T", help="the time")
    starts = "sites such as 4,2,1 or 2,4,..,20; periodic:2; bernoulli:0.3 (default empty)"
    add("--initial", default=[""], nargs="+", metavar="START", help=starts)


def _add_question(parser: argparse.ArgumentParser, command: Command) -> None:
    group = parser.add_argument_group("the question")
    if subject := command.subject:
        group.add_argument("subject", nargs="*", metavar=subject.metavar, help=subject.meaning)
        group.add_argument(*subject.flags, dest="named_subject", nargs="+", metavar=subject.metavar, help="the same")
    for name in command.options:
        group.add_argument(f"--{name.replace('_', '-')}", **_METHOD_OPTIONS[name])
    if command.report is reports.OfDistribution:
        add = group.add_mutually_exclusive_group().add_argument
        add("--equals", metavar="K", help="only the probability of the value K")
        add("--at-most", metavar="K", help="only the probability of K or less")
        add("--more-than", metavar="K", help="only the probability of more than K")


def _add_output(parser: argparse.ArgumentParser, name: str) -> None:
    add = parser.add_argument_group("the output").add_argument
    add("--format", default="table", choices=("table", "json", "csv"), help="its form (default table)")
    if name in COMMANDS and COMMANDS[name].report is reports.OfDistribution:
        add("--all-rows", action="store_true", help="leave out no row, however small its probability")
    add("--plot", metavar="FILE", help="also draw a picture, in the format of the file's suffix")
    add("--log", action="store_true", help="draw it on a logarithmic scale")
    if name in COMMANDS and COMMANDS[name].report.takes_lists:
        add("--log-time", action="store_true", help="draw it against a logarithmic axis of time")
    if name in ("count", "entered", "height", "density", "simulate"):
        add("--with-limit", action="store_true", help="draw the limit at long times in it too")
    add = parser.add_argument_group("the machine").add_argument
    add("--threads", metavar="N", help="the number of threads (default every core)")
    add("--limit", action="append", default=[], metavar="NAME=VALUE", help="change a limit, as in memory=8e9")
    add("--no-progress", action="store_true", help="show no progress bar")


def parser() -> argparse.ArgumentParser:
    """The parser of all commands. `parse` completes what it gives."""
    summary = "Certified laws of the exclusion process on the half-line."
    root = _Parser(prog="halfline", description=summary, epilog=_epilog(*EXAMPLES))
    root.add_argument("--version", action="version", version=f"halfline {_core.VERSION}")
    root.set_defaults(log_time=False, with_limit=False)
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in EXAMPLES:
        summary = COMMANDS[name].summary if name in COMMANDS else limit_laws.SUMMARY
        one = commands.add_parser(name, help=summary, description=f"Print {summary}.", epilog=_epilog(name))
        if name in COMMANDS:
            _add_process(one)
            _add_question(one, COMMANDS[name])
        else:
            limit_laws.add_question(one)
        _add_output(one, name)
    return root


def _check_command_is_first(words: list[str]) -> None:
    first = words[0] if words else ""
    asks_the_program = first == "-h" or any(flag.startswith(first) for flag in ("--help", "--version"))
    if not first.startswith("-") or asks_the_program:
        return
    name = next((word for word in words if word in EXAMPLES), "count")
    place = words.index(name) if name in words else len(words)
    reordered = shlex.join([name, *words[place + 1 :], *words[:place]])
    raise ValueError(f"the command comes first, as in: halfline {reordered}")


def _warn_of_size(word: str, advice: str) -> None:
    warnings.warn(f"{word} is taken as the size; {advice}", stacklevel=1)


def _subject(given: argparse.Namespace, command: Command, line: list[str]) -> str:
    """The command's own words. They may stand last, where the list of an option has taken them for its own."""
    assert command.subject is not None
    subject, see = command.subject, f"see halfline {given.command} --help"
    if given.subject and given.named_subject:
        raise ValueError(f"give {subject.metavar} or {subject.flags[0]}, not both; {see}")
    if words := given.subject or given.named_subject:
        return " ".join(words)
    for name in (*_RATES, "time", "initial"):
        words = getattr(given, name)
        if len(words) != 2 or (name in _RATES and _FRACTION.search(words[1])):
            continue
        if subject.default is None:
            return str(words.pop())
        # A size may be left out, so the word may be meant where it stands.
        if not command.report.takes_lists:
            if name == "initial" and words[0].isdigit():
                _warn_of_size(words[1], f"two sites are --initial {','.join(words)}")
            return str(words.pop())
        if name in _RATES and line[-3:] == [f"--{name}", *words]:
            _warn_of_size(words[1], f"for two rates, give a size straight after {given.command}")
            return str(words.pop())
    if subject.default is None:
        example = f"halfline {given.command} {command.example}"
        raise ValueError(f"{subject.metavar} is required, straight after the command, as in: {example}")
    return subject.default


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """The options, with the subject and each list as one text."""
    words = list(sys.argv[1:] if argv is None else argv)
    _check_command_is_first(words)
    given = parser().parse_args(words)
    if (command := COMMANDS.get(given.command)) and command.subject:
        given.subject = _subject(given, command, words)
    for name in _LISTS:
        if isinstance(listed := getattr(given, name, None), list):
            setattr(given, name, " ".join(listed))
    return given


def in_flags(message: str) -> str:
    """The library's advice in the command's words, on one line."""
    message = re.sub(r"halfline\.set_limits\((\w+)=\.\.\.\)", r"--limit \1=VALUE", " ".join(message.split()))
    message = re.sub(r'method="(\w+)"', r"--method \1", message).replace("all_rows=True", "--all-rows")
    names = {command.method: name for name, command in COMMANDS.items()} | {"entered_probability": "entered --equals"}
    call = rf"(?:law\.)?\b({'|'.join(names)})\([^()]*\)"
    return re.sub(call, lambda found: f"halfline {names[found[1]]}", message)
