"""`bomfit demo`: the main job, with no network."""

from pathlib import Path

import click

from bomfit.cli import options

_OBJECT = "2010 VL65"
# The paper's pole, and the sunlight on a typical body of this size. At the paper's C0 of 3.2e-10 au/d^2 these
# arcs could not tell gas from sunlight, so the gas is six times as strong.
_POLE_DEG, _PHI_AU_DAY2, _C0_AU_DAY2 = (84.0, 24.0), 4e-11, 2e-9


@click.command()
@options.out("results/demo")
@options.no_plots
@click.option("--details", is_flag=True, help="Also print the orbit, the body and each pole.")
def demo(out: Path, no_plots: bool, details: bool) -> None:
    """Fit a SIMULATED stand-in for 2010 VL65, with no network.

    Two short arcs, eleven years apart, are made for a body that feels sunlight and outgasses along the
    paper's pole. The ordinary pipeline links them with no starting orbit, and finds the gas and the pole.
    """
    from bomfit.api.simulating import chosen_simulation
    from bomfit.cli.running import fit_and_report
    from bomfit.config import Config
    from bomfit.pipeline.loading.dataset import prepare
    from bomfit.records.catalogue import lookup
    from bomfit.services.data_folder import read_folder
    from bomfit.store.writing import result_folder

    entry = lookup(_OBJECT)
    folder = result_folder(out, entry.name)
    force = {"phi": _PHI_AU_DAY2, "c0": _C0_AU_DAY2}
    data, _ = chosen_simulation(entry, _POLE_DEG, force, None, None, 0.3, 0, options.say).write(out / "data")
    options.say(f"Wrote SIMULATED astrometry to {data}")
    dataset = prepare(entry, Config().settings_for(entry), read_folder(data))
    fit_and_report(dataset, folder, not no_plots, details)
