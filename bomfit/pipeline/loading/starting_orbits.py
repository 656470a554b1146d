"""What `--orbit` takes: JPL's files, a result of bomfit, or an export for Horizons."""

import os
import re
from pathlib import Path

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.placeholders import measured_size
from bomfit.astrometry.reading import read_bytes
from bomfit.core.orbit import StartingOrbit
from bomfit.forces.models import STANDARD_COLUMNS
from bomfit.pipeline.follow_up.chosen_fit import ChosenFit, choose_fit
from bomfit.pipeline.set_up import fitted_orbit
from bomfit.records.results import RESULT_FILE
from bomfit.services.jpl_solution import ACCELERATIONS, BrokenOrbitError, build_orbit
from bomfit.services.orbits import read_orbit

HORIZONS_ELEMENTS = ("QR", "EC", "IN", "OM", "W", "TP")
"""Horizons' names for the fields of `Elements`."""

_RESULT_KEY = re.compile(r'"(?:format|reference_fit)"\s*:')
_HORIZONS_SETTING = re.compile(r"^[ \t]*(\w+)[ \t]*=[ \t]*'(.*)'", re.MULTILINE)


def orbit_file(path: Path) -> Path:
    """The file that `--orbit` means: a folder stands for the result in it."""
    return path / RESULT_FILE if os.path.isdir(path) else path  # noqa: PTH112 (Path.is_dir may raise)


def load_starting_orbit(path: Path, preferred_model: str | None = None) -> StartingOrbit:
    """`read_starting_orbit`, for a file or a result's folder."""
    path = orbit_file(path)
    return read_starting_orbit(read_bytes(path), str(path), preferred_model)


def read_starting_orbit(content: bytes, path: str, preferred_model: str | None = None) -> StartingOrbit:
    """The orbit in the file `path`, which holds `content`. Raises InputError.

    A result gives `preferred_model` if that converged, and otherwise its best model.
    """
    text = decode(content, path).lstrip()
    if text.startswith("!$$SOF"):
        return _from_horizons_input(text, path)
    if not (text.startswith("{") and _RESULT_KEY.search(text)):
        return read_orbit(content, path)
    chosen = choose_fit(path, None, known=ACCELERATIONS)
    name = preferred_model and chosen.result.name_of(preferred_model)
    return _from_fit(chosen._replace(model=name) if name and chosen.result.models[name].converged else chosen)


def _from_fit(chosen: ChosenFit) -> StartingOrbit:
    force = fitted_orbit(chosen.fit).force
    # A fit begins with only these parameters free, and could not correct any other.
    kept = {name: value for name, value in force.items() if name in STANDARD_COLUMNS}
    h, _, warnings = measured_size(chosen.result.absolute_magnitude, None, f"bomfit {chosen.label}")
    return StartingOrbit(
        epoch_jd_tdb=chosen.fitted_elements.epoch_jd_tdb,
        elements=chosen.elements,
        accelerations=kept,
        law=chosen.result.settings.law,
        absolute_magnitude=h,
        warnings=warnings,
        label=f"bomfit {chosen.label}" + ("" if len(kept) == len(force) else ", without all of its force"),
        designations=(chosen.result.object,),
    )


def _from_horizons_input(text: str, path: str) -> StartingOrbit:
    values = {name.upper(): value.strip() for name, value in _HORIZONS_SETTING.findall(text)}
    if "!$$EOF" not in text:
        raise BrokenOrbitError(path, "it is cut short")
    if values.get("ECLIP") != "J2000":
        raise BrokenOrbitError(path, "it has no elements on the J2000 ecliptic")
    if "M2" in values and values.get("K2") == "5.0":  # how bomfit writes H beside a delay
        values.setdefault("H", values["M2"])
    name = values.get("OBJECT", "")
    label = f"Horizons input for {name}" if name else "Horizons input"
    return build_orbit(values, ("EPOCH", *HORIZONS_ELEMENTS), label, name.removeprefix("SIMULATED "), path)
