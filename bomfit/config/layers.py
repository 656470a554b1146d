"""One object's settings, from the catalogue, a config and the command line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import msgspec

from bomfit.config.checking import first_invalid_key
from bomfit.config.tables import Keys, Table, dotted, merged, with_absolute_paths
from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning
from bomfit.records.catalogue import Entry
from bomfit.records.results import InputHash
from bomfit.records.settings import DEFAULT_MODELS, Settings

_OPTIONS: dict[Keys, str] = {
    ("models",): "--models",
    ("step_deg",): "--step",
    ("error_model", "uniform_arcsec"): "--uniform-weights",
    ("errors",): "--errors",
    ("since",): "--since",
    ("until",): "--until",
    ("epoch_jd_tdb",): "--epoch",
    ("pole",): "--pole",
    ("body", "absolute_magnitude"): "--absolute-magnitude",
    ("body", "diameter_m"): "--diameter",
}


@dataclass(frozen=True)
class Config:
    """A config that has been read: the settings for all objects, and each object's overrides.

    `is_result` is True if it came from a result.json, whose settings serve only that result's object.
    """

    defaults: Table = field(default_factory=dict)
    objects: Mapping[str, Table] = field(default_factory=dict)
    """By catalogue name, in the file's order."""
    path: Path | None = None
    is_result: bool = False
    earlier_inputs: tuple[InputHash, ...] = ()
    """If it is a result, the files that went into it."""
    notes: tuple[str, ...] = ()
    """If it is a list, a sentence for each row or value that was left out."""
    rows_left_out: int = 0
    overrides: Table = field(default_factory=dict)
    """For every object, from the command line or from Python."""

    def unlisted(self, entry: Entry) -> list[CodedWarning]:
        """A warning if the config lists objects but not this one, whose name may be misspelt there."""
        if not self.objects or entry.name in self.objects:
            return []
        return [
            CodedWarning(
                "object_not_in_config",
                f"{self.path} does not list {entry.name}, so only the settings at its top were used.",
            )
        ]

    def settings_for(self, entry: Entry, overrides: Table | None = None) -> Settings:
        """The settings for one object. Raises InputError.

        Four layers are merged, each overriding those before it: the catalogue's entry, the config's top
        level, the object's own table, and `overrides` from the command line or from Python.
        """
        if self.is_result and entry.name not in self.objects:
            # Its curation and its other designations would be wrong for any other object.
            raise InputError(
                f"{self.path} is a result for {', '.join(self.objects)}, not for {entry.name}. "
                "To share settings between objects, write them in a TOML config."
            )
        catalogued = {
            "models": (*DEFAULT_MODELS, *entry.extra_models),
            "designations": entry.also_filed_as,
            "rotation_period_h": entry.rotation_period_h,
        }
        table = merged(merged(catalogued, self.defaults), self.objects.get(entry.name, {}))
        overrides = _checked(merged(self.overrides, overrides or {}), table)
        layers = (self.defaults, self.objects.get(entry.name, {}), overrides)
        default_models = not any("models" in layer for layer in layers)
        return msgspec.convert({"add_sunlight": default_models} | merged(table, overrides), Settings)

    def common_settings(self) -> Settings:
        """The settings at the top of the config, which an object has unless it overrides them."""
        return msgspec.convert(merged(self.defaults, self.overrides), Settings)

    def overridden(self, overrides: Table) -> Self:
        """The config with these settings in place of its own, for every object. Raises InputError."""
        overrides = _checked(overrides, self.defaults)
        for table in filter(None, self.objects.values()):
            _checked(overrides, merged(self.defaults, table))
        return replace(self, overrides=overrides)

    def without(self, key: str) -> Self:
        """The config with this top-level setting at its default, for every object."""

        def rest(table: Table) -> Table:
            return {name: value for name, value in table.items() if name != key}

        objects = {name: rest(table) for name, table in self.objects.items()}
        return replace(self, defaults=rest(self.defaults), objects=objects)


def _checked(overrides: Table, base: Table) -> Table:
    """The overrides with absolute paths. Raises InputError, which names the option if there is one."""
    overrides = with_absolute_paths(overrides, Path())
    if invalid := first_invalid_key(overrides, base):
        option = _OPTIONS.get(tuple(key for key in invalid.keys if isinstance(key, str)))
        name = f"{option} ({dotted(invalid.keys)})" if option else dotted(invalid.keys)
        raise InputError(f"{name}: {invalid.cause}")
    return overrides
