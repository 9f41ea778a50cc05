"""A limit law as a distribution of SciPy. Only `to_scipy` imports this module, and pickles of its result name it."""

from typing import Any

from scipy.stats import rv_continuous


def _forward(function: str) -> Any:
    def method(self: "LimitDistribution", x: Any) -> Any:
        return self.law._on_floats(function, x)

    return method


class LimitDistribution(rv_continuous):  # type: ignore[misc]
    """A `LimitLaw` on floats, with SciPy's `loc` and `scale`."""

    def __init__(self, law: Any, **options: Any) -> None:
        self.law = law
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """SciPy freezes a distribution by making it anew from these."""
        return {**super()._updated_ctor_param(), "law": self.law}

    _pdf, _cdf, _sf = _forward("pdf"), _forward("cdf"), _forward("sf")
    _logpdf, _logcdf, _logsf = _forward("logpdf"), _forward("logcdf"), _forward("logsf")
    _ppf, _isf = _forward("ppf"), _forward("isf")

    def _stats(self, moments: str = "mvsk") -> tuple[float | None, ...]:
        statistics = {"m": self.law.mean, "v": self.law.var, "s": self.law.skew, "k": self.law.kurtosis}
        return tuple(float(statistic()) if letter in moments else None for letter, statistic in statistics.items())
