import csv
import io
import random

import pytest

from bomfit.astrometry import delimited
from bomfit.astrometry.formats.fields import FieldError
from bomfit.astrometry.reading import read_astrometry
from bomfit.core.errors import InputError


def rows_of(text):
    lines, faults = delimited.Lines(enumerate(text.split("\n"), 1)), []
    table = delimited.Table(next(pair for pair in lines if delimited.is_content(pair[1])), lines)
    return list(table.rows(lambda line, error: faults.append(line))), faults


@pytest.mark.parametrize("delimiter", ",;\t")
def test_what_pythons_csv_writes_comes_back(delimiter):
    draw = random.Random(0)
    words = ["1.5", "2010 RF12", "", 'say "no"', "a, b; c", "two\nlines", "\u0160teins"]
    rows = [[str(n), *draw.choices(words, k=3)] for n in range(200)]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerows(["abcd", *rows])
    found, faults = rows_of(f"sep={delimiter}\n{text.getvalue()}")
    assert ([cells for _, cells in found], faults) == (rows, [])


def test_a_bad_row_costs_only_itself():
    found, faults = rows_of('a,b\n1,"x\n2,y\n3,z"\n4\n5,"open\n6,w\n')
    assert ([line for line, _ in found], faults) == ([3, 4, 7], [2, 5, 6])


def test_decimal_commas_are_never_guessed_beside_points():
    assert delimited.with_decimal_points({"x": "1,5", "note": "a,b."}, ["x"]) == {"x": "1.5", "note": "a,b."}
    with pytest.raises(FieldError, match="thousands"):
        delimited.with_decimal_points({"x": "1,500", "y": "2.5"}, ["x", "y"])


TABLE = "provID,obsTime,stn,ra,dec\n" + "2040 AA1,2020-01-01T00:00:00Z,G96,10.12345,20.12345\n" * 25


def test_a_table_that_stops_anywhere_in_a_row_is_refused():
    for missing in range(2, 52):
        with pytest.raises(InputError, match="line 26: "):
            read_astrometry(TABLE[:-missing].encode(), "x")


@pytest.mark.parametrize(
    "ending", ["", "\nEnd of report", "\nTotal,25", "\n# 25 rows", "\n(25 rows)", "\n  "]
)
def test_a_whole_table_needs_no_last_line_break(ending):
    assert len(read_astrometry((TABLE.rstrip() + ending).encode(), "x")) == 25


@pytest.mark.parametrize(
    ("name", "letter"), [("Gaia4", "W"), ("GaiaDR5", "W"), ("Gaia_DR2", "V"), ("Gaia EDR3", "X")]
)
def test_gaia_is_known_in_any_release_and_spelling(name, letter):
    text = f"obsTime,stn,ra,dec,astCat\n2020-01-01T00:00:00Z,G96,10.1,20.1,{name}\n"
    assert read_astrometry(text.encode(), "x").catalogue[0] == letter


@pytest.mark.parametrize(
    "row",
    [
        "433 Eros (A898 PA)\t2019-01-02 03:04:00\t-1234.5\t0.25\tHz\t8560\t253\t251\tC",
        "433 Eros (A898 PA)   2019-01-02 03:04:00  -1234.5  0.25 Hz 8560 DSS 14  Arecibo  COM",
        "des,epoch,value,sigma,units,freq,rcvr,xmit,bp\n433,2019-01-02 03:04:00,-1234.5,.25,Hz,8560,-14,-1,C",
        "433;2019-01-02 03:04:00;-1234,5;0,25;Hz;8560;-14;-1;C",
    ],
)
def test_jpls_radar_table_in_any_layout(row):
    (echo,) = read_astrometry(row.encode(), "x").rows
    assert (echo.designation, echo.radar_value, echo.radar_sigma) == ("433", -1234.5, 0.25)
    assert (echo.kind, echo.station, echo.transmitter, echo.seconds_utc) == ("doppler", "253", "251", 11040)
