"""The plots of stored results, read for embedding in a page until it is full."""

import base64
import struct
from pathlib import Path
from typing import NamedTuple

from bomfit.records.results import Result
from bomfit.store.names import COMPARISON_PLOT

_PNG_START = b"\x89PNG\r\n\x1a\n"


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
        """Those of the result's plots that are in its folder, the most telling first."""
        subjects = {COMPARISON_PLOT: "gas or sunlight"} if result.gas_and_sunlight else {}
        subjects |= {f"map-{name}.png": f"pole map under {name}" for name in result.mapped_models}
        subjects["residuals.png"] = "residuals"
        label = f"{result.object}{' (SIMULATED)' * result.simulated}"
        return [
            self._read(Plot(path, f"{label}: {subject}"))
            for name, subject in subjects.items()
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
