"""Which objects a screen is of, and where each one's observations are. All of it is kept on disk."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from bomfit.config import Config
from bomfit.config.lists.listed import Listed
from bomfit.core.designations import folder_name, is_number, normalise, official
from bomfit.core.errors import InputError, ServiceError
from bomfit.core.files import write_whole
from bomfit.records.catalogue import entries, lookup
from bomfit.report.terminal.progress import Progress
from bomfit.screen.database import WORK_FOLDER
from bomfit.screen.identifications import WHERE_TO_GET, Identifications
from bomfit.screen.orbit_lists import read_orbit_list
from bomfit.screen.request import Request
from bomfit.screen.sorting.store import Store, key_of
from bomfit.screen.sorting.streams import Source

# Worked out afresh in each run. The identifications give each label a principal one. `known` has those
# that the catalogue, the config or the list gives to an object, and `named` has the labels in the files.
_SCHEMA = """
DROP TABLE IF EXISTS known; DROP TABLE IF EXISTS listed;
DROP TABLE IF EXISTS folders; DROP TABLE IF EXISTS named;
CREATE TABLE known (label PRIMARY KEY, name) WITHOUT ROWID;
CREATE TABLE listed (name PRIMARY KEY, facts) WITHOUT ROWID;
CREATE TABLE folders (label, path, PRIMARY KEY (label, path)) WITHOUT ROWID;
CREATE TABLE named (label PRIMARY KEY, name) WITHOUT ROWID;
CREATE INDEX named_by_name ON named (name);
"""
# A designation stands for a number, or a primary designation, if records give the two together and give it
# with no other: two fragments may share their parent's. The pair takes any name that is known for either.
# Otherwise a comet that was found as a minor planet goes by its name as a comet.
_NAME_THE_LABELS = """
DELETE FROM named;
DROP TABLE IF EXISTS pairs;
CREATE TABLE pairs (provisional PRIMARY KEY, number) WITHOUT ROWID;
CREATE INDEX pairs_by_number ON pairs (number);
INSERT INTO pairs SELECT other, MIN(own)
    FROM (SELECT principal(provisional) AS other, principal(label) AS own FROM labels WHERE provisional != '')
    WHERE other != own GROUP BY other HAVING COUNT(DISTINCT own) = 1;
UPDATE pairs SET number = (SELECT number FROM pairs AS onward WHERE onward.provisional = pairs.number)
    WHERE number IN (SELECT provisional FROM pairs);
DROP TABLE IF EXISTS comets;
CREATE TABLE comets (bare PRIMARY KEY, label) WITHOUT ROWID;
INSERT OR IGNORE INTO comets SELECT SUBSTR(label, 3), label
    FROM (SELECT label FROM labels UNION SELECT label FROM folders)
    WHERE label LIKE '_/%' ORDER BY label DESC;
INSERT INTO named SELECT label, COALESCE(
    (SELECT name FROM known WHERE known.label = own),
    (SELECT name FROM known WHERE known.label = main),
    (SELECT MIN(name) FROM pairs JOIN known ON known.label = provisional WHERE number = main),
    (SELECT comets.label FROM comets WHERE bare = main AND principal(comets.label) = main),
    main
) FROM (
    SELECT label, own, COALESCE((SELECT number FROM pairs WHERE provisional = own), own) AS main
    FROM (SELECT label, principal(label) AS own
        FROM (SELECT label FROM labels UNION SELECT label FROM folders))
);
"""
_IS_LISTED = """
SELECT 1 FROM listed WHERE name IN
    (SELECT name FROM known WHERE label = principal(?1) UNION SELECT name FROM named WHERE label = ?1)
"""
_DROPPED_WRONGLY = (
    "SELECT DISTINCT source FROM labels JOIN named USING (label) JOIN listed USING (name) WHERE NOT kept"
)
# The objects whose real records, in files of many, are all under one label. A file that gives one
# designation beside another has the column primary_designation, and so has joined its arcs already.
_UNDER_ONE_LABEL = """
SELECT MIN(label) FROM named JOIN labels USING (label) JOIN sources ON sources.id = source
    WHERE kept AND NOT simulated
    AND source NOT IN (SELECT source FROM labels WHERE provisional != '' AND label LIKE '% %')
    GROUP BY named.name HAVING COUNT(DISTINCT label) = 1
