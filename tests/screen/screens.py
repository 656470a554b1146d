"""Small screens of SIMULATED objects, and ways to look at them."""

import csv
import subprocess
import sys

from click.testing import CliRunner

from bomfit.cli import main
from bomfit.config import Config
from bomfit.report.terminal.progress import Progress
from bomfit.screen.database import open_database
from bomfit.screen.population import Population
from bomfit.screen.sorting import store

QUICK = 'models = ["gravity", "A1+A2+A3"]\nadd_sunlight = false\n'


def arguments(out, *more):
    return ["screen", "--out", str(out), "--no-plots", *map(str, more)]


def screen(*given):
    return CliRunner(catch_exceptions=False).invoke(main, arguments(*given))


def start_screen(*given):
    command = [sys.executable, "-m", "bomfit", *arguments(*given)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def rows(out):
    with (out / "screen.csv").open(newline="") as file:
        return {row["object"]: row for row in csv.DictReader(file)}


def sorted_out(folder, *files, listed=None, identifications=()):
    """What a screen would send to its workers, by object, and its notes on the files."""
    with open_database(folder / "observations.sqlite", store.SCHEMA) as database:
        population = Population(database, Config(), identifications)
        if listed:
            population.choose(listed)
        population.gather(files, [], Progress(print))
        inputs = {member.name: population.store.inputs(member.labels) for member in population}
        return inputs, list(population.store.notes())
