"""One ADES record, whether it came from XML, PSV, CSV or the MPC's service."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from bomfit.astrometry.delimited import is_blank
from bomfit.astrometry.formats import angles, fields
from bomfit.astrometry.formats.collector import Collector
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.formats.mpc import mpc_codes
from bomfit.astrometry.table import Observation
from bomfit.core.constants import AU_KM, DAY_S
from bomfit.core.designations import normalise, observers_label

NUMBER_NAMES = """
    ra dec raStar decStar deltaRA deltaDec dist pa ctr pos1 pos2 pos3 rmsRA rmsDec rmsCorr rmsTime mag
    precTime precRA precDec sigRA sigDec biasRA biasDec delay rmsDelay doppler rmsDoppler frq epoch
"""
OTHER_NAMES = """
    permID provID artSat trkSub obsID obsSubID trkID trkMPC mode stn trx rcv sys vel1 vel2 vel3 posCov11
    posCov12 posCov13 posCov22 posCov23 posCov33 prog obsTime obsCenter rmsDist rmsPA astCat rmsMag band fltr
    photCat photAp nucMag logSNR shapeOcc seeing exp rmsFit nStars com ref disc subFrm subFmt uncTime notes
    remarks orbProd orbID resRA resDec selAst sigCorr sigTime biasTime photProd resMag selPhot sigMag biasMag
    photMod resDelay selDelay sigDelay resDoppler selDoppler sigDoppler deprecated localUse obsType simulated
    primaryDesignation
"""
NAME_FIELDS = ("permID", "primaryDesignation", "provID", "artSat", "trkSub")
"""Those that can name the object, the best first. The second is not ADES's: mpcq adds it to its exports."""
_EMPTY_RECORD = dict.fromkeys((NUMBER_NAMES + OTHER_NAMES).split(), "")
_SPELLINGS = {name.lower(): name for name in _EMPTY_RECORD}
_FLAGS = dict.fromkeys(("1", "1.0", "true", "t"), True) | dict.fromkeys(("0", "0.0", "false", "f"), False)
_EARTH = 399
_MICRODAY_ERROR_S = 0.044  # half of the last digit of an 80-column date, and a converter's milliseconds
_LONGEST_ECHO_S = 1e5  # from 100 au; and the nearest echo takes more than that many microseconds


class _NotModelledError(Exception):
    """The record is sound, but bomfit cannot use it."""


class _Record(dict[str, str]):
    """Every field by its ADES name, in whatever case the file has it. One that is absent is empty."""

    def __init__(self, values: Mapping[str, str], line: int, collector: Collector) -> None:
        super().__init__(_EMPTY_RECORD)
        self._line, self._collector = line, collector
        for name, text in values.items():
            if text and not is_blank(text):
                self[_SPELLINGS.get(name.lower(), "")] = text.strip()

    def number(self, name: str, low: float = -1e15, high: float = 1e15) -> float:
        return fields.number(self[name], name, low, high)

    def optional(self, name: str, low: float = -1e15, high: float = 1e15) -> float:
        text = self[name]
        return self._collector.optional_number(self._line, text, name, low, high) if text else math.nan

    def warn(self, text: str) -> None:
        self._collector.warn(self._line, text)

    def flag(self, name: str, default: bool) -> bool:
        if self[name] and self[name].lower() not in _FLAGS:
            raise FieldError(f"{name} {fields.quoted(self[name])} is neither 1 nor 0")
        return _FLAGS.get(self[name].lower(), default)

    def code(self, name: str) -> str:
        """A spreadsheet takes codes for numbers: it writes 433 as 433.0, and station 024 as 24."""
        return self[name].removesuffix(".0").removesuffix(",0")

    def station(self, name: str) -> str:
        return self.code(name).zfill(3) if self.code(name).isdecimal() else self.code(name)


def names_of(cells: Sequence[str]) -> tuple[str, str]:
    """What a record calls its object, and another designation that it gives for the same one, or "".

    `cells` are the fields of `NAME_FIELDS`, or the first few of them.
    """
    texts = ["" if is_blank(text) else text.strip() for text in cells]
    number, primary, provisional, satellite, tracklet = texts + [""] * (len(NAME_FIELDS) - len(texts))
    # A spreadsheet takes a number for a float.
    official = (
        normalise(text.removesuffix(".0").removesuffix(",0")) for text in (number, primary, provisional)
    )
    names = list(dict.fromkeys(filter(None, official)))
    if not names:
        return (observers_label(satellite, "artSat") if satellite else observers_label(tracklet)), ""
    return names[0], names[1] if names[1:] else ""


