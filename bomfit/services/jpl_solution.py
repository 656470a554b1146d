"""What SBDB and Horizons have in common: a JPL solution as named numbers, still in text."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from bomfit.astrometry.placeholders import measured_size
from bomfit.core.designations import normalise
from bomfit.core.errors import InputError
from bomfit.core.orbit import WATER_ICE, Elements, ForceLaw, StartingOrbit

ACCELERATIONS = ("A1", "A2", "A3")
LAW_CONSTANTS = ("ALN", "R0", "NM", "NN", "NK")  # in the order of ForceLaw's fields
UNSUPPORTED_FORCES = ("AMRAT",)  # radiation pressure, by an area-to-mass ratio

_EARLIEST_JD, _LATEST_JD = 1e6, 4e6  # wide enough for any solution, and refuses an MJD
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?")
_ASTEROID_NUMBER = re.compile(r"\d+(?=$| (?![A-Z]{2}\d*$|P-L|T-\d))")
_COMET_NUMBER = re.compile(r"(\d+[PDI])(?:/.*?)?(-[A-Z]{1,2})?(?: \(.*)?")
_PROVISIONAL = re.compile(
    r"(?:[PCDXAI]/)?(?:\d{4}|A\d{3}) (?:P-L|T-\d|[A-Z]{1,2}\d*(?:-[A-Z]+)?)(?=\)| \(|$)"
)


class BrokenOrbitError(InputError):
    def __init__(self, source: str, cause: str) -> None:
        super().__init__(source, cause)

    def __str__(self) -> str:
        source, cause = self.args
        return (
            f"{source} gives no starting orbit: {cause}. "
            "Use a whole SBDB reply or Horizons output, or leave it out to start from the observations."
        )


def build_orbit(
    values: Mapping[str, str], names: Sequence[str], label: str, full_name: str, source: str
) -> StartingOrbit:
    """`names` are the keys in `values` of the epoch and of the six fields of `Elements`, in that order."""

    def number(name: str, default: float | None = None) -> float:
        if name not in values:
            if default is None:
                raise BrokenOrbitError(source, f"{name} is missing")
            return default
        if not _NUMBER.fullmatch(values[name]) or not math.isfinite(float(values[name])):
            raise BrokenOrbitError(source, f"{name} is {values[name][:40]!r}, which is not a number")
        return float(values[name])

    epoch_jd_tdb, elements = number(names[0]), Elements(*map(number, names[1:]))
    # Horizons prints a zero for each term that was not fitted.
    accelerations = {name: value for name in ACCELERATIONS if (value := number(name, 0.0))}
    law = ForceLaw(*map(number, LAW_CONSTANTS, WATER_ICE)) if accelerations else ForceLaw()
    if accelerations and (delay_days := number("DT", 0.0)):
        accelerations["DT"] = delay_days
    if fault := _impossibility(epoch_jd_tdb, elements, law):
        raise BrokenOrbitError(source, fault)
    left_out = [name for name in UNSUPPORTED_FORCES if number(name, 0.0)]
    h = None if values.get("H", "n.a.") == "n.a." else number("H")
    absolute_magnitude, diameter_m, warnings = measured_size(h, _diameter_km(values), source)
    years = re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", values.get("diameter_ref", ""))
    return StartingOrbit(
        epoch_jd_tdb=epoch_jd_tdb,
        elements=elements,
        accelerations=accelerations,
        law=law
        if law.k
        else law._replace(n=0.0),  # n means nothing then, and equal laws should compare equal
        absolute_magnitude=absolute_magnitude,
        label=f"{label} without its {' and '.join(left_out)}" if left_out else label,
        designations=tuple(dict.fromkeys(map(normalise, designations_in(full_name)))),
        diameter_m=diameter_m,
        diameter_year=int(years[-1]) if years else None,
        warnings=warnings,
    )


def _diameter_km(values: Mapping[str, str]) -> float | None:
    """SBDB gives the diameter and Horizons the radius, both in km. An orbit is no worse without it."""
    for name, factor in (("diameter", 1), ("RAD", 2)):
        if _NUMBER.fullmatch(text := values.get(name, "")):
            return factor * float(text)
    return None


def _impossibility(epoch_jd_tdb: float, elements: Elements, law: ForceLaw) -> str | None:
    if not _EARLIEST_JD < epoch_jd_tdb < _LATEST_JD:
        return f"the epoch {epoch_jd_tdb} is not a Julian date"
    if not _EARLIEST_JD < elements.tp_jd_tdb < _LATEST_JD:
        return f"the time of perihelion {elements.tp_jd_tdb} is not a Julian date"
    if not (1e-4 < elements.q_au < 1e4 and 0 <= elements.e < 1e3 and 0 <= elements.i_deg <= 180):
        return f"no small body has q = {elements.q_au} au, e = {elements.e} and i = {elements.i_deg} deg"
    if law.scale <= 0 or law.r0_au <= 0:
        return "ALN and R0 must be positive"
    return None


def designations_in(full_name: str) -> Iterable[str]:
    """The number and provisional designation in `433 Eros (A898 PA)`, `1P/Halley` or `C/2022 E3 (ZTF)`."""
    if asteroid := _ASTEROID_NUMBER.match(full_name):
        yield asteroid[0]
    if comet := _COMET_NUMBER.fullmatch(full_name):
        yield comet[1] + (comet[2] or "")  # a fragment's letter follows the name
    yield from _PROVISIONAL.findall(full_name)
