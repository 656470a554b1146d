"""From an object's files to its weighted observations. After this, nothing needs the user's disk."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

import msgspec
import numpy as np

from bomfit.astrometry.error_model.debiasing import BiasTable, read_bias_table
from bomfit.astrometry.error_model.learned_table import LearnedTable
from bomfit.astrometry.error_model.weighting import Weights, weigh
from bomfit.astrometry.listing import Listing
from bomfit.astrometry.reading import NotAstrometryError
from bomfit.astrometry.table import ObservationTable
from bomfit.core.arrays import Mask
from bomfit.core.errors import InputError
from bomfit.core.orbit import StartingOrbit
from bomfit.core.timescales import mjd_of
from bomfit.core.warnings import CodedWarning
from bomfit.estimation.linking.membership import labels_that_belong
from bomfit.measurement.observers import observer_warnings, unplaced
from bomfit.pipeline.loading.bad_rows import without_impossible_dates
from bomfit.pipeline.loading.identity import Identity, without_other_objects
from bomfit.pipeline.loading.learned import LearnedFile, learned_file
from bomfit.pipeline.loading.starting_orbits import read_starting_orbit
from bomfit.pipeline.set_up import problem_of, propagator_of
from bomfit.pipeline.versions import ephemeris_hashes, versions
from bomfit.records.catalogue import Entry
from bomfit.records.results import InputHash, Reference
from bomfit.records.settings import Settings
from bomfit.services.bias_table import cached_bias_table
from bomfit.services.data_folder import Inputs, read_files
from bomfit.simulation.truth import read_truth

_PLUTO = ("134340", "Pluto")
_LOSSES = ("record_left_out", "other_objects_left_out")


class TooFewObservationsError(InputError):
    """Nothing is wrong with the object's observations, but there are too few for an orbit."""

    def __init__(self, message: str, simulated: bool = False) -> None:
        super().__init__(message)
        self.simulated = simulated


@dataclass(frozen=True)
class Dataset:
    """One object's weighted observations and its settings. It can be pickled and sent to a worker."""

    entry: Entry
    settings: Settings
    table: ObservationTable
    weights: Weights
    start: StartingOrbit | None
    hashes: list[InputHash]
    warnings: list[CodedWarning]
    truth: Reference | None
    listing: Listing = field(default_factory=Listing)
    """What a screen's list of orbits says of the object."""
    learned: LearnedTable | None = None
    """The errors that `settings.errors` names."""

    @property
    def simulated(self) -> bool:
        """Whether any observation is, which makes the whole result SIMULATED."""
        return bool(self.table.simulated.any())

    @property
    def fingerprint(self) -> str:
        """A hash of all that decides the result: the files' contents, the settings and the versions."""
        contents = [(file.role, file.sha256) for file in self.hashes]
        parts = [self.entry, self.settings, contents, versions()]
        return hashlib.sha256(msgspec.json.encode(parts, order="deterministic")).hexdigest()


def prepare(
    entry: Entry, settings: Settings, inputs: Inputs, earlier_warnings: Sequence[CodedWarning] = ()
) -> Dataset:
    """Read an object's files, keep the observations that are its own, and weigh them.

    If some are under labels that are not known to be the object's, this fits an orbit to judge them by.
    Raises InputError.
    """
    if entry.name in _PLUTO:
        raise InputError("Pluto cannot be fitted: it is one of the planets whose gravity bomfit uses.")
    ephemeris = propagator_of(settings).ephemeris
    table = without_impossible_dates(_read_all(inputs), ephemeris)
    _require_any(table, inputs)
    orbits = [read_starting_orbit(file.content, file.name) for file in inputs.orbits]
    start, bias_table = next(iter(orbits), None), bias_table_of(settings)

    def weights_of(rows: ObservationTable) -> Weights:
        reasons = _outside_dates(rows, settings, unplaced(rows, settings.stations))
        return weigh(rows, settings.error_model, reasons, bias_table)

    def on_the_orbit(rows: ObservationTable, own: Mask) -> set[str]:
        return _labels_on_the_orbit(
            Dataset(entry, settings, rows, weights_of(rows), start, [], [], None), own
        )

    identity = Identity.of(entry, settings, table, orbits)
    table = without_other_objects(table, identity, on_the_orbit)
    weights = weights_of(table)
    _require_enough(table, weights, shortfall := inputs.listing.shortfall(table))
    warnings = [
        *earlier_warnings,
        *inputs.warnings,
        *shortfall,
        *inputs.listing.size()[2],
        *(start.warnings if start else ()),
        *table.warnings,
        *identity.warnings(table, start),
        *_simulation_warnings(table),
        *observer_warnings(table, unplaced(table, settings.stations)),
        *echo_warnings(table, weights, settings),
        *weights.warnings,
    ]
    if learned := learned_file(settings, bias_table):
        learned.require_suited_to(bool(table.simulated.any()))
    hashes = list(_hashes(inputs, settings, bias_table, learned))
    truth = read_truth(file.content for file in inputs.astrometry) if table.simulated.all() else None
    errors = learned.table if learned else None
    return Dataset(entry, settings, table, weights, start, hashes, warnings, truth, inputs.listing, errors)