def read_record(values: Mapping[str, str], line: int, collector: Collector, lacks_prog: bool = False) -> None:
    """Add the observation, or the radar delay and Doppler shift, in fields that have ADES names.

    `lacks_prog` is for a table without that column. Elsewhere, a record without a program has none.
    """
    record = _Record(values, line, collector)
    collector.remark(record["remarks"], published=bool(record["obsID"] or record["ref"]))
    try:
        collector.simulated |= record.flag("simulated", default=False)
        if record["delay"] or record["doppler"]:
            _read_radar(record, line, collector)
        else:
            collector.add(_optical(record, line, collector, lacks_prog))
    except _NotModelledError as reason:
        collector.leave_out(line, reason)
    except FieldError as error:
        collector.fault(line, error)


@lru_cache(maxsize=256)
def _checked_names(cells: tuple[str, ...]) -> tuple[str, str]:
    name, other_name = names_of([cell[:100] for cell in cells])
    return fields.designation(name), other_name


def _common(record: _Record, line: int, collector: Collector) -> dict[str, Any]:
    day_mjd, seconds_utc, precision_time_s = fields.iso_time(record["obsTime"], "obsTime")
    if not math.isnan(microdays := record.optional("precTime", 0, 1e6)):
        precision_time_s = microdays * 1e-6 * DAY_S
    name, other_name = _checked_names(tuple(record[field] for field in NAME_FIELDS))
    return {
        "source": collector.source,
        "line": line,
        "designation": name,
        "provisional": other_name,
        "superseded": record["deprecated"].upper() == "X" or record.flag("deprecated", default=False),
        "day_mjd": day_mjd,
        "seconds_utc": seconds_utc,
        "precision_time_s": precision_time_s,
    }


def _optical(record: _Record, line: int, collector: Collector, lacks_prog: bool) -> Observation:
    if record["obsCenter"]:
        raise _NotModelledError(mpc_codes.OFFSETS)
    if not (record["ra"] or record["dec"] or record["raStar"]) and record["orbID"]:
        raise _NotModelledError("residuals that stand apart from their observations")
    station = fields.station_code(record.station("stn"), "stn")
    mode = mpc_codes.ades_mode(record["mode"], record.warn)
    missing = [name for name in ("astCat", "mode") if not record[name]] + ["prog"] * lacks_prog
    return Observation(
        **_common(record, line, collector),
        **_sky_position(record),
        **_observer(record),
        station=station,
        magnitude=collector.magnitude(line, record["mag"], "mag"),
        band=record["band"][:3],
        mode="OCC" if record["raStar"] or station in mpc_codes.OCCULTATION_STATIONS else mode,
        catalogue=mpc_codes.catalogue_letter(record.code("astCat"), record.warn),
        program=mpc_codes.program_character(record.code("prog")),
        missing_columns=" ".join(missing),
        rms_ra_arcsec=record.optional("rmsRA", 0),
        rms_dec_arcsec=record.optional("rmsDec", 0),
        rms_correlation=record.optional("rmsCorr", -1, 1),
        rms_time_s=record.optional("rmsTime", 0),
        adopted_sigma_ra_arcsec=record.optional("sigRA", 0),
        adopted_sigma_dec_arcsec=record.optional("sigDec", 0),
        adopted_bias_ra_arcsec=record.optional("biasRA"),
        adopted_bias_dec_arcsec=record.optional("biasDec"),
        adopted_rejection=record["selAst"].upper() == "D",
    )


def _sky_position(record: _Record) -> dict[str, Any]:
    names = ("raStar", "decStar") if record["raStar"] else ("ra", "dec")
    if angles.is_sexagesimal(record[names[0]]) or angles.is_sexagesimal(record[names[1]]):
        ra_deg, dec_deg, ra_step_arcsec, dec_step_arcsec = angles.from_cells(
            *(record[name] for name in names)
        )
    else:
        ra_deg, dec_deg, ra_step_arcsec, dec_step_arcsec = _decimal_position(record, *names)
    if record["raStar"]:
        ra_deg, dec_deg = _from_star(record, ra_deg, dec_deg)
    if not math.isnan(step_s := record.optional("precRA", 0)):
        ra_step_arcsec = 15 * step_s * math.cos(math.radians(dec_deg))
    if not math.isnan(step_arcsec := record.optional("precDec", 0)):
        dec_step_arcsec = step_arcsec
    return {
        "ra_deg": ra_deg,
        "dec_deg": dec_deg,
        "precision_ra_arcsec": ra_step_arcsec,
        "precision_dec_arcsec": dec_step_arcsec,
    }


def _decimal_position(record: _Record, ra_name: str, dec_name: str) -> angles.Position:
    ra_deg, dec_deg = record.number(ra_name, 0, 360), record.number(dec_name, -90, 90)
    if ra_deg == 360:
        raise FieldError(f"{ra_name} must be less than 360")
    # Programs drop trailing zeros, so the longer of the two numbers says how both were rounded.
    exponent = min(0, _last_digit(record[ra_name]), _last_digit(record[dec_name]))
    step_arcsec = 3600 * 10.0**exponent
    return ra_deg, dec_deg, step_arcsec * math.cos(math.radians(dec_deg)), step_arcsec


