"""Named columns as a table and as CSV. A cell is a Ball, an exact number, a float, text, or None for no value."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from halfline.balls.ball import Ball
from halfline.inputs import exact
from halfline.results import documents, tables

Columns = Mapping[str, Sequence[Any]]


def _number(value: Fraction) -> str:
    """A decimal if the fraction is one, so that a spreadsheet can read it."""
    places = value.denominator.bit_length()
    if (scaled := abs(value) * 10**places).denominator != 1:
        return exact.text(value)
    digits = exact.text(scaled).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def _cell(value: Any) -> str:
    if isinstance(value, Fraction):
        return _number(value)
    return "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def table(columns: Columns) -> str:
    """The first column aligned right, and the others left."""
    return tables.text(*([name, *map(_cell, values)] for name, values in columns.items()))


def summary(values: Mapping[str, Any]) -> str:
    """A line for each name and its value."""
    return "\n".join(f"{name:<9} {_cell(value)}" for name, value in values.items())


def as_csv(columns: Columns) -> str:
    """A column of Balls becomes two: the midpoints under its name, and then the radii."""
    certified = [name for name, values in columns.items() if any(isinstance(v, Ball | None) for v in values)]
    written: dict[str, Sequence[Any]] = {}
    for name, values in columns.items():
        if name in certified:
            enclosures = [("", "") if value is None else documents.enclosure(value) for value in values]
            written[name] = [mid for mid, _ in enclosures]
            written["radius" if len(certified) == 1 else f"{name}_radius"] = [rad for _, rad in enclosures]
        else:
            written[name] = [_number(value) if isinstance(value, Fraction) else value for value in values]
    return tables.as_csv([written, *zip(*written.values(), strict=True)]).rstrip("\n")
