"""A small calibration, in which one station has a known offset."""

from click.testing import CliRunner

from bomfit.cli import main

SHIFTED_STATION, SHIFT_ARCSEC = "G96", 0.4


def calibrate(out, *more):
    return CliRunner(catch_exceptions=False).invoke(main, ["calibrate", f"--out={out}", *map(str, more)])
