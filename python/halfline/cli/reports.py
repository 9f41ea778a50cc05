"""Each kind of result as a table, as CSV, as JSON and as a picture."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any, ClassVar

from halfline.cli import columns, pictures
from halfline.cli.columns import Columns
from halfline.laws import sweep_frames
from halfline.laws.law import Law
from halfline.results import documents, plotting, simulation

_LONGEST_START = 30
"""The characters of a start that a title has room for."""


@dataclass(frozen=True)
class Report:
    """The answer to a command. Its forms follow from its `columns`, unless a kind of report has its own."""

    given: Namespace
    law: Law | None
    question: dict[str, Any]
    result: Any

    takes_lists: ClassVar[bool] = True
    has_picture: ClassVar[bool] = True
    """Whether there is something to draw at a single time."""

    def columns(self) -> Columns:
        """The rows of the table and of CSV. By default they are those that a sweep's frame has."""
        return sweep_frames.columns(self.result)

    def in_grid(self) -> Columns:
        """The rows that it gives to a table against the time or the rates."""
        return self.columns()

    def members(self) -> dict[str, Any]:
        """Those of the JSON document."""
        return dict(self.columns())

    def table(self) -> str:
        return columns.table(self.columns())

    def csv(self) -> str:
        return columns.as_csv(self.columns())

    def json(self) -> str:
        return documents.to_json(self.law, self.given.command, self.question, self.members())

    def notice(self) -> str:
        """What a reader of the CSV must be told apart from it."""
        return ""

    def title(self) -> str:
        """The parameters that all of the picture shares."""
        if self.law is None:
            return str(self.result)
        model, has_times = self.law.model, bool(self.question.get("times"))
        fixed = {"alpha": model.alpha} | {name: rate for name in ("q", "gamma") if (rate := getattr(model, name))}
        fixed |= {} if has_times else {"t": self.law.t}
        parts = [pictures.caption({name: value for name, value in fixed.items() if name not in self.question})]
        if self.law.initial:
            start = self.given.initial
            parts.append(f"from {start}" if len(start) <= _LONGEST_START else f"from {start[:_LONGEST_START]}…")
        if "given_count" in self.question:
            parts.append(f"given {self.question['given_count']} particles")
        return ", ".join(filter(None, parts))

    def draw(self, figure: Any) -> None:
        options = {"limit": True} if self.given.with_limit else {}
        self._rescale(self.result.plot(figure.subplots(), **options))

    def _rescale(self, axes: Any) -> None:
        if self.given.log:
            plotting.make_logarithmic(axes)


class OfProbability(Report):
    has_picture = False
    heading = "probability"

    def columns(self) -> Columns:
        return {"quantity": [self.given.command], self.heading: [self.result]}

    def in_grid(self) -> Columns:
        return {self.heading: [self.result]}

    def members(self) -> dict[str, Any]:
        return {"value": self.result}

    def table(self) -> str:
        return str(self.result)


class OfCovariance(OfProbability):
    heading = "covariance"


class OfDistribution(Report):
    """A Distribution writes its own rows, of which there may be millions."""

    def table(self) -> str:
        rows = self.result.to_string(self.given.all_rows, self.given.command).replace("all_rows=True", "--all-rows")
        return f"{rows}\n\n{columns.summary(self.result.summary() | {'tail': self.result.tail})}"

    def csv(self) -> str:
        return str(self.result.to_csv(self.given.all_rows, self.given.command)).rstrip("\n")

    def json(self) -> str:
        return str(self.result.to_json(self.given.all_rows))

    def notice(self) -> str:
        return str(self.result.pmf.note(self.result.pmf.written(self.given.all_rows)))

    def draw(self, figure: Any) -> None:
        self.result.plot(figure.subplots(), limit=self.given.with_limit, log=self.given.log)


class OfProfile(Report):
    def members(self) -> dict[str, Any]:
        return {"sites": self.result.sites, "density": self.result.density}

    def draw(self, figure: Any) -> None:
        # Beside a limit, densities that are too small for a float are of no interest.
        if self.given.log and not self.given.with_limit:
            pictures.draw_columns(figure, self.columns(), self.given)
        else:
            super().draw(figure)


class OfRow(Report):
    """A single row, which is shown with a line for each of its members."""

    def members(self) -> dict[str, Any]:
        return {name: value for name, (value,) in self.columns().items()}

    def table(self) -> str:
        return columns.summary(self.members())


class OfLimit(OfRow):
    def table(self) -> str:
        variable = "entered" if self.question.get("site", 1) == 1 else "height"
        return f"{super().table()}\n\n(centre - {variable}) / scale is near this law at long times"

    def draw(self, figure: Any) -> None:
        self._rescale(self.result.law.plot(figure.subplots()))


class OfSimulation(Report):
    """The density if sites are given. Otherwise how often each number of particles entered, or its moments in time."""

    def columns(self) -> Columns:
        run = self.result
        if run.sites:
            found = simulation.by_site(run)
            times = {"t": found["t"]} if run.times else {}
            names = {"site": "site", "density": "density", "error": "density_error"}
            return times | {heading: found[name].tolist() for heading, name in names.items()}
        if run.times:
            return simulation.by_time(run)
        values, shares, errors = run.frequencies()
        return {"entered": values.tolist(), "frequency": shares.tolist(), "error": errors.tolist()}

    def in_grid(self) -> Columns:
        return self.columns() if self.result.sites or self.result.times else super().columns()

    def table(self) -> str:
        run, entered = self.result, simulation.entered_moments(self.result)
        lines = {"entered": f"{entered['mean']:.6g} +/- {entered['mean_error']:.2g}", "variance": entered["variance"]}
        return f"{super().table()}\n\n{columns.summary(lines | {'runs': run.size, 'seed': run.seed})}"

    def draw(self, figure: Any) -> None:
        if self.result.times:
            pictures.draw_columns(figure, self.columns(), self.given)
        else:
            super().draw(figure)

    def json(self) -> str:
        return str(self.result.to_json())


class OfSamples(Report):
    takes_lists = False

    def columns(self) -> Columns:
        configurations = [",".join(map(str, sites)) or "()" for sites in self.result]
        return {"sample": range(1, len(configurations) + 1), "sites": configurations}

    def members(self) -> dict[str, Any]:
        return {"samples": self.result}

    def draw(self, figure: Any) -> None:
        assert self.law is not None
        self._rescale(self.law.trajectory(seed=self.question["seed"]).plot(figure.subplots()))


class OfGrid(Report):
    """Its result is the merged rows of another report. The parameters that are lists are in its question."""

    def columns(self) -> Columns:
        return dict(self.result)

    def draw(self, figure: Any) -> None:
        pictures.draw_columns(figure, self.result, self.given)
