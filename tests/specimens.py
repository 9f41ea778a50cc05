"""One stored result of each kind. `python tests/specimens.py FOLDER` writes those of the release that is installed."""

import contextlib
import io
import pickle
import sys
from pathlib import Path

import numpy as np

import halfline as hl
from halfline import cli

LAW = hl.TASEP("7/10").at("3/2", (4,))
J = [[0, 3], [-3, 0]]

RESULTS = {
    "ball": lambda: LAW.probability((5, 1)),
    "estimated ball": lambda: hl.Ball("0.09", "1e-17", certified=False),
    "complex ball": lambda: hl.bethe.eigenfunction([1], [1j], alpha=1, q=2),
    "model": lambda: hl.ASEP(1, "1/5", 2),
    "law": lambda: LAW,
    "periodic law": lambda: hl.TASEP(1).at(2, hl.Periodic(3, first=2)),
    "bernoulli law": lambda: hl.TASEP(1).at(2, hl.Bernoulli("3/10")),
    "full line law": lambda: hl.FullLineTASEP().at(2, (0, -2)),
    "count": lambda: hl.TASEP(1).at(100).count_distribution(),
    "entered": lambda: LAW.entered_distribution(digits=5),
    "entered with exits": lambda: hl.ASEP(1, "1/2", 1).at("1/10", hl.Periodic(2)).entered_distribution(digits=3),
    "count with absolute errors": lambda: hl.ASEP(1, "1/5").at(200).count_distribution(digits=5),
    "height": lambda: hl.TASEP(1).at(10, hl.Bernoulli("1/2")).height_distribution(4, digits=8),
    "position": lambda: LAW.position_distribution(2, given_count=3, digits=8),
    "full line position": lambda: hl.FullLineTASEP().at(2, (0, -2)).position_distribution(2, digits=8),
    "point mass": lambda: hl.TASEP(0).at(1, (3, 1)).count_distribution(),
    "pmf": lambda: LAW.count_distribution(digits=5).pmf,
    "distribution arrays": lambda: LAW.count_distribution(digits=5).to_numpy(),
    "profile": lambda: LAW.density([1, 2]),
    "profile arrays": lambda: LAW.density([1, 2]).to_numpy(),
    "simulation": lambda: hl.ASEP(1, "1/2").at(5, hl.Bernoulli("1/2")).simulate(20, sites=[1, 3], seed=1),
    "trajectory": lambda: LAW.trajectory(3, seed=1),
    "every jump": lambda: LAW.trajectory(None, seed=1),
    "jumps": lambda: LAW.trajectory(None, seed=1).jumps,
    "sweep": lambda: hl.sweep("count_probability", 1, alpha=[1, 2], t=1, initial=[(), hl.Bernoulli("1/2")]),
    "limit": lambda: hl.TASEP("1/2").at(16_000).limit(),
    "limit laws": lambda: [hl.kpz.GOE, hl.kpz.GUE, hl.kpz.GSE, hl.kpz.GAUSSIAN],
    "crossover laws": lambda: [hl.kpz.empty(1), hl.kpz.flat("1/2"), hl.kpz.bernoulli(1, 2)],
    "point process": lambda: LAW.point_process(3),
    "polynomial": lambda: LAW.point_process(3).skew_polynomials()[1],
    "ensemble": lambda: hl.LEnsemble(J, ["a"]),
    "slogpf": lambda: hl.slogpf(np.array(J, dtype=float)),
    "limits": lambda: hl.Limits(memory=2**33),
}

COMMANDS = {
    "count": "count --alpha 0.7 --time 3 --digits 5",
    "entered": "entered --alpha 1 --initial bernoulli:1/2 --time 1 2 --digits 3",
    "position": "position 1 --alpha 1 --time 1 --digits 3",
    "height": "height 2 --alpha 1 --initial periodic:2 --time 1 --digits 3",
    "density": "density 1..2 --alpha 0.3 --time 2",
    "probability": "probability 2,1 --alpha 1/2 --q 1/5 --time 1 --initial 2,1",
    "survival": "survival 1:3 --alpha 0.7 --time 2 --given-count 2",
    "occupation": "occupation 2:1,3:0 --alpha 0.7 --time 2",
    "covariance": "covariance 2,3 --alpha 0.7 --time 2",
    "limit": "limit --alpha 1/2 --time 1e6",
    "simulate": "simulate 10 --alpha 1 --q 1/2 --time 2 --sites 1..2 --seed 1",
    "sample": "sample 3 --alpha 0.5 --time 5 --seed 1",
    "kpz": "kpz goe --digits 5",
}


def document(command):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        cli.main([*command.split(), "--format", "json"])
    return output.getvalue()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    (folder / "results.pickle").write_bytes(pickle.dumps({name: make() for name, make in RESULTS.items()}))
    for name, command in COMMANDS.items():
        (folder / f"{name}.json").write_text(document(command))
