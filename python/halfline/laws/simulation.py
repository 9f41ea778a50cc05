"""Exact simulation, from every start and at all rates."""

import secrets
from fractions import Fraction
from typing import Any

import numpy as np

from halfline import _core, durations, limits, progress
from halfline.inputs import arguments, exact
from halfline.inputs.arguments import Sites
from halfline.laws.starts import Parameters, process_of
from halfline.results.simulation import Simulation
from halfline.results.trajectory import Jumps, Replay, Trajectory
from halfline.routes.process import Process

RandomSource = np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | np.random.RandomState
Seed = int | RandomSource | None

_DRAWN_SEED_BITS = 53
"""A seed of this length survives readers of JSON that take every number for a float."""
_LEAST_ROW_BYTES = 8


def seed_of(seed: Any) -> int:
    """The integer that a run records. It is drawn from one of NumPy's sources, which a generator moves past."""
    if seed is None:
        return secrets.randbits(_DRAWN_SEED_BITS)
    if not isinstance(seed, RandomSource):
        return arguments.integer(seed, "seed", 0)
    generator = seed if isinstance(seed, np.random.RandomState) else np.random.default_rng(seed)
    return int.from_bytes(generator.bytes(8), "little") >> (64 - _DRAWN_SEED_BITS)


def _key(seed: int) -> int:
    """The core's 64 bits for a seed of any length. Stored seeds rely on this staying as it is."""
    return int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


def _rows(value: Any, name: str, least: int) -> int:
    """A number of samples or frames. The core judges their memory, once the number is known to fit its words."""
    rows = arguments.integer(value, name, least)
    limits.check("memory", _LEAST_ROW_BYTES * rows, "the memory of these samples")
    return rows


def _warn_if_long(operations: float) -> None:
    durations.warn_if_long("the simulation", operations, "fewer samples or an earlier time cost less")


def _configurations(process: Process, size: int, frames: int, seed: int) -> list[Sites]:
    with progress.task():
        return _core.sample(process.core, size, frames, _key(seed), _warn_if_long)


def sample(process: Process, size: Any, seed: Any) -> list[Sites]:
    return _configurations(process, _rows(size, "size", 0), 1, seed_of(seed))


def trajectory(process: Process, frames: Any, seed: Any) -> Trajectory:
    seed = seed_of(seed)
    if frames is not None:
        history = _configurations(process, 1, _rows(frames, "frames", 1), seed)
        return Trajectory(process.t, (process.initial, *history), seed)
    with progress.task():
        moments, labels, sites = _core.jumps(process.core, _key(seed))
    return Trajectory(process.t, Replay(process.initial, Jumps(moments * float(process.t), labels, sites)), seed)


def _listed(values: Any, name: str) -> list[Any]:
    return arguments.items(values, name, "sites") if arguments.is_many(values) else [values]


def _time(value: Any, end: Fraction) -> Fraction:
    time = arguments.rate(value, "a member of times")
    if time > end:
        raise ValueError(
            f"times must not be past t = {exact.brief(end)}, where the histories end: {exact.brief(time)} is"
        )
    return time


def simulate(law: Parameters, size: Any, sites: Any, seed: Any, times: Any) -> Simulation:
    size = _rows(size, "size", 1)
    sites = tuple(arguments.site(site) for site in _listed(sites, "sites"))
    times = () if times is None else tuple(_time(time, law.t) for time in _listed(times, "times"))
    looks, seed = (size, sites, (law.t, *times)), seed_of(seed)
    with progress.task():
        (entered, heights, occupied), jumps = _core.observe(process_of(law).core, looks, _key(seed), _warn_if_long)
    shape = (size, 1 + len(times), len(sites))
    entered, heights, occupied = entered.reshape(shape[:2]), heights.reshape(shape), occupied.reshape(shape[1:])
    at_the_end, on_the_way = (entered[:, 0], heights[:, 0], occupied[0]), (entered[:, 1:], heights[:, 1:], occupied[1:])
    return Simulation(law, seed, sites, *at_the_end, jumps, times, *on_the_way)
