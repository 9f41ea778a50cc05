"""Results as JSON: a format version, the exact parameters, and decimal midpoints and radii."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from halfline import _core, storage
from halfline.balls import formatting
from halfline.balls.ball import SPARE_BITS, Ball, bits_for, unwrap, wrap
from halfline.inputs import arguments, exact

EXTRA_DIGITS = 4
"""A midpoint has this many digits more than were asked, so that its rounding keeps the promise."""

_BALL_MEMBERS = {"mid", "rad", "digits", "certified"}
_LARGEST_EXPONENT = 10**9
_RATES = ("alpha", "q", "gamma")


@dataclass(frozen=True)
class Column:
    """Certified balls of the same digits, as decimal midpoints and radii. There may be millions."""

    decimals: list[tuple[str, str]]
    digits: int


def enclosure(ball: Ball) -> tuple[str, str]:
    """A decimal midpoint and radius whose interval holds the ball."""
    return formatting.enclosure(unwrap(ball), ball.digits + EXTRA_DIGITS)


def _plain(value: object) -> Any:
    """The JSON form of what has none of its own."""
    if isinstance(value, Ball):
        mid, rad = enclosure(value)
        return {"mid": mid, "rad": rad, "digits": value.digits, "certified": value.certified}
    if isinstance(value, Fraction):
        return exact.text(value)
    if isinstance(value, Sequence):
        return list(value)
    if isinstance(value, np.ndarray | np.generic):
        return (np.where(np.isfinite(value), value, None) if value.dtype.kind == "f" else value).tolist()  # type: ignore[call-overload]
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _start(initial: Any) -> Any:
    """A finite start is its sites. An infinite one is the name of its class, and its arguments."""
    if not is_dataclass(initial):
        return initial
    return {"kind": type(initial).__name__} | {field.name: getattr(initial, field.name) for field in fields(initial)}


def _member(value: object) -> str:
    """A member of the document. `json` is slow to indent, so the long ones are laid out here."""
    if isinstance(value, Column):
        rest = f'"digits": {value.digits}, "certified": true'
        balls = ",\n".join([f'  {{"mid": "{mid}", "rad": "{rad}", {rest}}}' for mid, rad in value.decimals])
        return f"[\n{balls}\n ]"
    if isinstance(value, range | np.ndarray):
        return json.dumps(_plain(value))
    return json.dumps(value, default=_plain, indent=1).replace("\n", "\n ")


def to_json(law: Any, quantity: str, question: dict[str, Any], result: dict[str, Any]) -> str:
    """The document of a result. `law` has a model, a time and a start, or is None if they are not known."""
    parameters: dict[str, Any] = {}
    if law is not None:
        is_full_line = not hasattr(law.model, "alpha")
        parameters = {"line": "full"} if is_full_line else {name: getattr(law.model, name) for name in _RATES}
        parameters |= {"t": law.t, "initial": _start(law.initial)}
    header = {"version": storage.FORMAT, "halfline": _core.VERSION, "quantity": quantity}
    members = header | {"parameters": parameters | question} | result
    return "{\n" + ",\n".join(f" {json.dumps(name)}: {_member(value)}" for name, value in members.items()) + "\n}"


def _is_finite_decimal(text: Any) -> bool:
    try:
        number = Decimal(text)
    except (InvalidOperation, TypeError, ValueError):
        return False
    return number.is_finite() and abs(number.adjusted()) < _LARGEST_EXPONENT


def _ball(members: dict[str, Any]) -> Ball:
    digits = arguments.digits(members["digits"])
    if not (_is_finite_decimal(members["mid"]) and _is_finite_decimal(members["rad"])):
        raise ValueError("a ball's mid and rad must be finite decimals")
    if Decimal(members["rad"]) < 0:
        raise ValueError(f"a ball's rad must not be negative, but is {exact.brief(members['rad'])}")
    mid, rad = (formatting.read(members[key], bits_for(digits) + SPARE_BITS) for key in ("mid", "rad"))
    return wrap(mid.widened(rad), digits, members["certified"] is True)


def _with_balls(value: Any) -> Any:
    if isinstance(value, dict):
        return _ball(value) if value.keys() >= _BALL_MEMBERS else {key: _with_balls(v) for key, v in value.items()}
    return [_with_balls(member) for member in value] if isinstance(value, list) else value


def from_json(text: str | bytes) -> dict[str, Any]:
    """Read what `to_json()` of a result, or the command with `--format json`, has written.

    Parameters
    ----------
    text : str or bytes
        The document itself, not the name of its file.

    Returns
    -------
    dict
        The document's members, with each midpoint and radius a Ball again.

    Raises
    ------
    ValueError
        If the text is no such document, or is of a later format.

    Examples
    --------
    >>> import halfline as hl
    >>> document = hl.from_json(hl.TASEP(1).at(2).count_distribution(digits=5).to_json())
    >>> print(document["parameters"]["t"], document["support"][0], document["pmf"][0])
    2 0 0.13534
    """
    document = json.loads(text)
    if not isinstance(document, dict) or "version" not in document:
        raise ValueError("this is no halfline document: it has no version")
    storage.check_format(document["version"])
    return {name: _with_balls(value) for name, value in document.items()}
