"""Reading the file of learned errors that the settings name, and refusing one that does not suit the run."""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from bomfit.astrometry.error_model.debiasing import BiasTable
from bomfit.astrometry.error_model.learned_csv import read_table
from bomfit.astrometry.error_model.learned_table import LearnedTable
from bomfit.astrometry.error_model.weighting import ErrorModel
from bomfit.astrometry.formats.fields import quoted
from bomfit.astrometry.reading import read_bytes
from bomfit.core.errors import InputError
from bomfit.records.results import InputHash
from bomfit.records.settings import Settings

_parsed = lru_cache(maxsize=2)(read_table)  # a run of many objects names the same file for each


class LearnedFile(NamedTuple):
    """A table of learned errors, and the hash of the very bytes that it was read from."""

    table: LearnedTable
    hash: InputHash

    def require_suited_to(self, simulated: bool) -> None:
        """Raises InputError if simulated errors would judge real observations."""
        if self.table.simulated and not simulated:
            raise InputError(
                f"{self.hash.name} was learned from SIMULATED data, and these observations are real."
            )


def debiasing_name(model: ErrorModel, bias_table_sha256: str | None) -> str:
    """What a run does about star-catalogue biases: `none`, or `table` and the beginning of its hash."""
    name = f"table {bias_table_sha256[:12]}" if bias_table_sha256 else "none"
    return f"adopted or {name}" if "biases" in model.adopt else name


def learned_file(settings: Settings, bias_table: BiasTable | None) -> LearnedFile | None:
    """None if the settings name no such file. Raises InputError."""
    if settings.errors is None:
        return None
    content = read_bytes(Path(settings.errors))
    table = _parsed(content, settings.errors)
    ours = debiasing_name(settings.error_model, bias_table.sha256 if bias_table else None)
    if table.debiasing != ours:
        way_on = (
            "set error_model.debias = false"
            if table.debiasing == "none" and not settings.error_model.adopt
            else "debias as it did (`bomfit fetch --debias-table` gets JPL's table)"
        )
        raise InputError(
            f"{settings.errors} was learned with the debiasing {quoted(table.debiasing)}, and this run has "
            f"{quoted(ours)}. Its offsets would remove the star catalogues' biases twice, or not at all. "
            f"Run `bomfit calibrate` again, or {way_on}."
        )
    return LearnedFile(table, InputHash("errors", settings.errors, hashlib.sha256(content).hexdigest()))
