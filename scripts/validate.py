"""`make validate`: rerun the checks against independent truth, and rewrite their figures in docs/."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy is imported

import sys

import click

from bomfit.core.files import write_whole
from bomfit.pipeline.analysis import analyse
from bomfit.store.writing import plot_files
from scripts.pages import DOCS, rewrite_section
from scripts.validation.common import SHARED, real

CHECKS = {
    "controls": ("controls",),
    "hard_arcs": ("verdicts",),
    "sunlight": ("objects",),
    "priors": ("truth",),
    "odds": ("objects", "controls"),
    "published": ("objects",),
    "peers": ("objects",),
    "propagation": ("objects", "truth"),
    "raster": ("objects",),
    "recovery": (),
    "linking": ("objects", "controls"),
    "calibration": ("objects",),
    "robustness": ("objects",),
    "ephemeris": ("objects", "controls", "truth"),
    "screen_of_controls": ("objects", "controls"),
    "screen_of_population": (),
    "learned_errors": ("controls", "verdicts"),
}
"""Each check, with the folders of the reference data that it needs."""


@click.command()
@click.argument("checks", nargs=-1, type=click.Choice(list(CHECKS)))
def main(checks: tuple[str, ...]) -> None:
    """Run CHECKS, or all for which there are data. The exit status is 1 if a figure misses its target."""
    lacking = {name: [f for f in CHECKS[name] if not (SHARED / f).is_dir()] for name in checks or CHECKS}
    runnable = [name for name, folders in lacking.items() if not folders]
    misses = sum(rewrite_section(DOCS / "validation.md", f"scripts.validation.{name}") for name in runnable)
    if "published" in runnable:
        plots = plot_files(analyse(real("2010 RF12")))
        write_whole(DOCS / "2010RF12-map.png", plots["map-bom.png"])
        write_whole(DOCS / "2010RF12-gas-or-sunlight.png", plots["gas-or-sunlight.png"])
        write_whole(DOCS / "2003RM-evidence.png", plot_files(analyse(real("2003 RM")))["evidence.png"])
    click.echo(f"{len(runnable)} of {len(lacking)} checks ran, and {misses} figures missed their targets.")
    if skipped := [name for name in lacking if name not in runnable]:
        folders = sorted({f"{folder}/" for name in skipped for folder in lacking[name]})
        click.echo(
            f"Not run: {', '.join(skipped)}.\nThey need {', '.join(folders)} in {SHARED},\nor in the folder "
            "that BOMFIT_REFERENCE_DATA names. The top of docs/validation.md says where to get each."
        )
    sys.exit(misses > 0 or not runnable)


if __name__ == "__main__":
    main()
