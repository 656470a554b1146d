"""`make validate`: rerun the checks against independent truth, and rewrite their figures in docs/."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy is imported

import sys
from importlib import import_module
from pathlib import Path

import click

from bomfit.files import write_whole
from bomfit.pipeline.analysis import analyse
from bomfit.report.plots import figure_bytes, map_figure
from scripts.pages import markdown_table, replace_section
from scripts.validation.common import SHARED, real

DOCS = Path(__file__).parents[1] / "docs"
CHECKS = ("published", "peers", "propagation", "raster", "recovery", "linking", "calibration", "robustness")


@click.command()
@click.argument("checks", nargs=-1, type=click.Choice(CHECKS))
def main(checks: tuple[str, ...]) -> None:
    """Run CHECKS, or all of them. The exit status is 1 if a figure misses its target."""
    if not (SHARED / "objects").is_dir():
        raise click.ClickException(
            "Put the reference data in ../shared, or name it in BOMFIT_REFERENCE_DATA."
        )
    misses = sum(map(_run, checks or CHECKS))
    if not checks or "published" in checks:
        write_whole(DOCS / "2010RF12-map.png", figure_bytes(map_figure(analyse(real("2010 RF12")), "bom")))
    click.echo(f"{misses} figures missed their targets.")
    sys.exit(misses > 0)


def _run(name: str) -> int:
    check = import_module(f"scripts.validation.{name}")
    title, method = str(check.__doc__).strip().split("\n\n", 1)
    rows = []
    for figure in check.figures():
        rows.append([*figure[:3], "yes" if figure.met else "**MISSED**"])
        click.echo("  |  ".join(rows[-1]))
    table = markdown_table(["Quantity", "bomfit", "Target", "Met"], rows)
    replace_section(DOCS / "validation.md", title, f"{method}\n\n{table}")
    return sum(row[-1] != "yes" for row in rows)


if __name__ == "__main__":
    main()
