"""The starting orbit in a reply of JPL's Small-Body Database API."""

import re

import msgspec

from bomfit.core.orbit import StartingOrbit
from bomfit.services.jpl_solution import BrokenOrbitError, build_orbit

_NAMES = ("epoch", "q", "e", "i", "om", "w", "tp")
_MARK = re.compile(r'Small-Body Database|doc\\?/sbdb\.html|"(?:orbit|object)"\s*:\s*\{')


class _Named(msgspec.Struct):
    name: str
    value: str | float | None = None
    ref: str | None = None


class _Covariance(msgspec.Struct):
    epoch: str | float | None = None
    elements: list[_Named] | None = None


class _Orbit(msgspec.Struct):
    epoch: str | float
    elements: list[_Named]
    equinox: str = "J2000"
    source: str | None = None
    orbit_id: str | int | None = None
    model_pars: list[_Named] | None = None
    covariance: _Covariance | None = None


class _Object(msgspec.Struct):
    des: str = ""
    fullname: str = ""


class SbdbReply(msgspec.Struct):
    """The fields that we use. For an unknown or ambiguous object there is only `message`."""

    orbit: _Orbit | None = None
    object: _Object = msgspec.field(default_factory=_Object)
    phys_par: list[_Named] | None = None
    message: str = ""


def is_sbdb(text: str) -> bool:
    """True of a broken reply too, so that it is reported as one."""
    return text.lstrip().startswith("{") and _MARK.search(text) is not None


def decode_sbdb(text: str | bytes, source: str) -> SbdbReply:
    try:
        return msgspec.json.decode(text, type=SbdbReply)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise BrokenOrbitError(source, f"it is not a whole SBDB reply ({error})") from error


def sbdb_orbit(reply: SbdbReply, source: str) -> StartingOrbit:
    orbit = reply.orbit
    if orbit is None:
        raise BrokenOrbitError(
            source, f"SBDB answered {reply.message!r}" if reply.message else "it has no orbit"
        )
    if orbit.equinox != "J2000":
        raise BrokenOrbitError(source, f"its equinox is {orbit.equinox!r}, not J2000")
    epoch, elements = _at_solution_epoch(orbit)
    physical = [
        entry for entry in reply.phys_par or [] if entry.name in ("H", "diameter") and entry.value is not None
    ]
    values = {
        entry.name: str(entry.value).strip() for entry in elements + (orbit.model_pars or []) + physical
    }
    values |= {f"{entry.name}_ref": entry.ref or "" for entry in physical}
    label = f"{orbit.source or 'JPL'} {str(orbit.orbit_id or '').removeprefix('JPL ')}".strip()
    full_name = reply.object.fullname.strip() or reply.object.des
    return build_orbit({**values, "epoch": str(epoch).strip()}, _NAMES, label, full_name, source)


def _at_solution_epoch(orbit: _Orbit) -> tuple[str | float, list[_Named]]:
    """The covariance's elements lie inside the arc. The others may be years and close approaches away."""
    covariance = orbit.covariance
    if covariance and covariance.epoch and covariance.elements:
        return covariance.epoch, covariance.elements
    return orbit.epoch, orbit.elements
