"""What an orbit loses in a format, measured by integrating it as another program would read it."""

import datetime
from collections.abc import Collection

import numpy as np

from bomfit.core.arrays import length
from bomfit.core.constants import AU_KM, MJD_J2000
from bomfit.core.errors import PropagationError
from bomfit.core.orbit import Elements, StartingOrbit
from bomfit.core.timescales import mjd_of
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.linking.initial_orbit import orbit_of
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit
from bomfit.pipeline.set_up import fitted_orbit, propagator_of
from bomfit.services.jpl_solution import ACCELERATIONS

JPL_PARAMETERS = (*ACCELERATIONS, "DT")
"""Those of our forces' parameters that JPL's force model has too."""

_SAMPLES = 2000


def jpl_force_warnings(chosen: ChosenFit) -> list[CodedWarning]:
    """One warning if the model has a force that JPL's model lacks, and otherwise none."""
    lost = [name for name in chosen.fit.parameters if name not in JPL_PARAMETERS]
    if not lost:
        return []
    error = position_error(chosen, chosen.elements, chosen.fitted_elements.epoch_jd_tdb, JPL_PARAMETERS)
    text = (
        f"JPL's force model has no {', '.join(lost)}. A program that reads this orbit will leave that force "
        f"out, and {error}. Export a model of A1, A2 and A3, or use bomfit.to_rebound."
    )
    return [CodedWarning("export_force_omitted", text, chosen.model)]


def covariance_warning(what: str) -> CodedWarning:
    """The warning for a format that has no covariance. `what` is the subject of its sentence."""
    return CodedWarning(
        "export_covariance_omitted", f"{what} has no covariance. The formats sbdb and ecsv do."
    )


def position_error(chosen: ChosenFit, elements: Elements, epoch_jd_tdb: float, kept: Collection[str]) -> str:
    """How far these elements, with only the parameters `kept`, stray from the fit over the observed arc.

    It is the end of a sentence, as in "be up to 120 km from the fit within the observed arc".
    """
    propagator, fitted = propagator_of(chosen.result.settings), fitted_orbit(chosen.fit)
    force = {name: value for name, value in fitted.force.items() if name in kept}
    written = orbit_of(StartingOrbit(epoch_jd_tdb, elements, force), propagator)
    span = _days(chosen.result.observations.first_utc), _days(chosen.result.observations.last_utc)
    days = np.linspace(*span, _SAMPLES)
    try:
        ours, theirs = (propagator.propagate(orbit, *span).states(days)[:, :3] for orbit in (fitted, written))
    except PropagationError:
        return "be unable to follow it through the observed arc"
    km = float(f"{AU_KM * length(ours - theirs).max():.2g}")
    return f"be up to {km:,.10g} km from the fit within the observed arc"


def _days(utc: str) -> float:
    """Days from J2000. It is a minute or two early as TDB, so the span never runs on into an impact."""
    time = datetime.datetime.fromisoformat(utc[:16])
    return mjd_of(time.date()) - MJD_J2000 + (time.hour + time.minute / 60) / 24
