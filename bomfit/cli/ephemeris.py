"""`bomfit ephemeris`: where to point a telescope, and whether a position is the object's."""

from pathlib import Path

import click

from bomfit.api.limits import CLONES, DEFAULT_CLONES, FORECAST, RADAR_MHZ
from bomfit.cli import options
from bomfit.core.errors import InputError


@click.command()
@click.argument("path", metavar="RESULT", type=click.Path(path_type=Path))
@click.option(
    "--station",
    metavar="CODE",
    help="An MPC code, a place as LONGITUDE,LATITUDE,HEIGHT, or a spacecraft's number in Horizons such as "
    "@-170.  [default: 500, the geocentre]",
)
@click.option(
    "--start", metavar="TIME", help="UTC, such as 2027-01-31T08:15.  [default: the last whole hour]"
)
@click.option("--end", metavar="TIME", help="The last time.  [default: 30 steps on]")
@click.option(
    "--step", metavar="STEP", help="Such as 30s, 10m, 1h or 2d.  [default: 1d, or 1h for under two days]"
)
@click.option(
    "--times",
    metavar="FILE",
    type=options.FILE,
    help="A list of times, or astrometry to compare with the prediction.",
)
@click.option("--model", metavar="NAME", help="One model's ellipse.  [default: every force the data allow]")
@click.option("--dark-comet", is_flag=True, help="Allow for a dark comet's force, though none was detected.")
@click.option(
    "--radar",
    metavar="MHZ",
    type=options.Number(*RADAR_MHZ),
    help="Add the delay and the Doppler shift at this frequency.  [default: only for 251 and 253]",
)
@click.option(
    "--clones",
    metavar="N",
    type=click.IntRange(0, CLONES[1]),
    default=DEFAULT_CLONES,
    show_default=True,
    help="How many orbits to integrate where first order fails.",
)
@click.option(
    "--absolute-magnitude",
    metavar="H",
    type=options.Number(*FORECAST["absolute_magnitude"][0]),
    help="For V, instead of the result's.",
)
@click.option(
    "--out",
    metavar="FILE.csv",
    type=options.FILE,
    help="Write every row, and beside it a plot of any clones.",
)
@click.option("--no-plots", is_flag=True, help="Write the CSV file only.")
def ephemeris(
    path: Path,
    station: str | None,
    start: str | None,
    end: str | None,
    step: str | None,
    times: Path | None,
    model: str | None,
    dark_comet: bool,
    radar: float | None,
    clones: int,
    absolute_magnitude: float | None,
    out: Path | None,
    no_plots: bool,
) -> None:
    """Predict positions, with an ellipse that allows for the force.

    RESULT is a result.json or its folder. Given astrometry, --times says how many sigmas each position lies
    from the prediction.
    """
    from bomfit.api.ephemerides import predict, requested_times
    from bomfit.core.files import write_whole
    from bomfit.pipeline.follow_up.predicting import Choices
    from bomfit.records.ephemeris import ephemeris_columns
    from bomfit.records.results import read_result
    from bomfit.report.tables.csv_files import columns_csv
    from bomfit.report.terminal.console import show
    from bomfit.report.terminal.ephemeris import ephemeris_blocks
    from bomfit.report.text import printable

    if out:
        _require_safe(out, times)
    schedule, choices = (
        requested_times(start, end, step, times),
        Choices(model, dark_comet, clones, absolute_magnitude),
    )
    answer = predict(read_result(path), schedule, station, radar, choices, options.say)
    files = {out: columns_csv(ephemeris_columns(answer), answer.simulated)} if out else {}
    if out and answer.cloud and not no_plots:
        from bomfit.report.plots.ephemeris import ephemeris_figure
        from bomfit.report.plots.images import figure_bytes

        files[out.with_name(f"{out.stem}-clones.png")] = figure_bytes(ephemeris_figure(answer))
    for file, content in files.items():
        write_whole(file, content)
    show(ephemeris_blocks(answer, is_written=bool(out)))
    for warning in answer.warnings:
        options.say(printable(f"Warning: {warning}"))
    if files:
        click.echo(f"Wrote {'SIMULATED ' * answer.simulated}{' and '.join(map(str, files))}")


def _require_safe(out: Path, times: Path | None) -> None:
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out must name a CSV file, such as ephemeris.csv, not {out}.")
    if times and times.exists() and out.exists() and out.samefile(times):
        raise InputError(f"--out would replace {times}, which --times reads. Give another name.")
