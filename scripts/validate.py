"""`make validate`: rerun the checks against independent truth, and rewrite their figures in docs/."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy is imported

import sys

import click

from bomfit.core.files import write_whole
from bomfit.pipeline.analysis import analyse
from bomfit.store.writing import plot_files
from scripts.pages import DOCS, rewrite_section
from scripts.validation.common import real, require_reference_data

CHECKS = (
    "controls",
    "hard_arcs",
    "sunlight",
    "priors",
    "odds",
    "published",
    "peers",
    "propagation",
    "raster",
    "recovery",
    "linking",
    "calibration",
    "robustness",
    "screen_of_controls",
    "screen_of_population",
)


@click.command()
@click.argument("checks", nargs=-1, type=click.Choice(CHECKS))
def main(checks: tuple[str, ...]) -> None:
    """Run CHECKS, or all of them. The exit status is 1 if a figure misses its target."""
    require_reference_data()
    misses = sum(
        rewrite_section(DOCS / "validation.md", f"scripts.validation.{name}") for name in checks or CHECKS
    )
    if not checks or "published" in checks:
        plots = plot_files(analyse(real("2010 RF12")))
        write_whole(DOCS / "2010RF12-map.png", plots["map-bom.png"])
        write_whole(DOCS / "2010RF12-gas-or-sunlight.png", plots["gas-or-sunlight.png"])
    click.echo(f"{misses} figures missed their targets.")
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()
