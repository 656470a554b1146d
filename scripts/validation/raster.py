"""The fast raster against full refits

Nodes of the 1 degree raster are refitted in full, as `--exact` does: a seeded sample of 300 of those with
delta chi2 < 25 (or all, if they are fewer), and 300 of the rest. Nodes above the level at which the result
itself warns that the raster is approximate are left out, and counted.
"""

from collections.abc import Iterator

import numpy as np

from bomfit.core.processors import available_cores
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.model_fits import fit_models
from bomfit.estimation.poles.raster import raster_poles, refit_nodes
from bomfit.estimation.poles.sky_search import search_sky
from bomfit.estimation.poles.surface_check import CORE_DELTA_CHI2
from bomfit.forces.models import Model
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.loading.dataset import Dataset
from scripts.validation.common import INDEPENDENT, UNIFORM, Figure, dataset_in, real


def figures() -> Iterator[Figure]:
    yield compare("2010 RF12", real("2010 RF12"), "bom")
    yield compare("2010 RF12, uniform weights", real("2010 RF12", error_model=UNIFORM), "bom")
    for model in ("bom", "bom+A2"):
        yield compare("2003 RM", real("2003 RM"), model)
    for name in ("1998 KY26", "2005 VL1", "2010 VL65", "2016 NJ33", "2006 RH120"):
        model = "bom+A1" if name == "2006 RH120" else "bom"
        yield compare(f"SIMULATED {name}", dataset_in(INDEPENDENT / "simulated", name), model)


def compare(case: str, dataset: Dataset, model_name: str, sample: int = 300) -> Figure:
    problem, reference = settled(dataset, available_cores(), print)
    fits = fit_models(problem, map(Model.parse, dataset.settings.models), reference)
    fit = fits[Model.parse(model_name)]
    assert isinstance(fit, Fit)
    sky = search_sky(problem, fit, fits)
    poles = np.random.default_rng(0).permutation(raster_poles(1.0))
    fast = sky.surface.at(poles).chi2 - sky.best.chi2
    rows = np.concatenate(
        [np.flatnonzero((fast < CORE_DELTA_CHI2) == core)[:sample] for core in (True, False)]
    )
    flagged = fast[rows] >= (np.inf if (level := sky.check.approximate_above) is None else level)
    rows = rows[~flagged]

    exact = refit_nodes(problem, sky.surface, poles[rows])[0] - sky.best.chi2
    error, core = np.abs(fast[rows] - exact), exact < CORE_DELTA_CHI2
    inside, outside = error[core].max(initial=0), (error / exact)[~core].max(initial=0)
    ours = f"{inside:.1g} ({core.sum()} nodes); {100 * outside:.1g}% ({(~core).sum()})"
    ours += f"; {flagged.sum()} flagged, above {level:.0f}" if flagged.any() else ""
    return Figure(
        f"{case}, {model_name}: largest error", ours, "0.05; 1%", bool(inside < 0.05 and outside < 0.01)
    )
