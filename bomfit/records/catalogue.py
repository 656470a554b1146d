"""The known dark comets: their designations, published figures and special handling."""

import tomllib
from functools import cache
from pathlib import Path

import msgspec

from bomfit.core.designations import as_minor_planet, checked
from bomfit.records.results import Reference

CONFIGS = Path(__file__).parents[1] / "configs"
CATALOGUE = CONFIGS / "catalogue.toml"


class Entry(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """What the catalogue knows of one object."""

    name: str
    aliases: tuple[str, ...] = ()
    """Other names for the same MPC record, such as its number."""
    also_filed_as: tuple[str, ...] = ()
    """Designations that the MPC keeps apart, whose astrometry is fetched and fitted with it."""
    extra_models: tuple[str, ...] = ()
    rotation_period_h: float | None = None
    absolute_magnitude: float | None = None
    diameter_m: float | None = None
    diameter_year: int = 0
    """When that was published. It beats a diameter from JPL unless that is known to be later."""
    measured_pole: tuple[float, float] | None = None
    """The north pole from light curves, as ICRF RA and Dec in degrees."""
    marsden: Reference | None = None
    """Published A1, A2 and A3."""
    paper: Reference | None = None
    """The fit in Taylor et al. 2024."""
    note: str = ""

    @property
    def designations(self) -> tuple[str, ...]:
        return (self.name, *self.also_filed_as)

    @property
    def record_names(self) -> tuple[str, ...]:
        """The names in the object's own MPC record. Any of them may name its folder."""
        return (self.name, *self.aliases)

    @property
    def all_names(self) -> frozenset[str]:
        return frozenset((*self.designations, *self.aliases))


@cache
def entries() -> tuple[Entry, ...]:
    content = tomllib.loads(CATALOGUE.read_text(encoding="utf-8"))
    return msgspec.convert(content["object"], tuple[Entry, ...])


def lookup(designation: str) -> Entry:
    """An object's entry, by any of its designations in any spelling. One that is not listed gets a bare
    entry.
    """
    name = checked(designation)
    return next((e for e in entries() if {name, as_minor_planet(name)} & e.all_names), Entry(name=name))