"""
_LONGEST_FOLDER_STEM = 30


class Member(NamedTuple):
    """One object of the population."""

    name: str
    labels: list[str]
    """Those that its records and folders have."""
    folders: list[Path]
    listed: Listed | None
    result_folder: str = ""
    """The name of its folder among the results, if the usual one would be another object's too."""


class Population:
    """The objects of a list if there is one, and otherwise all that the files and folders hold."""

    def __init__(
        self, database: sqlite3.Connection, config: Config, identifications: Sequence[Path] = ()
    ) -> None:
        """Raises InputError if a file of `identifications` cannot be read."""
        self.store, self._database, self._has_list = Store(database), database, False
        self._links, self._has_links = Identifications(), bool(identifications)
        self.notes = [note for path in identifications for note in self._links.read(path)]
        """What the user should know of the list and of the identifications."""
        database.create_function(
            "principal", 1, lambda label: self._links.principal(label), deterministic=True
        )
        database.executescript(_SCHEMA)
        for name in config.objects:
            self._know(name, map(normalise, config.settings_for(lookup(name)).designations))
        for entry in entries():
            self._know(entry.name, entry.all_names)

    def choose(self, objects: Iterable[Listed]) -> None:
        """Screen only these. Of two lines for one object, the first counts."""
        self._has_list = True
        for listed in objects:
            name = next(filter(None, map(self._known_name, listed.designations)), listed.designations[0])
            self._know(name, listed.designations)
            self._database.execute(
                "INSERT OR IGNORE INTO listed VALUES (?, ?)", (name, msgspec.msgpack.encode(listed))
            )

    def gather(self, files: Sequence[Path], folders: Iterable[Path], progress: Progress) -> None:
        """Sort the files by object, and note the objects' own folders. Raises InputError."""
        paths = ((normalise(f.name.encode(errors="replace").decode()), bytes(f)) for f in folders)
        self._database.executemany("INSERT OR IGNORE INTO folders VALUES (?, ?)", paths)
        self._database.commit()
        sources = [Source(path) for path in files]
        self.store.keep_only(_over_files(progress, "Checking the files for changes", sources))
        self._sort([source for source in sources if not self.store.id_of(source)], progress)
        # Rows may have been dropped before a later one showed whose they are, or for an earlier run's list.
        query = _DROPPED_WRONGLY if self._has_list else "SELECT DISTINCT source FROM labels WHERE NOT kept"
        if again := {source_id for (source_id,) in self._database.execute(query)}:
            self._sort([source for source in sources if self.store.id_of(source) in again], progress)
        self._links = Identifications()  # every label has its name now, and the fits can use the memory
        self.notes += [] if self._has_links else self._want_of_identifications()

    def __len__(self) -> int:
        return int(self._database.execute(f"SELECT COUNT(*) FROM ({self._names})").fetchone()[0])

    def __iter__(self) -> Iterator[Member]:
        own_folders = self._folders_set_apart()
        for (name,) in self._database.execute(f"{self._names} ORDER BY name"):
            labels = self._column("SELECT label FROM named WHERE name = ? ORDER BY label", name)
            paths = self._column("SELECT path FROM named JOIN folders USING (label) WHERE name = ?", name)
            facts = self._column("SELECT facts FROM listed WHERE name = ?", name)
            listed = msgspec.msgpack.decode(facts[0], type=Listed) if facts else None
            folders = [Path(os.fsdecode(path)) for path in sorted(paths)]
            yield Member(name, labels, folders, listed, own_folders.get(name, ""))

    @property
    def _names(self) -> str:
        return "SELECT name FROM listed" if self._has_list else "SELECT DISTINCT name FROM named"

    def _folders_set_apart(self) -> dict[str, str]:
        """For `my obj` beside `myobj`, or `MyObj` beside it where case is ignored: a folder of its own."""
        self._database.create_function("folder", 1, _folder_key, deterministic=True)
        query = f"""SELECT GROUP_CONCAT(name, char(10)) FROM ({self._names}) WHERE folder(name) != ''
            GROUP BY folder(name) HAVING COUNT(*) > 1"""
        apart = {}
        for (names,) in self._database.execute(query):
            _, *others = sorted(
                names.split("\n"), key=lambda name: (normalise(folder_name(name)) != name, name)
            )
            for name in others:
                mark = hashlib.sha256(name.encode()).hexdigest()[:6]
                apart[name] = f"{folder_name(name)[:_LONGEST_FOLDER_STEM]}-{mark}"
        return apart

    def _want_of_identifications(self) -> list[str]:
        labels = (label for (label,) in self._database.execute(_UNDER_ONE_LABEL))
        if not (count := sum(bool(official(label)) and not is_number(label) for label in labels)):
            return []
        return [
            f"No --identifications were given, and {count:,} unnumbered object{'s' * (count != 1)} "
            f"{'has' if count == 1 else 'have'} observations under only one designation. The MPC leaves "
            "linked arcs under their old designations, so arcs may be missing, and with them an "
            f"acceleration. Its identifications are {WHERE_TO_GET}, or its table current_identifications."
        ]

    def _sort(self, sources: list[Source], progress: Progress) -> None:
        distinct = list({key_of(source): source for source in sources}.values())
        for source in _over_files(progress, "Sorting the observations by object", distinct):
            self.store.sort(source, self._is_wanted)
        self._database.executescript(_NAME_THE_LABELS)

    def _is_wanted(self, label: str) -> bool:
        return not self._has_list or bool(self._column(_IS_LISTED, label))

    def _know(self, name: str, labels: Iterable[str]) -> None:
        rows = ((self._links.principal(label), name) for label in (name, *labels))
        self._database.executemany("INSERT OR IGNORE INTO known VALUES (?, ?)", rows)

    def _known_name(self, label: str) -> str | None:
        return next(iter(self._column("SELECT name FROM known WHERE label = principal(?)", label)), None)

    def _column(self, query: str, value: str) -> list[Any]:
        return [cell for (cell,) in self._database.execute(query, (value,))]


