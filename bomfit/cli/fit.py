"""`bomfit fit`: one object, from its name to its folder of results."""

import datetime
from pathlib import Path
from typing import Any

import click

from bomfit.cli import options


@click.command()
@click.argument("designation", metavar="OBJECT")
@click.option("--config", metavar="FILE", type=Path, help="A TOML config, or a result to rerun.")
@options.data
@click.option(
    "--astrometry",
    metavar="FILE",
    type=options.FILE,
    multiple=True,
    help="Observations, instead of the data folder's. May be repeated.",
)
@click.option(
    "--orbit",
    metavar="FILE",
    type=options.FILE_OR_FOLDER,
    help="A starting orbit: SBDB, Horizons or a result.",
)
@options.offline
@options.no_debias_table
@click.option(
    "--models",
    metavar="LIST",
    help="Such as gravity,A2,bom+DT,sunlight.  "
    "[default: gravity,A1+A2+A3,bom, and sunlight if it accelerates]",
)
@click.option("--step", metavar="DEG", type=float, help="The raster's step.  [default: 1]")
@click.option("--exact", is_flag=True, help="Refit the orbit at every node of the raster. Slow.")
@click.option(
    "--uniform-weights",
    metavar="ARCSEC",
    type=float,
    help="One sigma for every optical record, and no corrections, rejection or radar.",
)
@options.errors
@click.option(
    "--exclude",
    metavar="WHAT",
    multiple=True,
    help="Leave out a station, a UTC date, or STATION@DATE, as in T09@2011-05-30. DATE may also be a time, "
    "or a range FIRST..LAST. May be repeated.",
)
@click.option("--since", metavar="DATE", type=options.DATE, help="The first UTC day to use, as YYYY-MM-DD.")
@click.option("--until", metavar="DATE", type=options.DATE, help="The last UTC day to use, as YYYY-MM-DD.")
@click.option(
    "--epoch", metavar="JD_TDB", type=float, help="Of the elements.  [default: the middle of the arc]"
)
@click.option("--pole", metavar="RA,DEC", type=options.RA_DEC, help="Also test this ICRF pole, in degrees.")
@click.option(
    "--absolute-magnitude", metavar="H", type=float, help="For the size.  [default: JPL's, or measured]"
)
@click.option("--diameter", metavar="METRES", type=float, help="Instead of JPL's, or that from H.")
@options.out("results")
@options.no_plots
@click.option(
    "--details", is_flag=True, help="Also print the orbit, the body, each pole and others' solutions."
)
def fit(
    designation: str,
    config: Path | None,
    data: Path | None,
    astrometry: tuple[Path, ...],
    orbit: Path | None,
    offline: bool,
    no_debias_table: bool,
    out: Path,
    no_plots: bool,
    details: bool,
    exclude: tuple[str, ...],
    **choices: Any,
) -> None:
    """Fit one object, and give a verdict on its acceleration.

    The verdict says whether it accelerates, and whether that is more than sunlight. The orbit is also fitted
    under each model, and the spin pole is mapped. The folder of results has a page, fit.html.

    OBJECT is a designation in any usual spelling: 2010VL65, "2010 vl65", K10V65L, 523599.
    """
    from bomfit.astrometry.error_model.exclusions import exclusion_rule, with_rules
    from bomfit.cli.running import fit_and_report, linking_progress
    from bomfit.config import Config, load_config
    from bomfit.pipeline.loading.inputs import Sources
    from bomfit.pipeline.loading.reruns import load_dataset
    from bomfit.records.catalogue import lookup
    from bomfit.store.writing import result_folder

    entry = lookup(designation)
    loaded = load_config(config) if config else Config()
    settings = loaded.settings_for(entry, with_rules(_overrides(**choices), [*map(exclusion_rule, exclude)]))
    folder = result_folder(out, entry.name)
    sources = Sources(data, astrometry, orbit, offline, debias_table=not no_debias_table)
    with linking_progress():
        dataset = load_dataset(entry, settings, loaded, sources, options.say)
    fit_and_report(dataset, folder, not no_plots, details)


def _overrides(
    models: str | None,
    step: float | None,
    exact: bool,
    uniform_weights: float | None,
    errors: Path | None,
    since: datetime.datetime | None,
    until: datetime.datetime | None,
    epoch: float | None,
    pole: tuple[float, float] | None,
    absolute_magnitude: float | None,
    diameter: float | None,
) -> dict[str, Any]:
    """The options that were given, as the keys of a config."""
    body = {"absolute_magnitude": absolute_magnitude, "diameter_m": diameter}
    keys = {
        "models": None if models is None else models.split(","),
        "step_deg": step,
        "exact": exact or None,
        "error_model": None if uniform_weights is None else {"uniform_arcsec": uniform_weights},
        "errors": errors,
        "since": since and since.date(),
        "until": until and until.date(),
        "epoch_jd_tdb": epoch,
        "pole": pole,
        "body": {key: value for key, value in body.items() if value is not None} or None,
    }
    return {key: value for key, value in keys.items() if value is not None}
