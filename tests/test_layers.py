"""The structure that docs/architecture.md describes."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import bomfit
from bomfit.cli import COMMANDS

PACKAGE = Path(bomfit.__file__).parent
LAYERS = [
    "core",
    "orbit theory",
    "astrometry",
    "services",
    "forces",
    "dynamics",
    "measurement",
    "estimation",
    "records",
    "config",
    "simulation",
    "pipeline",
    "report",
    "store",
    "runs",
    "screen",
    "calibration",
    "api",
    "cli __init__ __main__",
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}


def imports():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((part, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield part, node.module.split(".")


def test_a_layer_imports_only_from_those_before_it():
    ours = {(part, module[1]) for part, module in imports() if module[0] == "bomfit" and module[1:]}
    assert {(part, used) for part, used in ours if RANK[used] > RANK[part]} == set()
    assert ("records", "estimation") not in ours  # a stored format must not change with a method


def test_no_files_import_each_other_in_a_circle():
    """An import counts even inside a function, or for a type's sake alone."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else node.module for name in names}
    assert "bomfit.pipeline.set_up" in graph["bomfit.pipeline.loading.dataset"]
    TopologicalSorter(graph).prepare()  # raises a CycleError that lists the files


@pytest.mark.parametrize(
    ("library", "users"),
    [("requests", {"services"}), ("astroquery", {"services"}), ("matplotlib", {"report"})],
)
def test_one_layer_has_the_network_and_one_draws(library, users):
    assert {part for part, module in imports() if module[0] == library} == users


def loaded_by(*commands):
    code = "import sys; from bomfit.cli import main\n"
    code += (
        "".join(f"main({command!r}, standalone_mode=False)\n" for command in commands) + "print(*sys.modules)"
    )
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1].split())


def test_help_loads_nothing_heavy():
    assert not loaded_by(["--help"], *([name, "--help"] for name in COMMANDS)) & {
        "numpy",
        "requests",
        "msgspec",
    }


def test_a_fit_without_plots_loads_only_what_it_needs(simulated_data, tmp_path):
    loaded = loaded_by(["fit", "2016NJ33", f"--data={simulated_data}", f"--out={tmp_path}", "--no-plots"])
    assert "bomfit.estimation.poles.posterior" in loaded
    heavy = {"matplotlib", "astropy", "requests", "scipy", "distributed", "pandas", "rich", "jinja2"}
    assert not loaded & heavy
