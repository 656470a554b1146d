"""The .rwo files of OrbFit, NEODyS and ESA's NEOCC: observations with the weights of their fit."""

import math
import re
from collections.abc import Sequence
from functools import partial

from bomfit.astrometry.formats import angles, fields
from bomfit.astrometry.formats.collector import Collector, is_comment
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.formats.mpc import mpc_codes
from bomfit.astrometry.table import Observation
from bomfit.core.constants import DAY_S, LIGHT_KM_S

# The layouts differ only in the room for the name, so columns are counted from the kind that follows it.
_RECORD = re.compile(r"[> ]*(\S{1,20}?) {0,20}([OSRV] . . \d{4} \d\d \d\d[. ].*)")
_KIND_COLUMN = 11
_NO_CATALOGUE = "\0"  # ours, for a layout that lacks the column
_FIRST_OPTICAL_FIELDS = re.compile(r"E-\d\d \d\d \d\d \d\d\.\d{3}  \d\.\d{3}E")
_VERSION = re.compile(r"^\s{0,20}version\s*=\s*(\d)", re.M)
_US_PER_KM = 2e6 / LIGHT_KM_S

# The file keeps a range rate and no frequency. Any frequency gives the same fit, so take the usual one.
_ARECIBO, _ARECIBO_MHZ, _GOLDSTONE_MHZ = "251", 2380.0, 8560.0


def recognises(text: str) -> bool:
    """Whether the text has an .rwo file's column titles or one of its optical records."""
    return " K T N YYYY MM DD" in text or _FIRST_OPTICAL_FIELDS.search(text) is not None


def label_of(line: str) -> str | None:
    """The object's name as a record writes it, or None if the line is not a record."""
    match = _RECORD.fullmatch(line.rstrip().expandtabs())
    return match[1] if match else None


def shortest_header(text: str) -> str:
    """Lines under which some of the records of this file would be read as they are in the whole of it."""
    version = _VERSION.search(text)
    return f"version = {version[1] if version else 3}\n! Design   K T N YYYY MM DD\n"


def read(text: str, collector: Collector) -> None:
    """Add the optical and radar observations of an .rwo file."""
    records: list[tuple[int, str, str]] = []
    for line, content in collector.lines(text):
        if not is_comment(content) and (match := _RECORD.fullmatch(content.expandtabs())):
            records.append((line, match[1], _in_full_layout(match[2])))
        else:
            collector.skip(line, content, among_data=bool(records))
    collector.expect(sum(not _is_second_line(record) for _, _, record in records))
    version = _VERSION.search(text)
    ra_step_on_sky = version is None or int(version[1]) >= 3
    for index, (line, name, record) in enumerate(records):
        following = records[index + 1][2] if index + 1 < len(records) else ""
        try:
            if record[11] in "RV":
                collector.add(_radar(name, record, line, collector))
            elif _is_second_line(record):
                _check_pair(records[index - 1][2] if index else "", record)
            elif (record[11] == "S" or record[13] in "SV") and not _is_second_line(following):
                collector.leave_out(line, "spacecraft or roving records without the observer's position")
            else:
                second = following if _is_second_line(following) else ""
                collector.add(_optical(name, record, second, line, collector, ra_step_on_sky))
        except FieldError as error:
            collector.fault(line, error)


def is_cut(last: str, above: Sequence[str]) -> bool:
    """Whether the last line of a file is only the beginning of a record. `above` are the lines before it."""
    match = _RECORD.fullmatch(last.rstrip().expandtabs())
    if not match:
        models = (line for line in above if label_of(line) is not None and len(last) < len(line))
        return bool(last.strip()) and any(
            label_of(last + line[len(last) :]) == label_of(line) for line in models
        )
    record = _in_full_layout(match[2])
    if record[11] in "RV":
        return len(record[17:].split()) not in (12, 14)
    return not re.search(r" \w{3}$", record) if _is_second_line(record) else len(record) < 195


def _in_full_layout(from_kind: str) -> str:
    """A record with its columns where the latest version has them. The first had no star catalogue."""
    record = " " * _KIND_COLUMN + from_kind
    if record[11] in "OS" and record[176:179].isalnum():
        return f"{record[:176]}  {_NO_CATALOGUE} {record[176:]}"
    return record


def _is_second_line(record: str) -> bool:
    return record[11:14] in ("S s", "O s", "O v")


def _check_pair(first: str, second: str) -> None:
    """The second line may round the time, so only the station can be compared."""
    if _is_second_line(first) or first[180:183] != second[-3:]:
        raise FieldError("this observer's position does not follow a record from the same station")