def _last_digit(number: str) -> int:
    """The power of ten that a number's last digit stands for."""
    mantissa, _, exponent = number.lower().partition("e")
    return int(exponent or 0) - len(mantissa.partition(".")[2])


def _from_star(record: _Record, ra_deg: float, dec_deg: float) -> tuple[float, float]:
    """An occultation is an offset from the star: along the axes, or at a position angle east of north."""
    if record["dist"]:
        distance, angle = record.number("dist", 0, 3600), math.radians(record.number("pa", -360, 360))
        east_arcsec, north_arcsec = distance * math.sin(angle), distance * math.cos(angle)
    else:
        east_arcsec, north_arcsec = (record.number(name, -3600, 3600) for name in ("deltaRA", "deltaDec"))
    dec_deg += north_arcsec / 3600
    if abs(dec_deg) > 90:
        raise FieldError("the offset from the star leads beyond the pole")
    return (ra_deg + east_arcsec / 3600 / math.cos(math.radians(dec_deg))) % 360 % 360, dec_deg


def _observer(record: _Record) -> dict[str, Any]:
    system, names = record["sys"].upper(), ("pos1", "pos2", "pos3")
    if not (system or record["pos1"] or record["pos2"] or record["pos3"]):
        return {}
    if system == "IAU" or (record["ctr"] and record.number("ctr") != _EARTH):
        raise _NotModelledError("observers whose positions are not given from Earth's centre (ctr 399)")
    if system in ("ICRF_KM", "ICRF_AU"):
        scale_km = 1.0 if system == "ICRF_KM" else AU_KM
        return {"observer_frame": "ICRF", "observer_km": tuple(scale_km * record.number(n) for n in names)}
    if system == "WGS84":
        return {"observer_frame": "ITRF", "observer_km": fields.roving_km(*(record[n] for n in names))}
    if system == "ITRF":
        longitude = math.radians(record.number("pos1", -180, 360))
        radius_km, z_km = record.number("pos2", 0, 6500), record.number("pos3", -6500, 6500)
        if math.hypot(radius_km, z_km) < 6300:
            raise FieldError("ITRF needs pos2 and pos3 in km from Earth's axis and from its equator")
        position = (radius_km * math.cos(longitude), radius_km * math.sin(longitude), z_km)
        return {"observer_frame": "ITRF", "observer_km": position}
    raise FieldError(f"sys {fields.quoted(system)} is not one of ICRF_KM, ICRF_AU, WGS84 and ITRF")


def _echo_time(record: _Record, day_mjd: int, seconds_utc: float) -> dict[str, Any]:
    """Echoes are referred to whole seconds, which decimal days cannot write. Milliseconds matter here."""
    error_s = abs(seconds_utc - round(seconds_utc))
    if error_s > _MICRODAY_ERROR_S:
        record.warn("radar times are used as given, though they are not the usual whole seconds")
        return {"precision_time_s": error_s}  # so that an exact copy of the echo is preferred
    if error_s:
        record.warn("radar times within 0.044 s of a whole second are taken as that second")
        days, seconds_utc = divmod(float(round(seconds_utc)), DAY_S)
        day_mjd += int(days)
    return {"day_mjd": day_mjd, "seconds_utc": seconds_utc, "precision_time_s": 0.0}


def _read_radar(record: _Record, line: int, collector: Collector) -> None:
    common: dict[str, Any] = _common(record, line, collector) | {
        "station": mpc_codes.radar_station(record.station("rcv"), "rcv"),
        "transmitter": mpc_codes.radar_station(record.station("trx"), "trx"),
        "frequency_mhz": record.optional("frq", 0) or math.nan,
        "surface_bounce": not record.flag("com", default=True),
    }
    common |= _echo_time(record, common["day_mjd"], common["seconds_utc"])
    if record["delay"]:
        delay_us = 1e6 * fields.positive_number(record["delay"], "delay")
        if delay_us > 1e6 * _LONGEST_ECHO_S:
            # Early converters from 80 columns kept their unit.
            collector.warn(line, "delays too long to be seconds are read as microseconds")
            delay_us = record.number("delay")
        sigma = fields.positive_number(record["rmsDelay"], "rmsDelay")
        rejected = record["selDelay"].upper() == "D"
        collector.add(
            Observation(
                **common, kind="delay", radar_value=delay_us, radar_sigma=sigma, adopted_rejection=rejected
            )
        )
    if record["doppler"]:
        if math.isnan(common["frequency_mhz"]):
            raise _NotModelledError("Doppler shifts without their frequency, frq")
        shift_hz, sigma = record.number("doppler"), fields.positive_number(record["rmsDoppler"], "rmsDoppler")
        rejected = record["selDoppler"].upper() == "D"
        collector.add(
            Observation(
                **common, kind="doppler", radar_value=shift_hz, radar_sigma=sigma, adopted_rejection=rejected
            )
        )
