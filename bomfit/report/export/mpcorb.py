"""An orbit as one line of MPCORB.DAT, after the MPC's "Export Format for Minor-Planet Orbits"."""

import datetime
import math
import string

from bomfit.core.constants import GM_SUN, JD_J2000
from bomfit.core.designations import to_columns
from bomfit.core.errors import InputError, PropagationError
from bomfit.core.orbit import Elements, elements_from_state
from bomfit.core.timescales import calendar_date
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit
from bomfit.pipeline.set_up import fitted_orbit, propagator_of
from bomfit.records.results import Observations
from bomfit.report.export.losses import covariance_warning, position_error
from bomfit.report.export.quantities import SLOPE_G, derived_elements

_DIGITS = string.digits + string.ascii_uppercase
_LARGEST_A_AU = 999.0  # the column has three digits before the point


def write(chosen: ChosenFit) -> tuple[str, list[CodedWarning]]:
    """The line, and the warnings. Raises InputError for an orbit that is unbound or nearly so."""
    epoch_jd, elements = _at_midnight(chosen)
    if elements.q_au > _LARGEST_A_AU * (1 - elements.e):
        raise InputError(
            f"The MPC's line holds only ellipses with a < {_LARGEST_A_AU:g} au, and this orbit has "
            f"e = {elements.e:.6f}. Choose another --format."
        )
    derived = {name: value for name, (value, _) in derived_elements(elements, epoch_jd).items()}
    a, e = round(derived["a"], 7), round(elements.e, 7)
    angles = (derived["ma"], elements.peri_deg, elements.node_deg, elements.i_deg)
    anomaly, peri, node, i = (round(angle, 5) % 360 for angle in angles)
    line = (
        f"{_name_and_brightness(chosen)} {_packed_date(epoch_jd)} {anomaly:9.5f}  {peri:9.5f}  {node:9.5f}  "
        f"{i:9.5f}  {e:9.7f} {derived['n']:11.8f} {a:11.7f}    {_provenance(chosen)}\n"
    )
    tp_jd = epoch_jd - math.radians(anomaly) * math.sqrt(a**3 / GM_SUN)
    error = position_error(chosen, Elements(a * (1 - e), e, i, node, peri, tp_jd), epoch_jd, kept=())
    return line, [*chosen.warnings(), _loss_warning(chosen, error), covariance_warning("The MPC's line")]


def _at_midnight(chosen: ChosenFit) -> tuple[float, Elements]:
    """The format's epoch is 0h TT, which is within 2 ms of 0h TDB. An earlier one comes before any impact."""
    epoch_jd = math.floor(chosen.fitted_elements.epoch_jd_tdb - 0.5) + 0.5
    if epoch_jd == chosen.fitted_elements.epoch_jd_tdb:
        return epoch_jd, chosen.elements
    propagator, days = propagator_of(chosen.result.settings), epoch_jd - JD_J2000
    try:
        state = propagator.move_epoch(fitted_orbit(chosen.fit), days).state
    except PropagationError as failure:
        raise InputError(f"The MPC's line needs elements at midnight. {failure}") from failure
    return epoch_jd, elements_from_state(
        state - propagator.ephemeris.states(MajorBody.SUN, days)[0], epoch_jd
    )


def _loss_warning(chosen: ChosenFit, error: str) -> CodedWarning:
    cost = f"A program that integrates it with all the planets will {error}."
    if not chosen.fit.parameters:
        return CodedWarning("export_rounded", f"The MPC's line rounds the elements. {cost}", chosen.model)
    text = f"The MPC's line has no {', '.join(chosen.fit.parameters)}, and rounds the elements. {cost}"
    return CodedWarning("export_force_omitted", text, chosen.model)


def _name_and_brightness(chosen: ChosenFit) -> str:
    """Columns 1-19. A comet's provisional designation loses its first letter, as in the MPC's comet files."""
    packed, h = to_columns(chosen.result.object).replace(" ", "")[-7:], chosen.result.absolute_magnitude
    return f"{_ascii(packed):7} " + (" " * 11 if h is None else f"{h:5.2f} {SLOPE_G:5.2f}")


def _provenance(chosen: ChosenFit) -> str:
    """Columns 108-202. The perturbers' codes and the flags are the MPC's to give, and stay blank."""
    result, observations, rms = chosen.result, chosen.result.observations, chosen.fit.rms_arcsec
    reference = "SIMULATED" if result.simulated else "bomfit"
    name = "SIMULATED " * result.simulated + (
        f"({result.object})" if result.object.isdigit() else result.object
    )
    last_day = observations.last_utc[:10].replace("-", "")
    rms_text = "" if rms is None or rms >= 9.995 else f"{rms:4.2f}"
    return (
        f"{reference:9} {min(observations.used, 99_999):5} {observations.apparitions:3} {_arc(observations)} "
        f"{rms_text:4}{'':9}{'bomfit':10}{'':6}{_ascii(name):28.28}{last_day}"
    )


def _arc(observations: Observations) -> str:
    first, last = (
        datetime.date.fromisoformat(t[:10]) for t in (observations.first_utc, observations.last_utc)
    )
    return f"{first.year}-{last.year}" if observations.apparitions > 1 else f"{(last - first).days:4} days"


def _packed_date(midnight_jd: float) -> str:
    """2016-08-28 is K168S."""
    date = datetime.date.fromisoformat(calendar_date(midnight_jd - JD_J2000))
    return f"{_DIGITS[date.year // 100]}{date.year % 100:02}{_DIGITS[date.month]}{_DIGITS[date.day]}"


def _ascii(text: str) -> str:
    """Columns are counted in bytes."""
    return "".join(c if " " <= c <= "~" else "?" for c in text)
