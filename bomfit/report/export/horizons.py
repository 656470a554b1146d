"""An orbit as a batch input file for JPL Horizons, with user-specified elements."""

import datetime
import re
import textwrap

from bomfit.core.warnings import CodedWarning
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit
from bomfit.pipeline.loading.starting_orbits import HORIZONS_ELEMENTS
from bomfit.report.export.losses import JPL_PARAMETERS, covariance_warning, jpl_force_warnings, position_error
from bomfit.report.export.quantities import SLOPE_G, law_constants
from bomfit.services.jpl_solution import ACCELERATIONS

_BARE_NUCLEUS = {
    "K2": 5,
    "PHCOF": 0.03,
}  # it dims as an asteroid does: by 1/r^2, and 0.03 mag per degree of phase
_EPHEMERIS_DAYS = 30


def write(chosen: ChosenFit) -> tuple[str, list[CodedWarning]]:
    """A request for a geocentric ephemeris of the month up to the last observation; and the warnings."""
    result = chosen.result
    warnings = [
        *chosen.warnings(),
        *jpl_force_warnings(chosen),
        *_delay_warnings(chosen),
        covariance_warning("This Horizons input"),
    ]
    last_day = datetime.date.fromisoformat(result.observations.last_utc[:10])
    settings = {
        "COMMAND": ";",
        "OBJECT": "SIMULATED " * result.simulated + re.sub(r"[^\w /.-]", "", result.object, flags=re.ASCII),
        "ECLIP": "J2000",
        **{name: repr(float(value)).upper() for name, value in _numbers(chosen).items()},
        "MAKE_EPHEM": "YES",
        "EPHEM_TYPE": "OBSERVER",
        "CENTER": "500@399",
        "START_TIME": str(last_day - datetime.timedelta(_EPHEMERIS_DAYS)),
        "STOP_TIME": str(last_day),
        "STEP_SIZE": "1 d",
    }
    notes = [f"{chosen.label}, fitted by bomfit.", *(f"Warning: {warning}" for warning in warnings)]
    comments = [f"! {line}" for note in notes for line in textwrap.wrap(_plain(note), 76)]
    lines = ["!$$SOF", *comments, *(f"{name}='{value}'" for name, value in settings.items()), "!$$EOF"]
    return "\n".join(lines) + "\n", warnings


def _numbers(chosen: ChosenFit) -> dict[str, float]:
    numbers = {"EPOCH": chosen.fitted_elements.epoch_jd_tdb}
    numbers |= zip(HORIZONS_ELEMENTS, chosen.elements, strict=True)
    if (h := chosen.result.absolute_magnitude) is not None:
        is_comet = "DT" in chosen.fit.parameters  # Horizons has DT for comets only, and they have no H and G
        numbers |= {"M2": h, **_BARE_NUCLEUS} if is_comet else {"H": h, "G": SLOPE_G}
    force = {name: fitted.value for name, fitted in chosen.fit.parameters.items() if name in JPL_PARAMETERS}
    return numbers | force | (law_constants(chosen.result.settings.law) if force else {})


def _delay_warnings(chosen: ChosenFit) -> list[CodedWarning]:
    if "DT" not in chosen.fit.parameters:
        return []
    error = position_error(chosen, chosen.elements, chosen.fitted_elements.epoch_jd_tdb, ACCELERATIONS)
    text = (
        "Horizons takes DT only for a comet, so any H is written as a nucleus's magnitude, M2. Check that "
        f"its reply lists DT. If not, it has left the delay out, and will {error}."
    )
    return [CodedWarning("export_force_omitted", text, chosen.model)]


def _plain(text: str) -> str:
    """Printable ASCII without `$`, so that a file's name in a warning cannot end the input."""
    return re.sub(r"[^ -#%-~]", "?", text)
