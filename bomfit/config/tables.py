"""Settings as nested tables, before they are checked."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Table = Mapping[str, Any]
Keys = tuple[str | int, ...]
"""The way from the top of a table to one value."""

FILE_KEYS: tuple[tuple[str, ...], ...] = (
    ("errors",),
    ("error_model", "weights_table"),
    ("error_model", "debias_table"),
    ("integration", "planets_file"),
    ("integration", "asteroids_file"),
)


def merged(base: Table, layer: Table) -> dict[str, Any]:
    """A new table in which `layer` overrides `base`.

    Nested tables merge key by key, and a list of `rules` is appended to. Any other value is replaced.
    """
    both = dict(base)
    for key, value in layer.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            both[key] = merged(base[key], value)
        elif key == "rules" and isinstance(value, list | tuple):
            both[key] = [*base.get(key, ()), *value]
        else:
            both[key] = value
    return both


def named_files(table: Table) -> dict[tuple[str, ...], Path]:
    """The paths that these settings name, by their keys."""
    files = {}
    for keys in FILE_KEYS:
        value: Any = table
        for key in keys:
            value = value.get(key) if isinstance(value, Mapping) else None
        if isinstance(value, str | Path):
            files[keys] = Path(value)
    return files


def with_absolute_paths(table: Table, folder: Path) -> Table:
    """The table with `~` expanded in its paths, and the relative ones taken from `folder`.

    The settings that a result stores then mean the same files wherever it is rerun.
    """
    for keys, path in named_files(table).items():
        expanded = os.path.expanduser(path)  # noqa: PTH111 (Path.expanduser raises on an unknown user)
        layer: Any = str(folder.resolve() / expanded)
        for key in reversed(keys):
            layer = {key: layer}
        table = merged(table, layer)
    return table


def dotted(keys: Keys) -> str:
    """A key's whole name, such as `objects."2003 RM".error_model.rules[2].since`. Items count from 1."""
    parts = (
        f"[{key + 1}]" if isinstance(key, int) else f".{key}" if key.isidentifier() else f".{quoted(key)}"
        for key in keys
    )
    return "".join(parts).removeprefix(".")


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, cut to 80 characters, and without control characters."""
    return '"' + "".join(c if c.isprintable() else "?" for c in text[:80]) + '"'
