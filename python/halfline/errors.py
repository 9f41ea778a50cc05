"""The exceptions and warnings that are halfline's own."""


class LimitError(Exception):
    """The work is past a stated limit and was not started. See `set_limits`."""


class PrecisionError(ArithmeticError):
    """The digits asked for cannot be had."""


class PrecisionWarning(UserWarning):
    """More digits are being shown than a ball has right."""
