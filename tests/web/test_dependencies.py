"""What the source imports: only what is declared, and in one direction."""

import ast
import graphlib
import sys
import tomllib
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.server import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [lines for name, lines in PROJECT["optional-dependencies"].items() if name not in ("dev", "bench")]
DECLARED = {
    canonicalize_name(each.name): each
    for lines in (PROJECT["dependencies"], *EXTRAS)
    for each in map(Requirement, lines)
}


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    plain = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    return plain | {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}


def test_every_imported_library_is_declared():
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("mpfa/**/*.py")]
    libraries = {name.split(".")[0] for path in sources for name in imports(path)} - sys.stdlib_module_names - {"mpfa"}
    providers = packages_distributions()
    undeclared = {
        name for name in libraries if not DECLARED.keys() & map(canonicalize_name, providers.get(name, [name]))
    }
    assert not undeclared


def test_flask_is_new_enough_to_set_the_size_limit_of_one_request():
    assert "3.0.3" not in DECLARED["flask"].specifier


def test_serving_imports_no_views_and_has_no_circle():
    graph = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): imports(path)
        for path in ROOT.glob("mpfa/web/serving/**/*.py")
    }
    everything = list(graphlib.TopologicalSorter(graph).static_order())
    assert "mpfa.web.serving.storage.redis" in everything
    assert not [name for name in everything if name.startswith("mpfa.web.views")]
