"""`bomfit simulate`: seeded astrometry with a chosen force."""

from pathlib import Path

import click

from bomfit.api.limits import SIMULATION
from bomfit.cli import options

_NUMBER = {name: options.Number(*limits) for name, (limits, _) in SIMULATION.items()}


@click.command()
@click.argument("designation", metavar="OBJECT")
@click.option("--pole", metavar="RA,DEC", type=options.RA_DEC, help="ICRF degrees.  [default: the paper's]")
@click.option("--c0", type=_NUMBER["c0"], help="In au/d^2; 0 for none.  [default: the paper's]")
@click.option("--a1", type=_NUMBER["a1"], help="A radial acceleration as well, in au/d^2.")
@click.option("--a2", type=_NUMBER["a2"], help="A transverse one.")
@click.option("--a3", type=_NUMBER["a3"], help="One out of the orbit's plane.")
@click.option("--dt", type=_NUMBER["dt"], help="A delay of all these, in days.")
@click.option("--phi", type=_NUMBER["phi"], help="Sunlight, alone or with --c0, in au/d^2.")
@click.option("--lambda0", type=_NUMBER["lambda0"], help="Its thermal lag parameter.  [default: 1]")
@click.option("--axis-ratio", type=_NUMBER["axis_ratio"], help="Of the sunlit spheroid.  [default: 0.8]")
@click.option("--bond-albedo", type=_NUMBER["bond_albedo"], help="[default: 0.06]")
@click.option(
    "--orbit",
    metavar="FILE",
    type=options.FILE_OR_FOLDER,
    help="From SBDB, Horizons or a result. Dark comets need none.",
)
@click.option(
    "--like", metavar="FILE", type=options.FILE, help="Copy these observations' times and stations."
)
@click.option("--noise", metavar="ARCSEC", type=_NUMBER["noise"], default=0.3, show_default=True)
@click.option("--seed", metavar="N", type=click.IntRange(0), default=0, show_default=True)
@options.out("simulated")
def simulate(
    designation: str,
    pole: tuple[float, float] | None,
    orbit: Path | None,
    like: Path | None,
    noise: float,
    seed: int,
    out: Path,
    **force: float | None,
) -> None:
    """Write SIMULATED astrometry with a chosen force.

    It goes into a data folder, in the MPC's 80 columns. A fit of it shows the truth beside the answer.
    """
    from bomfit.api.simulating import chosen_simulation
    from bomfit.core.designations import folder_name
    from bomfit.records.catalogue import lookup

    entry = lookup(designation)
    simulation = chosen_simulation(
        entry, pole, force, orbit, like, noise, seed, lambda text: options.say(f"Warning: {text}")
    )
    folder, table = simulation.write(out)
    values = ", ".join(f"{name} = {value:g}" for name, value in simulation.truth.items()) or "gravity alone"
    click.echo(f"{len(table)} SIMULATED observations of {entry.name} are in {folder} ({values}).")
    click.echo(f"To fit them: bomfit fit {folder_name(entry.name)} --data {out}")
