"""All that a fit of one object gives: the result, and the arrays behind its tables and plots."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.records.evidence import EvidenceDetails
from bomfit.records.poles import Omitted
from bomfit.records.results import Result
from bomfit.records.tabular.columns import to_frame
from bomfit.records.tabular.display import result_html, result_text
from bomfit.records.tabular.of_outcome import Raster, Residuals, leave_out_columns, raster_columns
from bomfit.records.tabular.of_result import model_columns

if TYPE_CHECKING:
    import pandas as pd

USED, OUTLIER, NOT_LINKED = "used", "outlier", "not linked"
WIDEST_ZOOM_DEG = 240


class MapPanel(NamedTuple):
    """A patch of sky for a plot. Its RA may run outside [0, 180)."""

    raster: Raster
    credibility: Floats
    """At each node; where a valley narrower than a pixel would not show, the lowest in the pixel."""

    @property
    def is_closer(self) -> bool:
        """Whether a zoom on this patch shows more than the whole sky does."""
        return bool(self.raster.ra_deg[-1] - self.raster.ra_deg[0] < WIDEST_ZOOM_DEG)


class PoleMap(NamedTuple):
    """The arrays behind one model's map."""

    raster: Raster
    panels: Callable[[], tuple[MapPanel, MapPanel]]
    """The whole sky at one degree, whatever the raster's step, and a zoom. Only a plot needs them."""
    omissions: list[Omitted]
    strengths: Floats
    """Values of C0, or of phi under sunlight, that each stand for an equal share of the posterior."""
    from_raster: bool = False
    """True if `panels` and `strengths` were not stored, and are rough stand-ins without credible regions."""

    def __repr__(self) -> str:
        across, up = self.raster.chi2.shape
        return f"<PoleMap: a raster of {across} by {up} poles, and {len(self.omissions)} leave-out rows>"


@dataclass(frozen=True)
class Outcome:
    """What `bomfit.fit` and `bomfit.load` give. It prints as the verdict and a line for each model."""

    result: Result
    residuals: Residuals
    maps: dict[str, PoleMap]
    """For each model with a pole that converged."""
    evidence: Callable[[], EvidenceDetails] | None = None
    """Only a plot or a page needs it. None for a stored run that was written without them."""

    def to_pandas(self) -> "pd.DataFrame":
        """The models side by side, indexed by name: their chi2, parameters and elements, with sigmas."""
        return to_frame(model_columns(self.result), self.result.simulated).set_index("model")

    def raster_to_pandas(self, model: str = "bom") -> "pd.DataFrame":
        """The columns of raster-<model>.csv: chi2 and the force's strength at each pole."""
        name = self.mapped_name(model)
        raster, strength = self.maps[name].raster, "c0" if self.result.models[name].pole else "phi"
        return to_frame(raster_columns(raster, self.result.simulated, strength), None)

    def leave_out_to_pandas(self, model: str = "bom") -> "pd.DataFrame":
        """The columns of leave-out-<model>.csv: the fit without each night, station and apparition."""
        name = self.mapped_name(model)
        if not self.result.models[name].pole:
            raise InputError(f"{name} has no leave-out rows. Name a model with the term bom.")
        return to_frame(leave_out_columns(self.maps[name].omissions), self.result.simulated)

    def mapped_name(self, model: str) -> str:
        """The key in `maps` of a model whose terms may come in any order. Raises InputError."""
        for name in self.maps:
            if isinstance(model, str) and sorted(name.split("+")) == sorted(model.split("+")):
                return name
        raise InputError(f"There is no map of {model!r}. The maps are: {', '.join(self.maps) or 'none'}.")

    def __repr__(self) -> str:
        return result_text(self.result)

    def _repr_html_(self) -> str:
        return result_html(self.result)
