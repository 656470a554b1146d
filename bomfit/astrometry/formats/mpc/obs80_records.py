"""The columns of one 80-column record or pair. Slices count from 0, the MPC's columns from 1."""

from functools import partial
from typing import Literal

from bomfit.astrometry.formats import angles, fields
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.formats.mpc import find_orb, mpc_codes
from bomfit.astrometry.table import Observation
from bomfit.core import designations
from bomfit.core.constants import DAY_S


class SecondLineError(FieldError):
    """The fault is in the second line of a pair."""


def read(first: str, second: str, line: int, collector: Collector) -> None:
    """Add the observations of a record. `second` is empty unless it has two lines."""
    note = first[14]
    if not (first + second).isprintable():
        raise FieldError("the record holds a tab or another control character")
    if note == "O":
        collector.leave_out(line, mpc_codes.OFFSETS)
    elif note in "RQ":
        _read_radar(first, second, line, collector)
    elif not find_orb.excludes(first, line, collector):
        collector.add(_optical(first, second, line, collector))


def _optical(first: str, second: str, line: int, collector: Collector) -> Observation:
    day_mjd, seconds_utc, precision_time_s = _date(first)
    ra_deg, dec_deg, precision_ra_arcsec, precision_dec_arcsec = angles.from_columns(
        first[32:44], first[44:56]
    )
    station = fields.station_code(first[77:80], "the station code in columns 78-80")
    observer_frame, observer_km = _observer(second)
    warn = partial(collector.warn, line)
    return Observation(
        source=collector.source,
        line=line,
        designation=designations.from_columns(first[:12]),
        provisional=designations.provisional_in_columns(first[:12]),
        simulated=first[72:77] == mpc_codes.SIMULATED_REFERENCE,
        superseded=first[14] in "Xx",
        day_mjd=day_mjd,
        seconds_utc=seconds_utc,
        station=station,
        observer_frame=observer_frame,
        observer_km=observer_km,
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        magnitude=collector.magnitude(line, first[65:70], "the magnitude in columns 66-70"),
        band=first[70].strip(),
        mode=mpc_codes.mode_of_note("S" if second[14:15] == "t" else first[14], station, warn),
        catalogue=mpc_codes.catalogue_letter(first[71].strip(), warn),
        # A blank in a published record means that nobody knows. In a report, the NET line stood for it.
        missing_columns="" if first[71:77].strip() else "astCat",
        program=first[13].strip(),
        precision_time_s=precision_time_s,
        precision_ra_arcsec=precision_ra_arcsec,
        precision_dec_arcsec=precision_dec_arcsec,
    )


def _date(record: str) -> tuple[int, float, float]:
    # Some archival records have a letter from a to e after the year, which says nothing of the date.
    return fields.decimal_date(f"{record[15:19]} {record[20:32]}" if record[19].islower() else record[15:32])


def _observer(second: str) -> fields.Observer:
    if not second:
        return fields.FIXED_STATION
    try:
        # Each slice takes in the blank column beside it, so that a number out of place is not cut.
        if second[14] in "st":
            return "ICRF", fields.spacecraft_km(second[32], second[34:46], second[46:58], second[58:70])
        return "ITRF", fields.roving_km(second[33:44], second[44:55], second[55:62])
    except FieldError as error:
        raise SecondLineError(error) from None


def _read_radar(first: str, second: str, line: int, collector: Collector) -> None:
    if second[32] not in "SC":
        raise SecondLineError("column 33 is neither S (surface) nor C (centre of mass)")
    if not first[32:62].strip():
        raise FieldError("the radar record has neither a delay nor a Doppler shift")
    day_mjd, seconds_utc, _ = _date(first)
    # Echoes are referred to whole seconds, which six decimals of a day cannot write.
    extra_day, seconds_utc = divmod(round(seconds_utc), DAY_S)
    frequency = _with_point(first[62:68] + second[62:68], 5)
    measurements: tuple[tuple[Literal["delay", "doppler"], str, str], ...] = (
        ("delay", _with_point(first[32:47], 11), _with_point(second[33:47], 10)),
        ("doppler", first[47].strip() + _with_point(first[48:62], 10), _with_point(second[47:62], 11)),
    )
    for kind, value, sigma in measurements:
        if not value:
            continue
        row = Observation(
            source=collector.source,
            line=line,
            designation=designations.from_columns(first[:12]),
            kind=kind,
            day_mjd=day_mjd + int(extra_day),
            seconds_utc=seconds_utc,
            station=fields.station_code(first[77:80], "the receiver in columns 78-80"),
            transmitter=fields.station_code(first[68:71], "the transmitter in columns 69-71"),
            radar_value=fields.number(value, f"the {kind}"),
            radar_sigma=fields.positive_number(sigma, f"the sigma of the {kind}"),
            frequency_mhz=fields.positive_number(frequency, "the frequency"),
            surface_bounce=second[32] == "S",
        )
        collector.add(row)


def _with_point(digits: str, whole: int) -> str:
    """Radar fields imply their decimal point, and their blanks are zeros."""
    if not digits.strip():
        return ""
    return f"{digits[:whole].lstrip()}.{digits[whole:].rstrip()}".replace(" ", "0")
