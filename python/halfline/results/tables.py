"""Rows of results as text, as CSV, as HTML and as pandas frames."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

MOST_HTML_ROWS = 300


def text(*columns: Iterable[object]) -> str:
    """Two or more columns, each with its heading: the first aligned right, and the others left."""
    cells = [list(map(str, column)) for column in columns]
    first, *middle = (max(map(len, column)) for column in cells[:-1])
    layout = "  ".join([f"%{first}s", *(f"%-{width}s" for width in middle), "%s"])
    return "\n".join([layout % row for row in zip(*cells, strict=True)])


def as_csv(rows: Iterable[Iterable[object]]) -> str:
    """A line for each row, with quotes where they are needed."""
    lines = io.StringIO()
    csv.writer(lines, lineterminator="\n").writerows(rows)
    return lines.getvalue()


def html(header: Sequence[str], rows: Sequence[Sequence[object]], caption: str) -> str:
    """A table that scrolls. A long one leaves out its middle."""

    def line(tag: str, row: Sequence[object]) -> str:
        cells = "".join(f'<{tag} style="text-align: left">{escape(str(cell))}</{tag}>' for cell in row)
        return f"<tr>{cells}</tr>"

    half = MOST_HTML_ROWS // 2
    shown = rows if len(rows) <= MOST_HTML_ROWS else [*rows[:half], ("…",) * len(header), *rows[-half:]]
    head, body = line("th", header), "".join(line("td", row) for row in shown)
    table = f"<table><caption>{escape(caption)}</caption><thead>{head}</thead><tbody>{body}</tbody></table>"
    return f'<div style="max-height: 24em; overflow: auto; font-variant-numeric: tabular-nums">{table}</div>'


def frame(columns: Mapping[str, Any]) -> Any:
    """A `pandas.DataFrame` with these columns."""
    try:
        import pandas  # type: ignore[import-untyped, unused-ignore]
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas.DataFrame(columns)
