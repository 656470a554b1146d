"""Writing the report of a folder of results, with the folder's plots embedded until the page is full."""

import base64
import struct
from pathlib import Path
from typing import NamedTuple

from bomfit.core.files import write_parts
from bomfit.records.results import Result
from bomfit.report.html.page import report_page
from bomfit.report.tables.paper_rows import Row, table_rows
from bomfit.store.names import PAGE, REPORT, plot_subjects
from bomfit.store.results_folder import ResultsFolder

PLOT_BUDGET_BYTES = 20_000_000
"""For all the plots together: some 20 objects' worth. Later ones are links, or no browser would open it."""
_PNG_START = b"\x89PNG\r\n\x1a\n"


def write_report(folder: Path, rows: list[Row] | None = None) -> Path:
    """Write the report into the folder, whole or not at all, and return its path. Raises InputError.

    `rows` are the folder's `table_rows`, if the caller has them already.
    """
    stored = ResultsFolder(folder)
    parts = report_page(stored, rows or table_rows(stored), Gallery(PLOT_BUDGET_BYTES).of, page_in)
    write_parts(folder / REPORT, parts)
    return folder / REPORT


def page_in(folder: Path) -> Path | None:
    """The page in an object's folder. A fit without plots has none."""
    return folder / PAGE if (folder / PAGE).is_file() else None


class Plot(NamedTuple):
    """A PNG file. With neither content nor a fault, the page had no room for it."""

    path: Path
    description: str
    base64: str = ""
    size: tuple[int, ...] = ()
    """Width and height, in pixels."""
    fault: str = ""


class Gallery:
    """Reads plots until their files add up to `budget_bytes`."""

    def __init__(self, budget_bytes: int) -> None:
        self._bytes_left = budget_bytes

    def of(self, folder: Path, result: Result) -> list[Plot]:
        """The result's plots that are in its folder, the most telling first."""
        label = f"{result.object}{' (SIMULATED)' * result.simulated}"
        return [
            self._read(Plot(path, f"{label}: {subject}"))
            for name, subject in plot_subjects(result).items()
            if (path := folder / name).name == name and path.is_file()
        ]

    def _read(self, plot: Plot) -> Plot:
        try:
            self._bytes_left -= plot.path.stat().st_size
            if self._bytes_left < 0:
                return plot
            content = plot.path.read_bytes()
        except OSError as error:
            return plot._replace(fault=f"Cannot read {plot.path.name}: {error.strerror}.")
        if not content.startswith(_PNG_START) or len(content) < 24:
            return plot._replace(fault=f"{plot.path.name} is not a PNG image.")
        return plot._replace(
            base64=base64.b64encode(content).decode(), size=struct.unpack(">II", content[16:24])
        )
