"""From a stored result to an ephemeris."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, length
from bomfit.core.constants import ARCSEC_PER_RAD, AU_KM, LIGHT_AU_DAY
from bomfit.core.errors import InputError, PropagationError
from bomfit.core.warnings import CodedWarning
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.estimation.prediction.first_order import FirstOrder
from bomfit.estimation.prediction.sightings import (
    Cloning,
    OnCloneProgress,
    Sightings,
    Views,
    reach_arcsec,
    sightings,
)
from bomfit.measurement.earth_rotation import last_known_mjd
from bomfit.measurement.observers import Observers
from bomfit.measurement.optical import observe
from bomfit.measurement.prediction import sky_partials
from bomfit.measurement.visibility import Circumstances, moonlight, rates_arcsec_min
from bomfit.pipeline.follow_up.agreement import agreement_of
from bomfit.pipeline.follow_up.allowed_orbits import Allowed, allowed_by_model, allowed_by_verdict
from bomfit.pipeline.follow_up.chosen_fit import choose_fit
from bomfit.pipeline.follow_up.schedule import Schedule, views_of
from bomfit.pipeline.set_up import propagator_of
from bomfit.records.ephemeris import Echoes, ObserverEphemeris, Track
from bomfit.records.results import Result

_FIT_WARNINGS = ("orbit_ambiguous", "posterior_approximate")  # those of the fit that bear on its ellipse
_LOOSEST_DISTANCE = 0.1  # its sigma at the fit's epoch, as a share of it
_STATION_ERROR_KM = 0.4  # when Earth's orientation is not known


class Choices(NamedTuple):
    """The options of an ephemeris, apart from its times and observers."""

    model: str | None = None
    dark_comet: bool = False
    clones: int = 0
    absolute_magnitude: float | None = None
    threads: int = 1


def ephemeris_of(
    result: Result,
    schedule: Schedule,
    choices: Choices,
    on_progress: OnCloneProgress = lambda done, total: None,
) -> ObserverEphemeris:
    """`schedule` must have its observers. Raises InputError, or FitError if the orbit cannot be followed."""
    table, settings = schedule.table, result.settings
    planets = propagator_of(settings).ephemeris
    views = views_of(schedule, planets, settings.stations)
    allowed, warnings = _chosen_orbits(result, choices, views.observers)
    linear = first_order_of(allowed, views.observers.days_tdb)
    seen = sightings(linear, views, Cloning(choices.clones, settings.seed, choices.threads, on_progress))

    agreement = None
    if schedule.is_astrometry:
        agreement, of_astrometry = agreement_of(table, views, seen, settings, planets)
        warnings += of_astrometry
    motion_unknown = (table.observer_frame == "ICRF") & np.isnan(schedule.velocity_km_s[:, 0])
    if motion_unknown.any() and not schedule.is_astrometry:
        text = "There are no rates without the spacecraft's own motion. Give vx_km_s, vy_km_s and vz_km_s."
        warnings.append(CodedWarning("ephemeris_no_rates", text))
    h = result.absolute_magnitude if choices.absolute_magnitude is None else choices.absolute_magnitude
    moon_distance_deg, moon_illumination = moonlight(seen.sight, views.observers, planets)
    dark = allowed.if_dark_comet
    return ObserverEphemeris(
        result=result,
        covers=allowed.covers,
        table=table,
        track=track_of(seen, views.observers, h),
        within_99_arcsec=seen.within_99_arcsec,
        rates_arcsec_min=np.where(
            motion_unknown[:, None], np.nan, rates_arcsec_min(seen.sight, views.observers)
        ),
        sun_distance_au=length(seen.sight.heliocentric),
        moon_distance_deg=moon_distance_deg,
        moon_illumination=moon_illumination,
        beyond_first_order=seen.beyond_first_order,
        cloud=seen.cloud,
        dark_comet_arcsec=reach_arcsec(linear, seen.sight, dark.family) if dark else None,
        echoes=None if np.isnan(views.frequency_mhz).all() else Echoes(seen.echo, seen.echo_sigma),
        agreement=agreement,
        warnings=[
            *table.warnings,
            *warnings,
            *_clone_warnings(seen, allowed, choices.clones),
            *_orientation_warnings(schedule, views, seen),
        ],
    )


def first_order_of(allowed: Allowed, days_tdb: Floats) -> FirstOrder:
    """Integrate over all the times at which the light left the object. Raises PropagationError.

    The integration stops at the last of the times, because an impact may follow it.
    """
    centre, first = allowed.family.centre, float(days_tdb.min())
    distance_au, speed_au_day = length(centre.state.reshape(2, 3))
    farthest_au = distance_au + speed_au_day * abs(first - centre.epoch_days_tdb)
    span = first - 1 - farthest_au / LIGHT_AU_DAY, float(days_tdb.max())
    return FirstOrder.of(allowed.family, allowed.propagator, span)


def track_of(seen: Sightings, observers: Observers, absolute_magnitude: float | None) -> Track:
    """The prediction with its circumstances. V is NaN without an absolute magnitude."""
    circumstances = Circumstances.of(seen.sight, observers)
    magnitude = circumstances.magnitude_less_h + (
        np.nan if absolute_magnitude is None else absolute_magnitude
    )
    return Track(seen.prediction, circumstances, seen.sight.distance_au, magnitude)


def _chosen_orbits(
    result: Result, choices: Choices, observers: Observers
) -> tuple[Allowed, list[CodedWarning]]:
    """The family that the choices ask for, with all that a user must know of it. Raises InputError."""
    if choices.model is not None:
        if choices.dark_comet:
            raise InputError("--dark-comet does not go with --model, which gives one model's force alone.")
        name = choose_fit(result, choices.model).model
        allowed, warnings = allowed_by_model(result, name), [*_poor_fit_warnings(result, name)]
    elif by_verdict := allowed_by_verdict(result):
        allowed, warnings = by_verdict, [*_verdict_warnings(result)]
        if choices.dark_comet and allowed.if_dark_comet:
            allowed = allowed.if_dark_comet
        elif choices.dark_comet:
            text = "--dark-comet changes nothing here, because the ellipse already allows for gas."
            warnings.append(CodedWarning("option_ignored", text))
    elif choices.dark_comet:
        raise InputError("--dark-comet needs more than this result of an earlier bomfit holds. Fit it again.")
    else:
        allowed, warnings = _of_earlier_release(result, observers)
    warnings += (CodedWarning(w.code, w.text) for w in result.warning_records if w.code in _FIT_WARNINGS)
    return allowed, [*warnings, *_short_arc_warnings(allowed)]


def _of_earlier_release(result: Result, observers: Observers) -> tuple[Allowed, list[CodedWarning]]:
    """With an acceleration, the least sure of the models that fit. Without one, the preferred model."""
    fitting = [name for name, fit in result.models.items() if fit.fits_data and result.shows_acceleration]
    widths = {}
    for name in fitting if len(fitting) > 1 else ():
        allowed = allowed_by_model(result, name)
        with suppress(PropagationError):
            linear = first_order_of(allowed, observers.days_tdb)
            widths[name] = np.linalg.norm(sky_partials(observe(linear.trajectory, observers)) @ linear.root)
    usual = fitting[0] if fitting else result.preferred_model
    name = choose_fit(result, max(widths, key=widths.__getitem__, default=usual)).model
    which = ", the widest among the models that fit" * bool(widths)
    text = (
        f"This result is from an earlier bomfit, so the ellipse is that of {name}{which}. It leaves out the "
        "errors that observations share, and every force that this model lacks, such as sunlight or gas. "
        "It may be much too small. Fit the object again for one that covers them."
    )
    warnings = [CodedWarning("ephemeris_earlier_result", text), *_poor_fit_warnings(result, name)]
    return allowed_by_model(result, name), warnings


def _poor_fit_warnings(result: Result, name: str) -> Iterator[CodedWarning]:
    if not result.models[name].fits_data:
        text = "POOR FIT. It does not fit the observations, so its ellipse is far too small."
        yield CodedWarning("ephemeris_poor_fit", text, name)


def _verdict_warnings(result: Result) -> Iterator[CodedWarning]:
    verdict = result.verdict
    if verdict and not (verdict.accelerations_fit_data or verdict.posterior):
        yield CodedWarning(
            "ephemeris_poor_fit",
            "POOR FIT. Neither a steady push nor a balanced jet fits the observations well, so the ellipse "
            "may be too small. If a model with a delay or another force law fits, give it with --model.",
        )


def _short_arc_warnings(allowed: Allowed) -> Iterator[CodedWarning]:
    centre, root = allowed.family.centre, allowed.family.root
    earth = allowed.propagator.ephemeris.states(MajorBody.EARTH, centre.epoch_days_tdb)[0]
    if (share := np.linalg.norm(root[:3]) / length((centre.state - earth)[:3])) > _LOOSEST_DISTANCE:
        yield CodedWarning(
            "ephemeris_short_arc",
            f"The arc is so short that the object's distance is uncertain by {share:.0%}. The orbit's errors "
            "are then not Gaussian, so neither the ellipse nor the clones hold every orbit that fits.",
        )


def _clone_warnings(seen: Sightings, allowed: Allowed, clones: int) -> Iterator[CodedWarning]:
    if seen.lost_clones:
        fates = Counter(reason.rpartition(": ")[2].rstrip(".") for reason in seen.lost_clones)
        yield CodedWarning(
            "ephemeris_clones_lost",
            f"{len(seen.lost_clones)} of the {clones} clones are left out at every time, because they cannot "
            f"be followed to the last ({'; '.join(f'{fate}: {count}' for fate, count in fates.items())}).",
        )
    if (count := seen.beyond_first_order.sum()) and not seen.cloud:
        way_on = (
            "This model cannot be cloned: leave out --model."
            if not allowed.family.can_be_cloned
            else "No clone could be followed."
            if clones
            else "Leave out --clones 0."
        )
        text = f"First order fails at {count} of the times, where the ellipse is unreliable. {way_on}"
        yield CodedWarning("ephemeris_first_order_fails", text)


def _orientation_warnings(schedule: Schedule, views: Views, seen: Sightings) -> Iterator[CodedWarning]:
    """Only where the station's error is not lost in the prediction's own."""
    on_ground = (schedule.table.observer_frame != "ICRF") & (length(views.observers.geocentric) > 0)
    shift_arcsec = ARCSEC_PER_RAD * _STATION_ERROR_KM / (AU_KM * seen.sight.distance_au)
    shows = (shift_arcsec > np.maximum(0.05, seen.prediction.ellipse()[1])) | ~np.isnan(views.frequency_mhz)
    if count := np.sum(on_ground & shows & (schedule.table.day_mjd > last_known_mjd())):
        yield CodedWarning(
            "earth_orientation_outdated",
            f"The Earth-orientation table ends before {count} of the times, so the station may be "
            f"{_STATION_ERROR_KM} km off. The sigmas leave that out. Nearer the date, update the table: "
            "pip install --upgrade astropy-iers-data.",
        )
