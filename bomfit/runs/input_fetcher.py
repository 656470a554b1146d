"""Each object's input files, fetched one object at a time and only while the services answer."""

from collections.abc import Callable
from dataclasses import replace

from bomfit.core.errors import MissingDataError, ServiceError
from bomfit.pipeline.loading.inputs import Sources, find_inputs
from bomfit.records.catalogue import Entry
from bomfit.records.settings import Settings
from bomfit.runs.request import RunRequest
from bomfit.services.data_folder import Inputs, find_folder
from bomfit.services.provenance import SERVICE_UNAVAILABLE

OUTAGES_TO_GIVE_UP = 3


class InputFetcher:
    """Finds each object's files, and stops asking the services once they are down."""

    def __init__(self, request: RunRequest, say: Callable[[str], None]) -> None:
        self._request, self._data, self._say = request, request.data, say
        self._outages_in_a_row = 0

    def inputs(self, entry: Entry, settings: Settings, named: Sources | None = None) -> Inputs:
        """The files that are `named`, or else the object's folder, which is fetched if need be.

        Raises InputError or ServiceError.
        """
        on_disk = replace(named or Sources(), data=self._data, offline=True)
        if on_disk.astrometry or find_folder(self._data, entry.record_names):
            return find_inputs(entry, settings, on_disk, self._say)
        if self._request.offline:
            raise MissingDataError(
                f"It has no folder in {self._data}, and with --offline nothing is fetched."
            )
        if self._outages_in_a_row >= OUTAGES_TO_GIVE_UP:
            raise ServiceError(
                f"It was not fetched, because a service failed for {OUTAGES_TO_GIVE_UP} objects in a row. "
                "Run the command again later."
            )
        return self._fetch(entry, settings, on_disk.ask_jpl)

    def _fetch(self, entry: Entry, settings: Settings, ask_jpl: bool) -> Inputs:
        sources = Sources(self._data, debias_table=self._request.debias_table, ask_jpl=ask_jpl)
        try:
            inputs = find_inputs(entry, settings, sources, self._say)
        except ServiceError:
            self._outages_in_a_row += 1
            raise
        outage = any(warning.code == SERVICE_UNAVAILABLE for warning in inputs.warnings)
        self._outages_in_a_row = self._outages_in_a_row + 1 if outage else 0
        return inputs
