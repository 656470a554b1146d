"""From a file to a `Config` in which every object's settings are known to be valid."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from bomfit.astrometry.decoding import decode
from bomfit.astrometry.reading import read_bytes
from bomfit.config.checking import first_invalid_key
from bomfit.config.layers import Config
from bomfit.config.object_lists import ObjectList, Roll, is_list, read_list
from bomfit.config.tables import Keys, Table, dotted, merged, with_absolute_paths
from bomfit.config.toml_file import TomlFile
from bomfit.core.errors import InputError
from bomfit.records.catalogue import CATALOGUE, CONFIGS, lookup
from bomfit.records.results import RESULT_FILE, read_result

_WAYS_TO_NAME = 'objects = ["2010 RF12", "2003 RM"], or a table [objects."2010 RF12"] for each'


def load_config(path: Path) -> Config:
    """Read and check a config. Raises InputError.

    `path` is a TOML file, a result.json or its folder, or the name of a config that comes with bomfit.
    """
    path, text = _read(path)
    return _from_result(path) if text.lstrip().startswith("{") else _from_toml(TomlFile(path, text))


def load_objects(source: Path, settings: Path | None = None) -> Config:
    """Read the objects of a batch, with their settings. Raises InputError.

    `source` is a config that names objects, or a list: plain, a table or the MPC's orbits. Only a list may
    take its settings from a second file, the config `settings`.
    """
    path, text = _read(source)
    if path.suffix.lower() not in (".toml", ".json") and is_list(text):
        config = _for_list(path, read_list(path, text), load_config(settings) if settings else Config())
    elif settings:
        raise InputError(f"--config gives the settings for a plain list, but {path} is itself a config.")
    else:
        config = load_config(path)
    if not config.objects:
        raise InputError(f"{path} names no objects. A config needs {_WAYS_TO_NAME}; a list, one to a line.")
    if config.defaults.get("designations") and len(config.objects) > 1:
        raise InputError(
            f"{settings or path} sets designations for all objects, which would fit the same observations "
            'with each. Move it into the table of its own object, such as [objects."2010 VL65"].'
        )
    return config


def _read(path: Path) -> tuple[Path, str]:
    if not os.path.lexists(path):
        path = _shipped(path)
    elif os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on an unreadable folder)
        path /= RESULT_FILE
    content = read_bytes(path)
    _require_unicode(path, content)
    return path, decode(content, str(path))


def _require_unicode(path: Path, content: bytes) -> None:
    """Refuse a legacy encoding, except in comments: a wrong guess at it would change a name or a path."""
    if b"\0" in content:  # UTF-16 or UTF-32
        return
    for line, whole in enumerate(content.splitlines(), start=1):
        try:
            whole.partition(b"#")[0].decode()
        except UnicodeDecodeError:
            raise InputError.at(path, line, "this is not UTF-8. Save the file as UTF-8 text.") from None


def _shipped(path: Path) -> Path:
    shipped = {file.name: file for file in sorted(CONFIGS.glob("*.toml")) if file != CATALOGUE}
    if path.name in shipped and path.parent in (Path(), Path("configs")):
        return shipped[path.name]
    raise InputError(f"There is no file {path}. The configs that come with bomfit are {', '.join(shipped)}.")


def _from_result(path: Path) -> Config:
    result = read_result(path)
    table = with_absolute_paths(msgspec.to_builtins(result.settings), path.parent)
    if invalid := first_invalid_key(table, {}):
        raise InputError(f"{path}: {dotted(('settings', *invalid.keys))}: {invalid.cause}")
    return Config(
        {}, {lookup(result.object).name: table}, path, is_result=True, earlier_inputs=tuple(result.inputs)
    )


def _from_toml(file: TomlFile) -> Config:
    defaults = _checked(file, (), {key: value for key, value in file.content.items() if key != "objects"}, {})
    roll, objects = Roll(), {}
    for keys, spelling, table in _objects(file):
        try:
            name = roll.add(spelling)
        except InputError as error:
            raise file.error(keys, str(error)) from error
        objects[name] = _checked(file, keys, table, defaults)
    return Config(defaults, objects, file.path)


def _checked(file: TomlFile, keys: Keys, table: Table, base: Table) -> Table:
    table = with_absolute_paths(table, file.path.parent)
    if invalid := first_invalid_key(table, base):
        raise file.error((*keys, *invalid.keys), invalid.cause)
    return table


def _objects(file: TomlFile) -> Iterator[tuple[Keys, str, Table]]:
    """Each object's place, its designation as written, and its own settings."""
    objects: Any = file.content.get("objects", {})
    if isinstance(objects, dict):
        for spelling, table in objects.items():
            if not isinstance(table, dict):
                raise file.error(("objects", spelling), f"this is not an object. Write {_WAYS_TO_NAME}.")
            yield ("objects", spelling), spelling, table
    elif isinstance(objects, list):
        for index, spelling in enumerate(objects):
            if type(spelling) not in (str, int):
                raise file.error(("objects", index), f"this is not a designation. Write {_WAYS_TO_NAME}.")
            yield ("objects", index), str(spelling), {}
    else:
        raise file.error(("objects",), f"write {_WAYS_TO_NAME}.")


def _for_list(path: Path, listed: ObjectList, settings: Config) -> Config:
    if settings.is_result:
        raise InputError(f"{settings.path} is the result of one object. For a list, give a TOML config.")
    objects = {name: settings.objects.get(name, {}) for name in listed.joined}
    for name, h in listed.absolute_magnitudes.items():  # an H in the config comes first
        if "absolute_magnitude" not in settings.defaults.get("body", {}):
            objects[name] = merged({"body": {"absolute_magnitude": h}}, objects[name])
    for name, others in listed.joined.items():
        if others:
            known = objects[name].get("designations", lookup(name).also_filed_as)
            joined = [designation for other in others for designation in lookup(other).designations]
            objects[name] = {**objects[name], "designations": list(dict.fromkeys([*known, *joined]))}
    return replace(
        settings, objects=objects, path=path, notes=tuple(listed.notes), rows_left_out=listed.rows_left_out
    )
