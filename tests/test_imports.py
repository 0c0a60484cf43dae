"""Who may import which names. import-linter, in pyproject.toml, says who may import which packages."""

import ast
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
OURS = ("procsyn", "procsyn_plugins", "procsyn_idaes")


def imports_in(folder):
    """The file, the module and the name, or None for a whole module, of each import from our packages."""
    found = []
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                found += [(path.name, node.module or "", alias.name) for alias in node.names]
            elif isinstance(node, ast.Import):
                found += [(path.name, alias.name, None) for alias in node.names]
    ours = [entry for entry in found if entry[1].partition(".")[0] in OURS]
    assert ours
    return ours


def is_public(module, name):
    public = getattr(import_module(module), "__all__", ())
    return name in public if name else bool(public)


@pytest.mark.parametrize("folder", ["cases", "examples"])
def test_cases_and_examples_use_only_public_names(folder):
    assert [entry for entry in imports_in(folder) if not is_public(*entry[1:])] == []


@pytest.mark.parametrize("folder", ["core", "plugins", "idaes_bridge"])
def test_no_module_imports_a_private_name_of_another(folder):
    assert [entry for entry in imports_in(folder) if (entry[2] or "").startswith("_")] == []
