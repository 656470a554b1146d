"""The name of every file that bomfit writes for a result. docs/results.md describes the files."""

import re

from bomfit.forces.outgassing import BOM
from bomfit.forces.registry import TERMS
from bomfit.records.results import RESULT_FILE, Result

# In an object's folder, beside RESULT_FILE. `{}` stands for a model's name.
RESIDUALS = "residuals.csv"
RASTER = "raster-{}.csv"
LEAVE_OUT = "leave-out-{}.csv"
MAP_ARCHIVE = "map-{}.npz"
EVIDENCE = "evidence.json"
PAGE = "fit.html"
EVIDENCE_PLOT = "evidence.png"
MAP_PLOT = "map-{}.png"
RESIDUALS_PLOT = "residuals.png"
COMPARISON_PLOT = "gas-or-sunlight.png"
_OF_A_FIT = (
    RESULT_FILE,
    RESIDUALS,
    RASTER,
    LEAVE_OUT,
    MAP_ARCHIVE,
    EVIDENCE,
    PAGE,
    EVIDENCE_PLOT,
    MAP_PLOT,
    RESIDUALS_PLOT,
    COMPARISON_PLOT,
)

# In the folder of results, beside the objects' folders. No designation begins with an underscore.
BATCH_FILE = "batch.json"
REPORT = "report.html"
TABLE_CSV = "table.csv"
TABLE_TEX = "table.tex"
TABLE_1, FIGURE_2 = "table1.{}", "figure2.{}"
"""What `bomfit paper` writes. `{}` stands for the format."""
STALE_FOLDER = "_stale"

_TERM = f"({'|'.join(map(re.escape, (*TERMS, BOM)))})"
FIT_FILES = re.compile("|".join(map(re.escape, _OF_A_FIT)).replace(r"\{\}", rf"{_TERM}(\+{_TERM})*"))
"""The names that a new fit replaces or removes. Any other file in the folder stays."""
OUR_FILES = re.compile(rf"{FIT_FILES.pattern}|observations-\d+\.txt")
"""Those names, and a screen's copies of a candidate's records, which a later fit may need as its input."""


def data_files(result: Result) -> list[str]:
    """The CSV files that go with a result."""
    with_axis = [name for name, fit in result.models.items() if fit.pole]
    return [RESIDUALS, *map(RASTER.format, result.mapped_models), *map(LEAVE_OUT.format, with_axis)]


def plot_subjects(result: Result) -> dict[str, str]:
    """What each plot of a result shows, by the file's name. The most telling comes first."""
    has_causes = result.gas_and_sunlight or (result.verdict and result.verdict.posterior)
    comparison = {COMPARISON_PLOT: "gas or sunlight"} if has_causes else {}
    maps = {MAP_PLOT.format(name): f"pole map under {name}" for name in result.mapped_models}
    return {EVIDENCE_PLOT: "the evidence"} | comparison | maps | {RESIDUALS_PLOT: "residuals"}
