"""The package's layout: each folder imports only from those below it, and no imports run in a circle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import halfline

LAYERS = [
    {"_core"},
    {"durations", "errors", "limits", "progress", "storage"},
    {"inputs"},
    {"balls"},
    {"linalg"},
    {"results"},
    {"routes"},
    {"bethe", "kernels", "kpz", "patterns", "residues"},
    {"laws"},
    {"cli"},
    {"__init__", "__main__", "old_names"},
]
"""From the bottom up."""

ROOT = Path(halfline.__file__).parent
FILES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.rglob("*.py")
}


def imported_names(source):
    """Everything that is imported anywhere in it, inside a function or only for types too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def module_of(name):
    if name.startswith("halfline._core"):
        return "halfline._core"
    return name if name in FILES else module_of(name.rpartition(".")[0])


def layer(module):
    folder = (*module.split("."), "__init__")[1]
    (level,) = (level for level, names in enumerate(LAYERS) if folder in names)
    return level


IMPORTS = {
    module: {module_of(name) for name in imported_names(path.read_text("utf-8")) if name.split(".")[0] == "halfline"}
    for module, path in FILES.items()
}


def test_every_kind_of_import_is_seen():
    source = "import a.b\nif TYPE_CHECKING:\n    from c import d\ndef f():\n    from e.f import g as h"
    assert set(imported_names(source)) == {"a.b", "c.d", "e.f.g"}
    assert {"halfline._core", "halfline.errors"} <= IMPORTS["halfline.limits"]


def test_no_module_imports_from_a_higher_layer():
    assert [(module, used) for module in IMPORTS for used in IMPORTS[module] if layer(used) > layer(module)] == []


def test_no_imports_run_in_a_circle():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) >= FILES.keys()


def test_optional_libraries_are_imported_only_when_used():
    script = "import sys, halfline.cli; halfline.cli.main('count --alpha 1 --time 1'.split()); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded
    assert not {"distributed", "flint", "gmpy2", "matplotlib", "mpmath", "pandas", "scipy", "sympy"} & set(loaded)
