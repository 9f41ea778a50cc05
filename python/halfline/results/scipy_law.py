"""A table of floats as a SciPy distribution. SciPy's own class for tables loses the tails to 1 − cdf."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    from scipy.stats import rv_discrete
except ImportError as error:
    raise ImportError("to_scipy needs SciPy: pip install scipy") from error

Floats = NDArray[np.float64]


class Tabulated(rv_discrete):  # type: ignore[misc]
    """A law on the integers from `a` on. Its `table` has the probabilities and their natural logarithms."""

    def __new__(cls, *_: Any, **__: Any) -> "Tabulated":
        return object.__new__(cls)

    def __init__(self, table: tuple[Floats, Floats], **options: Any) -> None:
        self._table = self._masses, self._log_masses = table
        # Each tail is summed from its own end, so that it keeps its relative accuracy.
        self._at_most, self._log_at_most = np.cumsum(table[0]), np.logaddexp.accumulate(table[1])
        self._more = np.append(np.cumsum(table[0][::-1])[-2::-1], 0)
        self._log_more = np.append(np.logaddexp.accumulate(table[1][::-1])[-2::-1], -np.inf)
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        return {"table": self._table, **super()._updated_ctor_param()}

    def _rows(self, k: Floats) -> NDArray[np.intp]:
        rows: NDArray[np.intp] = (np.floor(k) - self.a).astype(np.intp)
        return rows

    def _pmf(self, k: Floats) -> Floats:
        return self._masses[self._rows(k)]

    def _logpmf(self, k: Floats) -> Floats:
        return self._log_masses[self._rows(k)]

    def _cdf(self, k: Floats) -> Floats:
        at_most, more = self._at_most[self._rows(k)], self._more[self._rows(k)]
        return np.where(at_most < more, at_most, 1 - more)

    def _sf(self, k: Floats) -> Floats:
        at_most, more = self._at_most[self._rows(k)], self._more[self._rows(k)]
        return np.where(more < at_most, more, 1 - at_most)

    def _logcdf(self, k: Floats) -> Floats:
        more = self._more[self._rows(k)]
        return np.where(more > 0.5, self._log_at_most[self._rows(k)], np.log1p(-np.minimum(more, 0.5)))

    def _logsf(self, k: Floats) -> Floats:
        at_most = self._at_most[self._rows(k)]
        return np.where(at_most > 0.5, self._log_more[self._rows(k)], np.log1p(-np.minimum(at_most, 0.5)))

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        """The least value with `cdf ≥ below`, which is that with `sf ≤ above`. The smaller level decides."""
        rows = np.where(below < above, np.searchsorted(self._at_most, below), np.searchsorted(-self._more, -above))
        values: Floats = self.a + rows.astype(float)
        return values

    def _ppf(self, q: Floats) -> Floats:
        return self._quantile(q, 1 - q)

    def _isf(self, q: Floats) -> Floats:
        return self._quantile(1 - q, q)

    def _stats(self) -> tuple[Any, ...]:
        rows = np.arange(len(self._masses))
        centre = rows @ self._masses
        second, third, fourth = ((rows - centre) ** order @ self._masses for order in (2, 3, 4))
        skewness, kurtosis = (third / second**1.5, fourth / second**2 - 3) if second else (np.nan, np.nan)
        return self.a + centre, second, skewness, kurtosis

    def _munp(self, order: int) -> float:
        return float((self.a + np.arange(len(self._masses), dtype=float)) ** order @ self._masses)

    def _entropy(self) -> float:
        is_possible = self._masses > 0
        return float(-self._masses[is_possible] @ self._log_masses[is_possible])


def frozen(name: str, first: int, masses: Floats, log10_masses: Floats) -> Any:
    """The law of the values from `first` on. A logarithm is NaN where a mass has no digit, and counts as 0 then."""
    (known,) = np.nonzero(~np.isnan(log10_masses))
    rows, total = slice(known[0], known[-1] + 1), masses.sum()
    log_masses = np.nan_to_num(log10_masses[rows], nan=-np.inf) * np.log(10) - np.log(total)
    table = masses[rows] / total, log_masses
    return Tabulated(table, a=first + int(known[0]), b=first + int(known[-1]), name=name)()
