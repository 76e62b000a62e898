"""Imports run one way, and the manual's recipe for a new scheme works."""

import ast
import graphlib
import re
from pathlib import Path

import numpy as np
import pytest

import mpfa
from mpfa.cli import main
from mpfa.figures.convergence import order_figure
from mpfa.interpolation import SCHEMES

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("geometry", "interpolation"),
    *(f"engine.{stage}" for stage in ("model", "continuation", "constraints", "search")),
    *(f"engine.{stage}" for stage in ("certificate", "anchors", "front")),
    *("engine", "tables", "spca", "problems", "figures", "web"),
]
"""Each may import only those before it."""


def running(node):
    """The nodes of a syntax tree, without those under `if TYPE_CHECKING`."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from running(child)


@pytest.fixture(scope="module")
def imports():
    """For each module of the package, the others that it imports: at the top or in a function, but not for types."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for file in (ROOT / "mpfa").rglob("*.py")
    }
    found = {module: set() for module in files}
    for module, file in files.items():
        for node in running(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                found[module] |= {name if name in files else node.module for name in names} & files.keys()
            elif isinstance(node, ast.Import):
                found[module] |= {alias.name for alias in node.names} & files.keys()
    return found


def layer(module):
    """The place of the innermost layer that holds this module. None for what several share, such as the settings."""
    if module == "mpfa.engine.settings":
        return None
    return next((index for index, name in enumerate(LAYERS) if f"{module}.".startswith(f"mpfa.{name}.")), None)


def test_no_layer_imports_a_later_one(imports):
    pairs = [(module, target) for module, targets in imports.items() for target in targets]
    layered = [(module, target) for module, target in pairs if None not in (layer(module), layer(target))]
    assert len(layered) > 100
    assert [(module, target) for module, target in layered if layer(target) > layer(module)] == []


def test_no_modules_import_each_other_in_a_circle(imports):
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_the_recipe_for_a_new_scheme(monkeypatch, tmp_path, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "architecture.md").read_text(), re.DOTALL)
    names = {}
    exec(code, names)
    monkeypatch.setitem(SCHEMES, "quadratic", names["Quadratic"])
    problem = mpfa.get_problem("problem2")
    coarse, fine = (mpfa.trace(problem, anchors=count, scheme="quadratic", method="paper") for count in (101, 201))
    assert np.log2(coarse.estimated_error / fine.estimated_error) == pytest.approx(3, abs=0.3)
    fine.save(tmp_path / "front")
    assert "Quadratic" in [trace.name for trace in mpfa.Front.load(tmp_path / "front").plot().data]
    assert order_figure([2, 3], {"quadratic": np.ones(2)}, "Error")["data"][0]["name"] == "Quadratic"
    assert main(["front", "problem2", "--scheme", "quadratic"]) == 0
    assert "quadratic scheme" in capsys.readouterr().out
