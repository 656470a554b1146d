"""Everything that a fit of one object needs from the network, into its subfolder of the data folder."""

import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from msgspec import structs

from bomfit.core.designations import checked, folder_name, is_number
from bomfit.core.errors import ServiceError
from bomfit.core.warnings import CodedWarning
from bomfit.services import jpl, mpc
from bomfit.services.client import Client
from bomfit.services.data_folder import find_folder
from bomfit.services.download import Download
from bomfit.services.provenance import SERVICE_UNAVAILABLE, Kind
from bomfit.services.storing import is_unchanged, name_of, store, surviving_files


def fetch_object(
    data: Path,
    designations: Sequence[str],
    progress: Callable[[str], None],
    aliases: Sequence[str] = (),
    ask_jpl: bool = True,
) -> Path:
    """Fetch or refresh all the designations, and return the folder, which is named for the first.

    A folder that exists under one of the first's `aliases` is used instead, and designations fetched into
    it earlier are refreshed too. The MPC is asked for the aliases if it does not know the first, and JPL
    is asked by number if the MPC or the aliases give one.

    If the MPC does not give them all, nothing is written: InputError for an
    unknown or ambiguous one, else ServiceError. What JPL does not give becomes a warning in the folder.
    A caller that has the orbit, and knows that there is no radar, need not `ask_jpl`.
    """
    first = checked(designations[0])
    folder = find_folder(data, [first, *aliases]) or data / folder_name(first)
    with Client(progress) as client:
        fetch = _Fetch(client, folder, designations, aliases)
        for designation in fetch.designations:
            fetch.astrometry(designation)
        for designation in fetch.designations if ask_jpl else ():
            fetch.orbit_and_radar(designation)
    store(folder, fetch.downloads, fetch.warnings, progress)
    return folder


class _Fetch:
    """Gathers the replies in memory, and decides which are at least as good as what the folder has."""

    def __init__(
        self, client: Client, folder: Path, designations: Sequence[str], aliases: Sequence[str]
    ) -> None:
        self.client, self.folder = client, folder
        self.earlier = surviving_files(folder)
        remembered = [origin.designation for origin in self.earlier.values() if origin.kind == "mpc"]
        self.designations = list(dict.fromkeys(map(checked, [*designations, *remembered])))
        self.aliases = {self.designations[0]: list(aliases)}
        """By designation, the object's other names. A number that the MPC's reply gives goes first."""
        self.downloads: list[Download] = []
        self.warnings: list[CodedWarning] = []

    def astrometry(self, designation: str) -> None:
        self.client.progress(f"Fetching the astrometry of {designation} from the MPC")
        try:
            download = _filed_under(designation, self._astrometry_by_any_name(designation))
        except ServiceError as error:
            raise ServiceError(f"{error} {self._ways_on(designation)}") from error
        if download.number:
            self.aliases[designation] = [download.number, *self.aliases.get(designation, [])]
        self._keep_unless_fewer(download, "mpc", designation)

    def _astrometry_by_any_name(self, designation: str) -> Download:
        """A minor planet that has become a comet may be known by only one of its names."""
        try:
            return mpc.fetch_astrometry(self.client, designation)
        except mpc.UnknownObjectError:
            for alias in self.aliases.get(designation, []):
                with suppress(mpc.UnknownObjectError):
                    return mpc.fetch_astrometry(self.client, alias)
            raise

    def orbit_and_radar(self, designation: str) -> None:
        self.client.progress(f"Fetching the orbit and radar astrometry of {designation} from JPL")
        failures: list[str] = []
        number = next(filter(is_number, [designation, *self.aliases.get(designation, [])]), designation)
        names = list(dict.fromkeys([number, designation]))  # a number is never ambiguous, and outlasts a name
        try:
            sbdb = _first_answer(jpl.fetch_sbdb, self.client, names, failures)
        except jpl.AmbiguousNameError as error:
            text = (
                f"{error} The MPC's astrometry was kept, without JPL's orbit and radar. For those, fetch the "
                "object by its number or provisional designation."
            )
            self.warnings.append(CodedWarning("unknown_to_jpl", text))
            return
        orbit = sbdb or _first_answer(jpl.fetch_horizons, self.client, names, failures)
        if orbit:
            self.downloads.append(_filed_under(designation, orbit))
        # An earlier SBDB reply outranks a fresh one from Horizons.
        if not orbit or (not sbdb and name_of(self.earlier, "sbdb", designation)):
            self._warn_missing("JPL's orbit", designation, ("sbdb", "horizons"), failures)
        if orbit or failures:  # otherwise JPL does not know the object, and has no radar of it
            self._radar(designation, orbit)

    def _radar(self, designation: str, orbit: Download | None) -> None:
        try:
            download = jpl.fetch_radar(self.client, designation, orbit)
        except ServiceError as error:
            self._warn_missing("The radar astrometry (if any)", designation, ("radar",), [str(error)])
        else:
            self._keep_unless_fewer(download, "radar", designation)

    def _keep_unless_fewer(self, download: Download | None, kind: Kind, designation: str) -> None:
        """A service in trouble can send a well-formed part of its data."""
        count = download.origin.observations if download else 0
        name = name_of(self.earlier, kind, designation)
        if (
            name
            and count < self.earlier[name].observations
            and is_unchanged(self.folder / name, self.earlier[name])
        ):
            self.warnings.append(
                CodedWarning(
                    "refresh_shorter",
                    f"A refresh brought {count} observations of {designation}, where {name} has "
                    f"{self.earlier[name].observations}, so that file was kept. "
                    f"To take the shorter list, delete it and run `{self._command()}`.",
                )
            )
        elif download:
            self.downloads.append(download)

    def _warn_missing(self, what: str, designation: str, kinds: Sequence[Kind], failures: list[str]) -> None:
        name = next(filter(None, (name_of(self.earlier, kind, designation) for kind in kinds)), None)
        outcome = (
            f"was not refreshed, so {name} is still that of {self.earlier[name].fetched_utc}"
            if name
            else "could not be fetched and is missing"
        )
        cause = " ".join(failures) or "JPL SBDB knows no such object."
        text = f"{what} of {designation} {outcome}. {cause} To try again, run `{self._command()}`."
        self.warnings.append(CodedWarning(SERVICE_UNAVAILABLE if failures else "unknown_to_jpl", text))

    def _command(self) -> str:
        first, *others = map(folder_name, self.designations)
        also = [word for other in others for word in ("--also", other)]
        return shlex.join(["bomfit", "fetch", first, *also, "--data", str(self.folder.parent)])

    def _ways_on(self, designation: str) -> str:
        if self.earlier:
            return (
                f"{designation} was not refreshed. {self.folder} is as it was, and `bomfit fit` can use it."
            )
        return (
            f"Nothing was saved, because the astrometry of {designation} is missing. Try again later, or:\n"
            "  - name a file of observations: bomfit fit OBJECT --astrometry FILE\n"
            f"  - put such files in the data folder, under {self.folder}\n"
            "  - run `bomfit demo`, which needs no network"
        )


def _filed_under(designation: str, download: Download) -> Download:
    """The reply belongs to the designation that was asked for, whichever name the service took."""
    return replace(download, origin=structs.replace(download.origin, designation=designation))


def _first_answer(
    fetch: Callable[[Client, str], Download | None], client: Client, names: Sequence[str], failures: list[str]
) -> Download | None:
    """For the first of `names` that the service knows. If the service fails, the cause joins `failures`."""
    try:
        return next(filter(None, (fetch(client, name) for name in names)), None)
    except ServiceError as error:
        failures.append(str(error))
        return None
