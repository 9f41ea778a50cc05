"""A progress bar for calls that last longer than a second."""

import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 1.0
_enabled: bool | None = None
_thread = threading.local()


@dataclass
class _Task:
    """One call's bar. The stage now running covers the fractions from `start` to `start + span`."""

    start: float = 0.0
    span: float = 1.0
    began: float = field(default_factory=time.monotonic)
    bar: Any = None
    warned_of: float = 0.0
    """The machine operations that a `CostWarning` has told of."""


def set_progress(enabled: bool | None) -> None:
    """Choose where a call that lasts over a second shows a progress bar, on standard error.

    Parameters
    ----------
    enabled : bool or None
        True for everywhere and False for nowhere. None, the default, is for terminals and notebooks.

    Raises
    ------
    TypeError
        For any other value.

    Examples
    --------
    >>> set_progress(False)
    >>> set_progress(None)
    """
    global _enabled
    if not isinstance(enabled, bool | None):
        raise TypeError(f"progress must be True, False or None, not {type(enabled).__name__}")
    _enabled = enabled


def _wanted() -> bool:
    if _enabled is not None:
        return _enabled
    return "ipykernel" in sys.modules or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())


def _new_bar() -> Any:
    with warnings.catch_warnings():
        # Without ipywidgets tqdm warns, and then draws a text bar that serves as well.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    # tqdm's own lock comes from multiprocessing, and making it would fix the program's start method.
    # Its monitor is a thread that would outlive the call.
    private = type("Bar", (tqdm,), {"_lock": threading.RLock(), "monitor_interval": 0})
    return private(total=1.0, desc="halfline", leave=False, miniters=0, bar_format="{l_bar}{bar}| {elapsed}")


def current() -> _Task:
    """The task of the call that this thread is in. Outside a call it is a new one."""
    return getattr(_thread, "task", None) or _Task()


def show(fraction: float) -> None:
    """Move the bar to this fraction of the stage now running."""
    running: _Task | None = getattr(_thread, "task", None)
    if running is None or time.monotonic() < running.began + _QUIET_SECONDS or not _wanted():
        return
    if running.bar is None:
        running.bar = _new_bar()
    running.bar.update(min(1.0, running.start + running.span * fraction) - running.bar.n)


@contextmanager
def task() -> Iterator[None]:
    """The span of one bar. Tasks inside it share that bar."""
    if getattr(_thread, "task", None) is not None:
        yield
        return
    running = _thread.task = _Task()
    try:
        yield
    finally:
        _thread.task = None
        if running.bar is not None:
            running.bar.close()


def steps(items: Sequence[T]) -> Iterator[T]:
    """The items, each taking an equal share of the stage now running."""
    running = current()
    start, span = running.start, running.span
    try:
        for done, item in enumerate(items):
            running.start, running.span = start + span * done / len(items), span / len(items)
            show(0.0)
            yield item
    finally:
        running.start, running.span = start, span
