"""The check that a worker would compute the same numbers as this machine."""

from collections.abc import Mapping
from pathlib import Path

from bomfit.core.errors import InputError
from bomfit.pipeline.versions import ephemeris_hashes, versions
from bomfit.records.settings import Integration


def software(integration: Integration) -> dict[str, str]:
    """All that a worker takes from its own machine: code, libraries and ephemerides."""
    return versions() | {Path(file.name).name: file.sha256[:16] for file in ephemeris_hashes(integration)}


def require_same(ours: Mapping[str, str], theirs: Mapping[str, str], worker: str) -> None:
    """Raises InputError, naming `worker`, if any of its versions differs from ours."""
    differences = [
        f"{name} {theirs.get(name)} where this machine has {version}"
        for name, version in ours.items()
        if theirs.get(name) != version
    ]
    if differences:
        raise InputError(
            f"{worker} has {'; '.join(differences)}. Its numbers could differ, so it was not used. "
            "Install the same versions everywhere, and restart the workers."
        )
