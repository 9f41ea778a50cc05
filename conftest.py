"""What the tests and the examples of the docstrings and the manual all need."""

import sys

import pytest


@pytest.fixture(autouse=True)
def _closed_figures():
    """matplotlib warns once 20 figures are open, which would fail whichever test happens to open the next."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