def table_hashes(settings: Settings) -> list[InputHash]:
    """The hashes of the tables, such as the biases, that `prepare` would read here. Raises InputError."""
    bias_table = bias_table_of(settings)
    return list(_hashes(Inputs(()), settings, bias_table, learned_file(settings, bias_table)))


def _read_all(inputs: Inputs) -> ObservationTable:
    tables, others = [], []
    for file in inputs.astrometry:
        try:
            tables.append(file.observations())
        except NotAstrometryError as error:
            if not inputs.from_folder:
                raise
            others.append(CodedWarning("file_ignored", str(error)))  # a folder may hold the user's notes
    return ObservationTable.merge([*tables, ObservationTable([], others)])


def _require_any(table: ObservationTable, inputs: Inputs) -> None:
    if not len(table):
        names = ", ".join(file.name for file in inputs.astrometry)
        raise InputError(" ".join(table.warnings) or f"There are no observations in {names}.")


def _labels_on_the_orbit(draft: Dataset, own: Mask) -> set[str]:
    """Labels with no row in the fit stay, because a config has already dealt with them."""
    fitted = draft.weights.left_out == ""
    idle = set(draft.table.designation.tolist()) - set(draft.table.designation[fitted].tolist())
    if not (fitted & own & draft.table.is_optical).any() or not (fitted & ~own).any():
        return set(draft.table.designation.tolist())
    return idle | labels_that_belong(problem_of(draft), own[fitted], draft.start)


def bias_table_of(settings: Settings) -> BiasTable | None:
    """The table of star-catalogue biases that the settings ask for, if this machine has it."""
    model = settings.error_model
    if not model.debias or model.uniform_arcsec is not None:
        return None
    path = Path(model.debias_table) if model.debias_table else cached_bias_table()
    if not path:
        return None
    try:
        status = path.stat()
    except OSError:
        return read_bias_table(path)  # which explains it
    return _bias_table_as_of(path, (status.st_ino, status.st_size, status.st_ctime_ns))


@lru_cache(maxsize=1)
def _bias_table_as_of(path: Path, state: tuple[int, ...]) -> BiasTable:
    """Indexing JPL's table takes as long as a small fit, so a run of many objects does it once."""
    return read_bias_table(path)


def _outside_dates(table: ObservationTable, settings: Settings, reasons: list[str]) -> list[str]:
    marked = np.array(reasons, dtype=object)
    if settings.since:
        marked[table.day_mjd < mjd_of(settings.since)] = f"before {settings.since}"
    if settings.until:
        marked[table.day_mjd > mjd_of(settings.until)] = f"after {settings.until}"
    return list(marked)


def _require_enough(table: ObservationTable, weights: Weights, shortfall: Sequence[CodedWarning]) -> None:
    if len(np.unique(table.mjd_utc[(weights.left_out == "") & table.is_optical])) >= 3:
        return
    reasons = [reason.split(" of ")[0] for reason in weights.left_out.tolist() if reason]
    counts = "; ".join(f"{reason}: {reasons.count(reason)}" for reason in dict.fromkeys(reasons))
    losses = "".join(f" {warning}" for warning in table.warnings if warning.code in _LOSSES)
    need = (
        f"An orbit needs positions at three or more different times. Of the {len(table)} observations read,"
    )
    if reasons or losses:
        raise InputError(
            f"{need} {f'too many were left out ({counts}).' if reasons else 'too few are.'}{losses}"
        )
    raise TooFewObservationsError(" ".join([f"{need} too few are.", *shortfall]), bool(table.simulated.any()))


def _simulation_warnings(table: ObservationTable) -> Iterator[CodedWarning]:
    if table.simulated.any() and not table.simulated.all():
        yield CodedWarning(
            "partly_simulated",
            f"{table.simulated.sum()} of the observations are SIMULATED, so the whole result is.",
        )


def echo_warnings(table: ObservationTable, weights: Weights, settings: Settings) -> Iterator[CodedWarning]:
    count = np.sum(table.surface_bounce & (table.kind == "delay") & (weights.left_out == ""))
    if count and not settings.radius_km:
        yield (
            CodedWarning(
                "radar_to_surface",
                f"{count} radar delays were measured to the surface, and were not referred to the centre: "
                "set radius_km in the config.",
            )
        )


def _hashes(
    inputs: Inputs, settings: Settings, bias_table: BiasTable | None, learned: LearnedFile | None
) -> Iterator[InputHash]:
    own_weights = [Path(path) for path in [settings.error_model.weights_table] if path]
    roles = {
        "astrometry": inputs.astrometry,
        "orbit": inputs.orbits[:1],
        "weights": read_files(own_weights, None).astrometry,
    }
    yield from (InputHash(role, file.name, file.sha256) for role, files in roles.items() for file in files)
    yield from ephemeris_hashes(settings.integration)
    if bias_table:
        yield InputHash("debiasing", str(bias_table.path), bias_table.sha256)
    if learned:
        yield learned.hash
