"""How long a computation will take, and the warning that comes before a long one."""

import inspect
import warnings

from halfline import _core, limits, progress
from halfline.errors import CostWarning

LONG_SECONDS = 300
_OPERATIONS_PER_SECOND = 1.4e9
"""Of one thread. On two, the default limit on work is then about an hour."""
_MOST_USEFUL_THREADS = 8
"""Past about so many, the threads wait for memory."""
_WORTH_ANOTHER_WARNING = 4
"""A call warns again if a stage turns out to take this many times as long as it had said."""


def useful_threads() -> int:
    """The threads now in use, or as many as make a computation quicker."""
    return min(limits.get_threads(), _MOST_USEFUL_THREADS)


def seconds(operations: float) -> float:
    """About how long so many machine operations take on the threads now in use."""
    return operations / (_OPERATIONS_PER_SECOND * useful_threads())


def is_long(operations: float) -> bool:
    """Whether so many machine operations deserve a warning."""
    return seconds(operations) > LONG_SECONDS


def _callers_level() -> int:
    """The `stacklevel`, for the function that calls this, of the nearest code outside the package."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "halfline":
        frame, level = frame.f_back, level + 1
    return level


def warn_if_long(subject: str, operations: float, advice: str) -> None:
    """Tell the user how long `subject` is about to take, and what is cheaper, unless this call has told as much."""
    task = progress.current()
    if is_long(operations) and operations > _WORTH_ANOTHER_WARNING * task.warned_of:
        task.warned_of = operations
        message = f"{subject} is estimated to take {seconds(operations) / 60:,.0f} minutes; {advice}"
        warnings.warn(message, CostWarning, stacklevel=_callers_level())


def _watch(fraction: float, longest_stage: float) -> None:
    """The core calls this while it works. A stage may be longer than the call had foreseen."""
    progress.show(fraction)
    warn_if_long("a stage of this call", longest_stage, "Ctrl-C stops it")


_core.set_progress_hook(_watch)
