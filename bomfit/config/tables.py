"""Settings as nested tables, before they are checked."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Table = Mapping[str, Any]
Keys = tuple[str | int, ...]
"""The way from the top of a table to one value."""

FILE_KEYS = (
    ("error_model", "weights_table"),
    ("error_model", "debias_table"),
    ("integration", "planets_file"),
    ("integration", "asteroids_file"),
)


def merged(base: Table, layer: Table) -> dict[str, Any]:
    """Tables merge key by key, and `layer`'s rules follow `base`'s. Any other value is replaced."""
    both = dict(base)
    for key, value in layer.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            both[key] = merged(base[key], value)
        elif key == "rules" and isinstance(value, list | tuple):
            both[key] = [*base.get(key, ()), *value]
        else:
            both[key] = value
    return both


def named_files(table: Table) -> dict[tuple[str, str], Path]:
    return {
        (section, key): Path(table[section][key])
        for section, key in FILE_KEYS
        if isinstance(table.get(section), Mapping) and isinstance(table[section].get(key), str | Path)
    }


def with_absolute_paths(table: Table, folder: Path) -> Table:
    """So that the settings stored in a result mean the same files wherever it is rerun."""
    for (section, key), path in named_files(table).items():
        expanded = os.path.expanduser(path)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        table = merged(table, {section: {key: str(folder.resolve() / expanded)}})
    return table


def dotted(keys: Keys) -> str:
    """As TOML writes it, with list items counted from 1: `objects."2003 RM".error_model.rules[2].since`."""
    parts = (
        f"[{key + 1}]" if isinstance(key, int) else f".{key}" if key.isidentifier() else f".{quoted(key)}"
        for key in keys
    )
    return "".join(parts).removeprefix(".")


def quoted(text: str) -> str:
    """Short, and safe for a terminal."""
    return '"' + "".join(c if c.isprintable() else "?" for c in text[:80]) + '"'
