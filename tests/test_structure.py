"""The source keeps to the structure that docs/reference/architecture.md describes."""

import ast
import inspect
import re
import tomllib
from graphlib import TopologicalSorter

import pytest

from apsa_cli.domain.evaluate import Scoring
from apsa_cli.domain.models import MODELS, load
from apsa_cli.files.interface import ModelFiles
from apsa_cli.report.outputs import ReportPage
from apsa_cli.report.terminal import Terminal
from apsa_cli.solvers.interface import Solver
from tests.support.folders import ROOT

PACKAGE = ROOT / "apsa_cli"
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in PACKAGE.rglob("*.py")
}
PROTOCOLS = {"scoring": Scoring, "files": ModelFiles, "solver": Solver, "terminal": Terminal, "report": ReportPage}


def imports_of(source):
    """All of them, also those inside a function or for type checking alone."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return {name.removeprefix("apsa_cli.") for name in names if name.startswith("apsa_cli.")} & SOURCES.keys()


IMPORTS = {module: imports_of(source) for module, source in SOURCES.items()}


def parts_imported_by(package, part):
    own = [module for module in SOURCES if f"{module}.".startswith(f"{package}{part}.")]
    assert own
    return {name.removeprefix(package).split(".")[0] for m in own for name in IMPORTS[m] if name.startswith(package)}


@pytest.mark.parametrize(
    ("package", "layers"),
    [
        ("", "version domain files importing generate solvers figures report experiments cli"),
        ("solvers.", "components runtime interface annealing apsa routes"),
        ("solvers.", "components runtime interface annealing sales"),
        ("solvers.sales.", "profit shop choices problem bound rows search runs blocks run"),
    ],
)
def test_imports_point_one_way(package, layers):
    layers = layers.split()
    for rank, layer in enumerate(layers):
        allowed = {*layers[: rank + 1], *["infeasibility", "conflicts", "stock_warnings"] * (layer == "run")}
        assert parts_imported_by(package, layer) <= allowed, layer


def test_no_imports_form_a_cycle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(SOURCES)


@pytest.mark.parametrize("part", PROTOCOLS)
@pytest.mark.parametrize("model", MODELS)
def test_each_module_of_a_model_has_the_functions_of_its_protocol(model, part):
    module = load(getattr(MODELS[model], part))
    functions = {name: own for name, own in vars(PROTOCOLS[part]).items() if not name.startswith("_")}
    assert functions
    for name, wanted in functions.items():
        wanted, found = inspect.signature(wanted), inspect.signature(getattr(module, name))
        assert [(p.name, p.annotation) for p in found.parameters.values()] == [
            (p.name, p.annotation) for p in list(wanted.parameters.values())[1:]
        ]


def test_shared_code_never_asks_for_the_sales_model():
    asking = re.compile(r'\.is_sales\b|model"?\]? [=!]= "sales"')
    assert [module for module, source in SOURCES.items() if asking.search(source)] == ["domain.settings"]


def test_numbas_private_interfaces_are_used_in_one_module():
    private = re.compile(r"numba\.core|import extending|\b_nrt\b|no_cpython_wrapper|get_call_template")
    assert [module for module, text in SOURCES.items() if private.search(text)] == ["solvers.runtime.numba_internals"]
    users = {module for module, text in SOURCES.items() if re.search(r"^\s*(import|from) numba", text, re.MULTILINE)}
    assert {module.rpartition(".")[0] for module in users} == {"solvers.runtime"}


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("*.py")}
    assert set(listed) == found | {"apsa_cli.configs"}
