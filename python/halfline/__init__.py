"""Certified laws of the exclusion process on the half-line, and fast Pfaffians.

The formulas are those of de Gier, Mead, Remenik and Wheeler, arXiv:2512.02286.

>>> import halfline as hl
>>> print(hl.TASEP(alpha=0.7).at(t=1.5).probability(()))
0.349937749111155
"""

from halfline import _core, bethe, kernels, patterns
from halfline.ball import Ball
from halfline.complex_ball import ComplexBall
from halfline.distribution import Distribution
from halfline.documents import from_json
from halfline.ensembles import LEnsemble
from halfline.errors import LimitError, PrecisionError, PrecisionWarning
from halfline.full_line import FullLineLaw, FullLineTASEP
from halfline.law import Law
from halfline.limits import Limits, get_limits, get_threads, set_limits, set_threads
from halfline.linalg import fredholm_pfaffian, pfaffian, skew_borel, slogpf
from halfline.models import ASEP, TASEP
from halfline.point_process import PointProcess
from halfline.polynomials import Polynomial
from halfline.profiles import Profile, Trajectory
from halfline.progress import set_progress
from halfline.residues import residue_sum
from halfline.sweeps import SweepPoint, sweep

__version__ = _core.VERSION

__all__ = [
    "ASEP",
    "TASEP",
    "Ball",
    "ComplexBall",
    "Distribution",
    "FullLineLaw",
    "FullLineTASEP",
    "LEnsemble",
    "Law",
    "LimitError",
    "Limits",
    "PointProcess",
    "Polynomial",
    "PrecisionError",
    "PrecisionWarning",
    "Profile",
    "SweepPoint",
    "Trajectory",
    "bethe",
    "fredholm_pfaffian",
    "from_json",
    "get_limits",
    "get_threads",
    "kernels",
    "patterns",
    "pfaffian",
    "residue_sum",
    "set_limits",
    "set_progress",
    "set_threads",
    "skew_borel",
    "slogpf",
    "sweep",
]