def _optical(
    name: str, record: str, second: str, line: int, collector: Collector, ra_step_on_sky: bool
) -> Observation:
    if len(record) < 195 or not record[194].isdecimal() or {record[83], record[136]} - {"T", "F"}:
        raise FieldError("the record is cut short, or its columns are not under their titles")
    day_mjd, seconds_utc, _ = fields.decimal_date(record[17:38])
    ra_deg, dec_deg, _, _ = angles.from_columns(record[50:62], record[103:115])
    station = fields.station_code(record[180:183])
    ra_step_arcsec = fields.number(record[62:73], "the accuracy of the RA", 0)
    observer_frame, observer_km = _observer(second)
    warn, optional = partial(collector.warn, line), partial(collector.optional_number, line)
    return Observation(
        source=collector.source,
        line=line,
        designation=fields.designation(name),
        superseded=record[13] in "Xx",
        day_mjd=day_mjd,
        seconds_utc=seconds_utc,
        station=station,
        observer_frame=observer_frame,
        observer_km=observer_km,
        ra_deg=ra_deg,
        dec_deg=dec_deg,
        magnitude=collector.magnitude(line, record[155:161], "the magnitude"),
        band=record[161].strip(),
        mode=mpc_codes.mode_of_note(record[13], station, warn),
        catalogue=mpc_codes.catalogue_letter(record[178].strip(f" {_NO_CATALOGUE}"), warn),
        missing_columns="astCat" if record[178] == _NO_CATALOGUE else "",
        program=record[15].strip(),
        precision_time_s=DAY_S * fields.number(record[38:49], "the accuracy of the date", 0, 1),
        precision_ra_arcsec=ra_step_arcsec * (1 if ra_step_on_sky else math.cos(math.radians(dec_deg))),
        precision_dec_arcsec=fields.number(record[115:126], "the accuracy of the Dec", 0),
        adopted_sigma_ra_arcsec=optional(record[73:82], "the RMS of the RA", 0),
        adopted_sigma_dec_arcsec=optional(record[126:135], "the RMS of the Dec", 0),
        adopted_bias_ra_arcsec=optional(record[84:93], "the bias of the RA"),
        adopted_bias_dec_arcsec=optional(record[137:146], "the bias of the Dec"),
        adopted_rejection=record[194] == "0",
    )


def _observer(second: str) -> fields.Observer:
    if not second:
        return fields.FIXED_STATION
    # A wide negative number touches the one before it. The date comes first and the station last.
    values = re.sub(r"(?<=\d)-", " -", second[17:]).split()[3:-1]
    if second[13] == "s" and len(values) == 4:
        return "ICRF", fields.spacecraft_km(*values)
    if second[13] == "v" and len(values) == 3:
        return "ITRF", fields.roving_km(*values)
    raise FieldError("the next line does not hold the three coordinates of the observer")


def _radar(name: str, record: str, line: int, collector: Collector) -> Observation:
    """The columns of radar records vary. Their residual and chi are absent until there has been a fit."""
    words = record[17:].split()
    if len(words) not in (12, 14) or words[7] not in ("T", "F") or not re.fullmatch(r"\d", words[-1]):
        raise FieldError("the radar record does not have the fields that its titles name")
    if record[13] not in "cs":
        raise FieldError("the radar record is marked neither c (centre) nor s (surface)")
    day_mjd, seconds_utc, _ = fields.iso_time("{}-{}-{}T{}".format(*words[:4]), "the time")
    transmitter, receiver = words[10:12] if len(words) == 14 else words[9:11]
    transmitter = mpc_codes.radar_station(transmitter, "the transmitter")
    if fields.number(words[8], "the bias"):
        collector.warn(line, "the biases of radar measurements are not applied")
    is_range = record[11] == "R"
    frequency_mhz = _ARECIBO_MHZ if transmitter == _ARECIBO else _GOLDSTONE_MHZ
    scale = _US_PER_KM if is_range else -frequency_mhz * _US_PER_KM / DAY_S
    return Observation(
        source=collector.source,
        line=line,
        designation=fields.designation(name),
        kind="delay" if is_range else "doppler",
        day_mjd=day_mjd,
        seconds_utc=seconds_utc,
        station=mpc_codes.radar_station(receiver, "the receiver"),
        transmitter=transmitter,
        radar_value=scale * fields.number(words[4], "the measurement"),
        radar_sigma=abs(scale) * fields.positive_number(words[6], "the rms"),
        frequency_mhz=frequency_mhz,
        surface_bounce=record[13] == "s",
        adopted_rejection=words[-1] == "0",
    )
