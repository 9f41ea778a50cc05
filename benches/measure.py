"""Timing, memory and the lines of the report."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

_MOST_REPEATS = 2000


def race(*calls: Callable[[], Any], seconds: float = 3) -> list[tuple[float, Any]]:
    """Each call's best time and its result. They take turns, so a busy machine slows them alike."""
    best, began = [(float("inf"), None)] * len(calls), time.perf_counter()
    for _ in range(_MOST_REPEATS):
        for place, call in enumerate(calls):
            start = time.perf_counter()
            result = call()
            best[place] = min(best[place][0], time.perf_counter() - start), result
        if time.perf_counter() - began > seconds:
            break
    return best


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    return race(call)[0]


def peak_memory(statement: str) -> str:
    """The peak resident memory of a fresh interpreter that runs the statement."""
    if sys.platform != "linux":
        return "memory not measured"
    # ru_maxrss would start from the parent's.
    script = (
        f"import halfline as hl; {statement}; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    kilobytes = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    return f"{int(kilobytes) / 1000:.0f} MB"


def duration(seconds: float) -> str:
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= pair[0])
    return f"{seconds / (scale or 1e-6):.3g} {unit}"


def report(job: str, ours: float, peer: float | None = None, target: float | None = None, note: str = "") -> None:
    versus = "" if peer is None else f"{duration(peer):>9} {peer / ours:7.2f}×"
    verdict = (
        "" if peer is None or target is None else f"target {target}×: {'met' if peer >= target * ours else 'MISSED'}"
    )
    print(f"  {job:<46} {duration(ours):>9} {versus}  {verdict}  {note}".rstrip(), flush=True)


def agree(condition: object) -> None:
    if not condition:
        raise SystemExit("the two sides' answers differ")
