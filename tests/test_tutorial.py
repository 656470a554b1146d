"""The notebook runs from top to bottom in a kernel, on SIMULATED data."""

from pathlib import Path

import nbformat
from astropy.table import Table
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "docs/tutorial.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs():
    cells = code_cells(nbformat.read(NOTEBOOK, 4))
    assert cells and not any(cell.outputs or cell.execution_count for cell in cells)


def test_it_goes_from_a_designation_to_an_exported_orbit(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))  # a user's own kernel may lack bomfit
    notebook = nbformat.read(NOTEBOOK, 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()

    shown = [output.data for cell in code_cells(notebook) for output in cell.outputs if "data" in output]
    tables = [data["text/html"] for data in shown if "text/html" in data]
    assert sum("image/png" in data for data in shown) == 4
    assert len(tables) == 5 and all("SIMULATED" in table for table in tables)
    assert "BEYOND SUNLIGHT (168 of 168" in tables[0] and "BEYOND SUNLIGHT (165 of 168" in tables[-1]
    assert len(Table.read(tmp_path / "results/simulated/orbit.ecsv")) > 0