def _folder_key(name: str) -> str:
    try:
        return folder_name(name).casefold()
    except InputError:  # such an object fails before it needs a folder
        return ""


def gather_population(database: sqlite3.Connection, request: Request, progress: Progress) -> Population:
    """Choose the objects and sort their observations. Raises InputError or ServiceError."""
    config = request.config
    if config.is_result or config.defaults.get("designations"):
        raise InputError(
            f"{config.path} is for one object. A screen needs a TOML config that suits them all."
        )
    population = Population(database, config, request.identifications)
    if request.orbits:
        population.choose(read_orbit_list(request.orbits, population.notes))
    elif config.objects and not request.files:
        population.choose(Listed((name,)) for name in config.objects)
    elif not request.files and (query := _near_earth_objects(request, progress)):
        population.choose(read_orbit_list(query, population.notes))
    if request.files:
        files, folders = _files_and_folders(request.files)
    else:
        files, folders = [], _files_and_folders([request.data])[1]
    population.gather(files, folders, progress)
    if not len(population):
        notes = "".join(f" {note.fault or note.note}" for note in islice(population.store.notes(), 3))
        places = [request.orbits] if request.orbits else request.files or [request.data]
        raise InputError(f"There is no object to screen in {', '.join(map(str, places[:3]))}.{notes}")
    return population


def _near_earth_objects(request: Request, progress: Progress) -> Path | None:
    """JPL's list of today, or the last run's if that cannot be had. None if offline without one."""
    path = request.out / WORK_FOLDER / "near-earth-objects.json"
    if request.offline:
        return path if path.exists() else None
    from bomfit.services import client, jpl  # only now: requests is slow to import

    progress.say("Fetching the list of near-Earth asteroids from JPL")
    try:
        with client.Client(progress.say) as asker:
            write_whole(path, jpl.fetch_near_earth_objects(asker))
    except ServiceError as error:
        if not path.exists():
            raise ServiceError(f"{error} Try again later, or name files of observations.") from error
        progress.say(f"{error} Using the last run's list.")
    return path


def _over_files(progress: Progress, title: str, sources: Sequence[Source]) -> Iterator[Source]:
    """Each file in turn, as one stage that is measured in bytes."""
    before = 0
    with progress.stage(title, sum(source.size_bytes for source in sources)) as stage:
        for source in sources:
            source.on_progress = lambda done: stage.reach(before + done)  # noqa: B023 (it is this file's)
            yield source
            before += source.size_bytes
            stage.reach(before)


def _files_and_folders(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """The files among `paths` or directly within them, and the subfolders, each of which is one object's."""
    files: list[Path] = []
    folders: list[Path] = []
    for path in paths:
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir may raise)
            files.append(path)
            continue
        try:
            for entry in sorted(entry for entry in path.iterdir() if not entry.name.startswith((".", "_"))):
                (folders if entry.is_dir() else files).append(entry)
        except OSError as error:
            raise InputError(f"Cannot read the folder {path}: {error.strerror or error}.") from error
    return files, folders
