"""The lists that the command reads: sites, times, pairs and starts."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from halfline import limits
from halfline.inputs import arguments, exact
from halfline.inputs.foreign import check_length
from halfline.laws.starts import Bernoulli, Initial, Periodic

_ELLIPSES = ("..", "...", "…")
_STARTS = "sites such as 4,2,1, or empty, periodic:2, periodic:2:1 (the period and the first site) or bernoulli:0.3"


def _words(text: str) -> list[str]:
    inner = text.strip()
    inner = inner[1:-1] if inner[:1] + inner[-1:] in ("()", "[]", "{}") else inner
    return re.sub(r"\s*(:|\.{2,})\s*", r"\1", inner).replace(",", " ").split()


def _steps(first: Fraction, step: Fraction, last: Fraction, name: str) -> list[Fraction]:
    """From `first` in equal steps, as far as `last`."""
    count = math.floor((last - first) / step) + 1
    limits.check("sites", count, f"the length of {name}")
    return [first + k * step for k in range(count)]


def _range(word: str, read: Callable[[str], Fraction], name: str) -> list[Fraction]:
    """One number, or `1..30`."""
    if ends := re.fullmatch(r"([0-9]+)(?:[-:…]|\.{3,})([0-9]+)", word):
        raise ValueError(f"write the range {word} of {name} as {ends[1]}..{ends[2]}")
    if ".." not in word and ":" not in word:
        return [read(word)]
    first, _, last = word.partition("..")
    if not first or not last or last.startswith(".") or ".." in last or ":" in word:
        raise ValueError(f"write the range {word} of {name} with both ends, as in 1..30, or in steps, as in 2,4,..,30")
    low, high = read(first), read(last)
    if low > high:
        raise ValueError(f"the range {word} of {name} runs backwards")
    if (high - low).denominator != 1:
        raise ValueError(f"the range {word} of {name} misses its end in steps of 1; give the step, as in 0.5,1,..,10")
    return _steps(low, Fraction(1), high, name)


def _powers(first: Fraction, ratio: Fraction, last: Fraction, name: str) -> list[Fraction]:
    """From `first` in equal ratios, as far as `last`."""
    terms, (low, high) = [first], sorted((first, last))
    while low <= (term := terms[-1] * ratio) <= high:
        check_length(max(term.numerator.bit_length(), term.denominator.bit_length()), f"a term of {name}")
        terms.append(term)
    return terms


def _continued(before: list[Fraction], last: Fraction, name: str) -> list[Fraction]:
    """What follows the terms before an ellipsis, of which the last three fix the step or the ratio."""
    *earlier, current = before[-3:]
    step = current - earlier[-1] if earlier else Fraction(1 if last > current else -1)
    has_equal_steps = len(earlier) < 2 or earlier[1] - earlier[0] == step
    has_equal_ratios = (
        len(earlier) == 2 and min(*earlier, current, last) > 0 and earlier[1] ** 2 == earlier[0] * current
    )
    if not step or not (has_equal_steps or has_equal_ratios):
        raise ValueError(f"the terms of {name} before .. need one step, as in 2,4,..,10, or one ratio: 1,2,4,..,64")
    terms = _steps(current, step, last, name) if has_equal_steps else _powers(current, current / earlier[1], last, name)
    if terms[-1:] != [last]:
        raise ValueError(f"the terms of {name} before .. do not lead to {exact.brief(last)}")
    return terms[1:]


def numbers(text: str, read: Callable[[str], Fraction], name: str) -> list[Fraction]:
    """`4,2,1`, `(1, 2, 4)`, `1..30`, `2,4,..,10` or `1,10,100,..,1e6`. Each number goes through `read`."""
    found: list[Fraction] = []
    words = iter(_words(text))
    for word in words:
        if word not in _ELLIPSES:
            found += _range(word, read, name)
        elif found and (last := next(words, None)) is not None:
            found += _continued(found, read(last), name)
        else:
            endless = "; an endless start is written as periodic:2" if name == "--initial" else ""
            raise ValueError(f"the .. in {name} needs a first and a last term, as in 2,4,..,10{endless}")
        limits.check("sites", len(found), f"the length of {name}")
    return found


def sites(text: str, name: str) -> list[int]:
    """A list of sites."""
    listed = numbers(text, lambda word: Fraction(arguments.site(word, f"a site of {name}")), name)
    return [arguments.site(site, f"a site of {name}") for site in listed]


def reals(text: str, name: str, read: Callable[[str], Fraction]) -> list[Fraction]:
    """A list of exact numbers. `1,5` is refused, since many write that for one and a half."""
    if re.fullmatch(r"-?[0-9]*,[0-9]+", text.strip()):
        try:
            read(text)
        except ValueError as error:
            raise ValueError(f"{error}; for two values write {name} {text.strip().replace(',', ' ')}") from None
    if not (found := numbers(text, read, name)):
        raise ValueError(f"{name} needs a number")
    return found


def is_list(text: str) -> bool:
    """Whether this is written as a list, even one of a single member."""
    return bool(re.search(r"\.\.|[,\s([]", re.sub(r"\s*/\s*", "/", text.strip())))


def parameter(text: str, flag: str) -> list[Fraction]:
    """The values of `--time`, or of a rate."""
    read = arguments.time if flag.startswith("time") else lambda word: arguments.rate(word, flag)
    return reals(text if is_list(text) else text.replace(" ", ""), f"--{flag}", read)


def pairs(text: str, name: str, form: str) -> dict[Any, Any]:
    """`1:6,3:2` or `{1: 6, 3: 2}`, with the members still as text."""
    split = [word.split(":") for word in _words(text)]
    if any(len(pair) != 2 for pair in split):
        raise ValueError(f"{name} must be pairs {form}")
    if len(found := dict(split)) < len(split):
        raise ValueError(f"a {form.partition(':')[0].lower()} is repeated in {name}")
    return found


def start(text: str) -> Initial:
    """Sites, `empty`, `periodic:PERIOD`, `periodic:PERIOD:FIRST` or `bernoulli:DENSITY`."""
    if not text.strip()[:1].isalpha():
        return sites(text, "--initial")
    match [word.strip() for word in text.lower().split(":")]:
        case ["empty"]:
            return ()
        case ["flat"]:
            return Periodic(2)
        case ["periodic", period]:
            return Periodic(arguments.site(period, "the period"))
        case ["periodic", period, first]:
            return Periodic(arguments.site(period, "the period"), arguments.site(first, "the first site"))
        case ["bernoulli", density]:
            return Bernoulli(density)
    raise ValueError(f"--initial must be {_STARTS}, not {exact.brief(text)}")
