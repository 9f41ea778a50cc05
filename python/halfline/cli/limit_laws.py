"""The command `kpz`: tables of the limit laws. It is the one command that takes no process."""

import math
from argparse import ArgumentParser, Namespace
from typing import Any

from halfline import kpz
from halfline.cli import lists
from halfline.cli.columns import Columns
from halfline.cli.reports import OfRow, Report
from halfline.inputs import arguments, exact

SUMMARY = "a Tracy-Widom, Baik-Rains or crossover law"
EXAMPLE = "GOE --x -3..2"

_LAWS = "GOE, GUE, GSE, empty:W, flat:W, bernoulli:W:W2, half_space:U:W[:W2] or baik_rains[:W1:W2]"


def add_question(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the question")
    group.add_argument("law", metavar="LAW", help=f"{_LAWS}; a parameter may be inf")
    add = group.add_mutually_exclusive_group().add_argument
    add("--x", nargs="+", help="the distribution function, tail and density at these points, in place of the moments")
    add("--quantiles", nargs="+", metavar="P", help="the quantiles at these levels, in place of the moments")
    group.add_argument("--digits", default="15", help="the certified digits (default 15)")


def _law(text: str) -> kpz.LimitLaw:
    name, *words = text.lower().split(":")
    match name.replace("-", "_"), [math.inf if word == "inf" else word for word in words]:
        case "goe" | "gue" | "gse", []:
            return {"goe": kpz.GOE, "gue": kpz.GUE, "gse": kpz.GSE}[name]
        case "empty", [w]:
            return kpz.empty(w)
        case "flat", [w]:
            return kpz.flat(w)
        case "bernoulli", [w, w2]:
            return kpz.bernoulli(w, w2)
        case "half_space", [u, w, *start] if len(start) <= 1:
            return kpz.half_space(u, w, *start)
        case "baik_rains", []:
            return kpz.BAIK_RAINS
        case "baik_rains", [w1, w2]:
            return kpz.baik_rains(w1, w2)
    raise ValueError(f"the law must be {_LAWS}, not {exact.brief(text)}")


class OfMoments(OfRow):
    def columns(self) -> Columns:
        law = self.result
        moments = {"mean": law.mean, "variance": law.var, "skewness": law.skew, "kurtosis": law.kurtosis}
        return {name: [moment(digits=self.question["digits"])] for name, moment in moments.items()}


class OfPoints(Report):
    def columns(self) -> Columns:
        law, digits = self.result, self.question["digits"]
        if levels := self.question.get("quantiles"):
            return {"p": levels, "quantile": list(law.ppf(levels, digits=digits))}
        points, functions = self.question["x"], {"cdf": law.cdf, "sf": law.sf, "pdf": law.pdf}
        return {"x": points} | {name: list(function(points, digits=digits)) for name, function in functions.items()}


def answer(given: Namespace) -> Report:
    question: dict[str, Any] = {"law": given.law, "digits": arguments.digits(given.digits)}
    if given.x:
        question["x"] = lists.reals(" ".join(given.x), "--x", lambda word: exact.fraction(word, "x"))
    if given.quantiles:
        levels = lists.reals(" ".join(given.quantiles), "--quantiles", lambda word: exact.fraction(word, "a level"))
        if not all(0 < level < 1 for level in levels):
            raise ValueError("the levels of --quantiles must lie strictly between 0 and 1")
        question["quantiles"] = levels
    return (OfPoints if given.x or given.quantiles else OfMoments)(given, None, question, _law(given.law))
