"""Certified laws of the exclusion process on the half-line, and fast Pfaffians.

The formulas are those of de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286.

>>> import halfline as hl
>>> print(hl.TASEP(alpha=0.7).at(t=1.5).probability(()))
0.349937749111155
"""

from halfline import _core, bethe, kernels, kpz, old_names, patterns
from halfline.balls.ball import Ball
from halfline.balls.complex_ball import ComplexBall
from halfline.errors import CostWarning, LimitError, PrecisionError, PrecisionWarning
from halfline.laws.asymptotics import Limit
from halfline.laws.full_line import FullLineLaw, FullLineTASEP
from halfline.laws.law import Law
from halfline.laws.models import ASEP, TASEP
from halfline.laws.point_process import PointProcess
from halfline.laws.point_process.polynomials import Polynomial
from halfline.laws.starts import Bernoulli, Periodic
from halfline.laws.sweeps import Sweep, SweepPoint, sweep
from halfline.limits import Limits, get_limits, get_threads, set_limits, set_threads
from halfline.linalg import LEnsemble, fredholm_pfaffian, pfaffian, pfaffian_gradient, skew_borel, slogpf
from halfline.progress import set_progress
from halfline.residues import residue_sum
from halfline.results.distribution import Distribution
from halfline.results.documents import from_json
from halfline.results.profiles import Profile
from halfline.results.simulation import Simulation
from halfline.results.trajectory import Trajectory

old_names.install()

__version__ = _core.VERSION

__all__ = [
    "ASEP",
    "TASEP",
    "Ball",
    "Bernoulli",
    "ComplexBall",
    "CostWarning",
    "Distribution",
    "FullLineLaw",
    "FullLineTASEP",
    "LEnsemble",
    "Law",
    "Limit",
    "LimitError",
    "Limits",
    "Periodic",
    "PointProcess",
    "Polynomial",
    "PrecisionError",
    "PrecisionWarning",
    "Profile",
    "Simulation",
    "Sweep",
    "SweepPoint",
    "Trajectory",
    "bethe",
    "fredholm_pfaffian",
    "from_json",
    "get_limits",
    "get_threads",
    "kernels",
    "kpz",
    "patterns",
    "pfaffian",
    "pfaffian_gradient",
    "residue_sum",
    "set_limits",
    "set_progress",
    "set_threads",
    "skew_borel",
    "slogpf",
    "sweep",
]
