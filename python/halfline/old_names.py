"""Modules that stored pickles and released programs name, and where their contents live."""

import sys
from importlib import import_module

MOVED = {
    "ball": "balls.ball",
    "balls.arguments": "inputs.arguments",
    "balls.exact": "inputs.exact",
    "balls.foreign": "inputs.foreign",
    "complex_ball": "balls.complex_ball",
    "distribution": "results.distribution",
    "documents": "results.documents",
    "ensembles": "linalg.ensembles",
    "exact": "inputs.exact",
    "full_line": "laws.full_line",
    "law": "laws.law",
    "laws.l_matrix": "laws.point_process.l_matrix",
    "laws.limit": "laws.asymptotics",
    "laws.polynomials": "laws.point_process.polynomials",
    "models": "laws.models",
    "point_process": "laws.point_process",
    "polynomials": "laws.point_process.polynomials",
    "profiles": "results.profiles",
    "sweeps": "laws.sweeps",
}


def install() -> None:
    """Make each old name importable, and an attribute of its package."""
    for old, new in MOVED.items():
        module = sys.modules[f"halfline.{old}"] = import_module(f"halfline.{new}")
        package, _, name = f"halfline.{old}".rpartition(".")
        setattr(sys.modules[package], name, module)
    vars(sys.modules["halfline.profiles"])["Trajectory"] = import_module("halfline.results.trajectory").Trajectory
