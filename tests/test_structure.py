"""Rules for the source that the linters do not cover."""

import ast
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions

import grimp
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.paths import ROOT

MODULES = {
    path.relative_to(ROOT): ast.parse(path.read_text())
    for package in ("rig", "drivers")
    for path in (ROOT / package).rglob("*.py")
}
CLASSES = [node for module in MODULES.values() for node in module.body if isinstance(node, ast.ClassDef)]


def test_no_class_name_is_used_twice():
    assert [name for name, count in Counter(node.name for node in CLASSES).items() if count > 1] == []


def test_every_module_and_public_class_says_what_it_is():
    assert [str(path) for path, module in MODULES.items() if not ast.get_docstring(module)] == []
    assert [node.name for node in CLASSES if node.name[0] != "_" and not ast.get_docstring(node)] == []


def test_no_modules_import_each_other_even_for_types():
    graph = grimp.build_graph("rig", "rig_drivers", cache_dir=None)
    # `rig` itself only names the public API.
    imports = {module: graph.find_modules_directly_imported_by(module) - {"rig"} for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_whatever_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for name, lines in project["optional-dependencies"].items() if name != "dev" for line in lines]
    declared = {canonicalize_name(Requirement(line).name) for line in (*project["dependencies"], *extras)}
    graph = grimp.build_graph("rig", "rig_drivers", include_external_packages=True, cache_dir=None)
    imported = {module.partition(".")[0] for module in graph.modules} - {"rig", "rig_drivers", *sys.stdlib_module_names}
    owners = packages_distributions()
    assert {name for name in imported if declared.isdisjoint(map(canonicalize_name, owners.get(name, [name])))} == set()
