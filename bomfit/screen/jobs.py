"""From a member of the population to its job: finding its files, and telling whether they have changed."""

import hashlib
import sqlite3
from collections.abc import Callable, Iterable
from dataclasses import replace

import msgspec
from msgspec import structs

from bomfit.config.lists.listed import Listed
from bomfit.core.designations import normalise
from bomfit.core.errors import InputError, MissingDataError, NoRoomError
from bomfit.pipeline.loading.dataset import table_hashes
from bomfit.pipeline.loading.inputs import Sources
from bomfit.records.catalogue import Entry, lookup
from bomfit.runs.input_fetcher import InputFetcher
from bomfit.runs.runner import Answer, Policy
from bomfit.runs.software import software
from bomfit.screen.funnel import Job
from bomfit.screen.population import Member
from bomfit.screen.request import Request
from bomfit.screen.sorting.store import Store
from bomfit.services.data_folder import Inputs, read_folder


class PopulationPolicy(Policy[Member, Job, Answer]):
    """What all runs over a population share: a member's job holds its records, unparsed, and its orbit."""

    fatal = (NoRoomError, sqlite3.Error)

    def __init__(self, request: Request, store: Store, say: Callable[[str], None]) -> None:
        self.request, self.store, self.say = request, store, say
        self._fetcher = InputFetcher(request, say)
        self._has_weighed_here = False

    def plan(self, member: Member) -> Job:
        """Fetches the object if no files were named and it is not on disk."""
        request, listed, inputs = self.request, member.listed or Listed(()), _on_disk(member, self.store)
        entry = _entry(member, inputs)
        settings = request.config.settings_for(entry)
        orbit = listed.starting_orbit()
        if not inputs.astrometry:
            if request.files:
                raise MissingDataError("The files have no observations of it.")
            sources = Sources(ask_jpl=not orbit or listed.has_radar is not False)
            inputs = self._fetcher.inputs(entry, settings, sources)
        # The population has already found that these other labels are the object's.
        others = {*member.labels} - {*entry.all_names, *map(normalise, settings.designations)}
        entry = structs.replace(entry, aliases=(*entry.aliases, *sorted(others)))
        inputs = replace(inputs, listing=listed.listing)
        tables, versions = table_hashes(settings), software(settings.integration)
        return Job(entry, settings, inputs, orbit, tables, versions, request.plots, request.limit_s)

    def weighed_here(self, job: Job) -> Job:
        """The job for a worker that lacks this machine's tables. Raises what `Job.dataset` does."""
        if not self._has_weighed_here:
            self.say("A worker lacks a table of weights, biases or errors, so objects are weighed here.")
        self._has_weighed_here = True
        return replace(job, weighed=job.dataset())


def fingerprint(job: Job, with_orbit: bool = False) -> str:
    """A hash of all that decides an object's row.

    The listed orbit counts only `with_orbit`. Lists move to a new epoch twice a year, and a fit that has
    converged does not depend on where it began.
    """
    files = [[file.sha256 for file in files] for files in (job.inputs.astrometry, job.inputs.orbits[:1])]
    said = sorted({warning.code for warning in job.inputs.warnings})
    orbit = job.inputs.listing, job.listed_orbit.elements if job.listed_orbit and with_orbit else None
    parts = [job.entry, job.settings, files, said, [file.sha256 for file in job.tables], job.software, orbit]
    return hashlib.sha256(msgspec.json.encode(parts, order="deterministic")).hexdigest()


def _entry(member: Member, inputs: Inputs) -> Entry:
    try:
        return lookup(member.name)
    except InputError:
        places = ", ".join(_places(inputs)) or ", ".join(map(str, member.folders))
        fault = f"{member.name!r} is not a designation" if member.name else "These records name no object"
        raise InputError(f"{places}: {fault}.") from None


def _places(inputs: Inputs) -> Iterable[str]:
    for file in inputs.astrometry:
        lines = getattr(file, "lines", ())
        yield f"{file.name}, line {lines[-1]}" if lines else file.name


def _on_disk(member: Member, store: Store) -> Inputs:
    """The object's records from the files of many, and all that its own folders hold."""
    parts = [*map(read_folder, member.folders), store.inputs(member.labels)]
    return replace(
        parts[0],
        astrometry=tuple(file for part in parts for file in part.astrometry),
        orbits=tuple(file for part in parts for file in part.orbits),
        warnings=tuple(warning for part in parts for warning in part.warnings),
    )
