# The extension module is flat. Its stubs have one file for each file of rust/bindings/src.
# ruff: noqa: F403
from halfline._core.bethe import *
from halfline._core.entries import *
from halfline._core.floats import *
from halfline._core.kernel import *
from halfline._core.kpz import *
from halfline._core.law import *
from halfline._core.matrices import *
from halfline._core.method import *
from halfline._core.modulus import *
from halfline._core.precision import *
from halfline._core.process import *
from halfline._core.real import *
from halfline._core.runner import *
from halfline._core.simulation import *

VERSION: str
