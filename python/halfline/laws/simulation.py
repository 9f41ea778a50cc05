"""Exact simulation, from every start and at all rates."""

import secrets
from typing import Any

import numpy as np

from halfline import limits, progress
from halfline.inputs import arguments
from halfline.inputs.arguments import Sites
from halfline.laws.starts import Parameters, process_of
from halfline.results.simulation import Simulation
from halfline.results.trajectory import Jumps, Replay, Trajectory
from halfline.routes import costs
from halfline.routes.master.equations import chain_of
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
    return int.from_bytes(generator.bytes(8), "little") % 2**_DRAWN_SEED_BITS


def _key(seed: int) -> int:
    """The core's 64 bits for a seed of any length. Stored seeds rely on this staying as it is."""
    return int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])


def _rows(value: Any, name: str, least: int) -> int:
    """A number of samples or frames. The core judges their memory, once the number is known to fit its words."""
    rows = arguments.integer(value, name, least)
    limits.check("memory", _LEAST_ROW_BYTES * rows, "the memory of these samples")
    return rows


def _warn_if_long(operations: float) -> None:
    if costs.is_long(operations):
        costs.warn("the simulation", operations, "fewer samples or an earlier time cost less")


def _configurations(process: Process, size: int, frames: int, seed: int) -> list[Sites]:
    chain = chain_of(process)
    _warn_if_long(chain.sample_operations(size, frames))
    with progress.task():
        return chain.sample(size, frames, _key(seed))


def sample(process: Process, size: Any, seed: Any) -> list[Sites]:
    return _configurations(process, _rows(size, "size", 0), 1, seed_of(seed))


def trajectory(process: Process, frames: Any, seed: Any) -> Trajectory:
    seed = seed_of(seed)
    if frames is not None:
        history = _configurations(process, 1, _rows(frames, "frames", 1), seed)
        return Trajectory(process.t, (process.initial, *history), seed)
    with progress.task():
        moments, labels, sites = chain_of(process).jumps(_key(seed))
    return Trajectory(process.t, Replay(process.initial, Jumps(moments * float(process.t), labels, sites)), seed)


def simulate(law: Parameters, size: Any, sites: Any, seed: Any) -> Simulation:
    size, seed, chain = _rows(size, "size", 1), seed_of(seed), chain_of(process_of(law))
    given = arguments.items(sites, "sites", "sites") if arguments.is_many(sites) else [sites]
    asked = tuple(arguments.site(site) for site in given)
    _warn_if_long(chain.statistics_operations(size, asked))
    with progress.task():
        entered, heights, occupied, jumps = chain.statistics(size, asked, _key(seed))
    return Simulation(law, seed, asked, entered, heights.reshape(size, len(asked)), np.array(occupied, np.int64), jumps)
