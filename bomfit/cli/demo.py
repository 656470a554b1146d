"""`bomfit demo`: the main job, with no network."""

from pathlib import Path

import click

from bomfit.cli import options

_OBJECT = "2010 VL65"


@click.command()
@options.out("results/demo")
@options.no_plots
def demo(out: Path, no_plots: bool) -> None:
    """Fit a SIMULATED stand-in for 2010 VL65, with no network.

    Two short arcs, eleven years apart, are made with the paper's pole. The ordinary pipeline then finds an
    orbit from them alone, links them and maps the pole.
    """
    from bomfit.cli.running import fit_and_report
    from bomfit.config import Config
    from bomfit.pipeline.loading.dataset import prepare
    from bomfit.records.catalogue import lookup
    from bomfit.services.data_folder import read_folder
    from bomfit.simulation.observing import Simulation
    from bomfit.store.writing import result_folder

    entry = lookup(_OBJECT)
    folder = result_folder(out, entry.name)
    data, _ = Simulation.of_paper(entry).write(out / "data")
    options.say(f"Wrote SIMULATED astrometry to {data}")
    fit_and_report(prepare(entry, Config().settings_for(entry), read_folder(data)), folder, not no_plots)
