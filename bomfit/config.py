"""Run configs: settings for all objects, and overrides for each."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from bomfit.catalogue import Entry, lookup
from bomfit.errors import InputError
from bomfit.settings import DEFAULT_MODELS, Settings

Table = Mapping[str, Any]


@dataclass(frozen=True)
class Config:
    defaults: Table = field(default_factory=dict)
    objects: Mapping[str, Table] = field(default_factory=dict)
    """By catalogue name, in the file's order."""

    def settings_for(self, entry: Entry, overrides: Table | None = None) -> Settings:
        """Each overrides those before it: the catalogue, the defaults, the object's table, `overrides`."""
        merged: dict[str, Any] = {
            "models": (*DEFAULT_MODELS, *entry.extra_models),
            "designations": entry.also_filed_as,
            "rotation_period_h": entry.rotation_period_h,
        }
        for layer in (self.defaults, self.objects.get(entry.name, {}), overrides or {}):
            merged = _merged(merged, layer)
        try:
            return msgspec.convert(merged, Settings)
        except msgspec.ValidationError as error:
            raise InputError(str(error)) from error


def load_config(path: Path) -> Config:
    content = tomllib.loads(path.read_text())
    objects = {lookup(name).name: table for name, table in content.pop("objects", {}).items()}
    return Config(content, objects)


def _merged(base: Table, layer: Table) -> dict[str, Any]:
    both = {k: _merged(base[k], v) for k, v in layer.items() if isinstance(v, dict) and k in base}
    return {**base, **layer, **both}
