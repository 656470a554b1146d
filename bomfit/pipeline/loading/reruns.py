"""A run whose config is an earlier result: finding that result's files, and saying which have changed."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from msgspec import structs

from bomfit.config import Config
from bomfit.core.designations import normalise
from bomfit.core.errors import InputError, MissingDataError
from bomfit.core.warnings import CodedWarning
from bomfit.pipeline.loading.dataset import Dataset, prepare
from bomfit.pipeline.loading.inputs import Sources, find_inputs
from bomfit.pipeline.loading.starting_orbits import orbit_file
from bomfit.records.catalogue import Entry
from bomfit.records.results import InputHash
from bomfit.records.settings import Settings
from bomfit.services.data_folder import default_data_folder, find_folder, read_files


def load_dataset(
    entry: Entry, settings: Settings, config: Config, sources: Sources, say: Callable[[str], None]
) -> Dataset:
    """Find, read and weigh one object's observations, whether or not this is a rerun."""
    sources = rerun_sources(config, entry, sources)
    dataset = prepare(entry, settings, find_inputs(entry, settings, sources, say), config.unlisted(entry))
    return with_history(dataset, config, sources)


def rerun_sources(config: Config, entry: Entry, sources: Sources) -> Sources:
    """Add the files that --astrometry and --orbit gave to the result that `config` was read from.

    What the user names now comes first, a data folder included. Raises MissingDataError if astrometry that
    was named cannot be found, because the data folder or the MPC would give other observations.
    """
    if not config.path or not config.earlier_inputs:
        return sources
    own_folder = find_folder(sources.data or default_data_folder(), entry.record_names)
    places = [Path(), *config.path.resolve().parents, *filter(None, [own_folder])]
    named = [file for file in config.earlier_inputs if was_named(file, entry)]
    found = {file: _find(file, places) for file in named}
    orbit = sources.orbit or next((path for file, path in found.items() if file.role == "orbit"), None)
    astrometry = {file: path for file, path in found.items() if file.role == "astrometry"}
    if sources.astrometry or (sources.data and own_folder):
        return replace(sources, orbit=orbit)
    if lost := [file.name for file, path in astrometry.items() if not path]:
        raise MissingDataError(
            f"{config.path} was fitted to {', '.join(lost)}, which cannot be found now. "
            "Name each of its files with --astrometry."
        )
    return replace(sources, astrometry=[*filter(None, astrometry.values())], orbit=orbit)


def with_history(dataset: Dataset, config: Config, sources: Sources) -> Dataset:
    """Record where the named files are, for a later rerun, and warn of changes if this is one."""
    paths = (*sources.astrometry, sources.orbit and orbit_file(sources.orbit))
    named = {str(path): str(path.absolute()) for path in paths if isinstance(path, Path)}
    hashes = [structs.replace(file, named_path=named.get(file.name)) for file in dataset.hashes]
    changes = input_changes(config.earlier_inputs, hashes) if config.earlier_inputs else []
    warnings = [CodedWarning("input_changed", f"Since {config.path} was made, {text}.") for text in changes]
    return replace(dataset, hashes=hashes, warnings=[*warnings, *dataset.warnings])


def input_changes(earlier: Sequence[InputHash], now: Sequence[InputHash]) -> Iterator[str]:
    """A phrase for each file whose content one run has and the other lacks. Moving a file is no change."""
    gone, new = _not_among(earlier, now), _not_among(now, earlier)
    for old in gone:
        namesakes = (f for f in new if (f.role, Path(f.name).name) == (old.role, Path(old.name).name))
        if file := next(namesakes, None):
            new.remove(file)
            hashes = f"SHA-256 {old.sha256[:8]} then, {file.sha256[:8]} now"
            yield f"the {file.role} file {file.name} has changed ({hashes})"
        else:
            yield f"the {old.role} file {old.name} is no longer among the inputs"
    yield from (f"the {file.role} file {file.name} has been added" for file in new)


def _not_among(files: Sequence[InputHash], others: Sequence[InputHash]) -> list[InputHash]:
    contents = {(file.role, file.sha256) for file in others}
    return [file for file in files if (file.role, file.sha256) not in contents]


def was_named(file: InputHash, entry: Entry) -> bool:
    """Whether the user named this file, and it did not come from the data folder.

    Older results do not say, but a file from the data folder lay in a subfolder named for the object.
    """
    if file.named_path or file.role not in ("astrometry", "orbit"):
        return bool(file.named_path)
    folder = normalise(Path(file.name).parent.name).replace(" ", "").casefold()
    return folder not in {name.replace(" ", "").casefold() for name in entry.record_names}


def _find(file: InputHash, places: Sequence[Path]) -> Path | None:
    """The same content wherever it has moved to, or else whatever is now where the file was."""
    as_before = [Path(file.name), Path(file.named_path or file.name)]
    elsewhere = [place / name for name in (file.name, Path(file.name).name) for place in places]
    if same := next((path for path in (*as_before, *elsewhere) if _sha256(path) == file.sha256), None):
        return same
    return next(filter(os.path.isfile, as_before[::-1]), None)


def _sha256(path: Path) -> str | None:
    try:
        return read_files([path], None).astrometry[0].sha256
    except (InputError, ValueError):
        return None
