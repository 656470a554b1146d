"""Runs the benchmark, and rewrites its figures in docs/."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before numpy is imported

import sys

import click

from scripts.pages import DOCS, rewrite_section
from scripts.validation.common import require_reference_data

PARTS = ("side_by_side", "every_object", "commands", "scaling", "batches", "screen_cost", "screen_memory")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
def main(parts: tuple[str, ...]) -> None:
    """Run PARTS, or all of them, on a quiet machine. The exit status is 1 if a figure misses its target."""
    require_reference_data()
    page = DOCS / "performance.md"
    modules = [f"scripts.benchmark.{part}" for part in parts or PARTS]
    sys.exit(sum(rewrite_section(page, module, with_targets=False) for module in modules) > 0)


main()
