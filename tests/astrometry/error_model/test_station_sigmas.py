from datetime import date

import pytest

from bomfit.astrometry.error_model.weighting import ErrorModel, weigh
from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.errors import InputError
from bomfit.core.timescales import mjd_of


def sigma(station, day="2020-01-01", mode="CCD", catalogue="V", table=None, **fields):
    day_mjd = mjd_of(date.fromisoformat(day))
    row = Observation(
        source="a", line=1, day_mjd=day_mjd, seconds_utc=0, station=station, mode=mode, catalogue=catalogue,
        ra_deg=1.0, dec_deg=2.0, **fields,
    )  # fmt: skip
    return weigh(ObservationTable([row]), ErrorModel(weights_table=table), [""], None).sigma[0, 0]


@pytest.mark.parametrize(
    ("station", "last_day", "first_day", "mode", "before", "after"),
    [
        ("T14", "2022-10-05", "2022-10-06", "CCD", 0.1, 0.5),
        ("703", "2013-12-31", "2014-01-01", "CCD", 1.0, 0.8),
        ("691", "2002-12-31", "2003-01-01", "CCD", 0.6, 0.5),
        ("644", "2003-08-31", "2003-09-01", "CCD", 0.6, 0.4),
        ("024", "1889-12-31", "1890-01-01", "PHO", 10, 5),
        ("689", "1949-12-31", "1950-01-01", "PHO", 5, 2.5),
        ("689", "1994-12-31", "1995-01-01", "UNK", 2.5, 0.5),
    ],
)
def test_sigmas_change_on_the_right_day(station, last_day, first_day, mode, before, after):
    assert (sigma(station, last_day, mode), sigma(station, first_day, mode)) == (before, after)


@pytest.mark.parametrize(
    ("station", "fields", "expected"),
    [
        ("F51", {}, 0.2),
        ("F51", {"mode": "CMO", "catalogue": ""}, 0.2),
        ("H21", {}, 1.0),
        ("H21", {"catalogue": ""}, 1.5),
        ("568", {"program": "2"}, 0.1),
        ("568", {"program": "2", "catalogue": "t"}, 0.2),
        ("568", {"program": "2", "catalogue": "o"}, 0.5),
        ("568", {"program": "7"}, 0.5),
        ("309", {"program": "&"}, 0.2),
        ("H01", {"catalogue": "L"}, 0.3),
        ("H01", {"catalogue": "l"}, 1.0),
        ("C51", {"observer_frame": "ICRF"}, 1.0),
        ("C53", {"observer_frame": "ICRF"}, 1.5),
        ("C57", {"observer_frame": "ICRF"}, 5),
        ("274", {"observer_frame": "ICRF"}, 0.05),
        ("250", {"observer_frame": "ICRF", "catalogue": ""}, 0.05),
        ("250", {"observer_frame": "ICRF", "day": "2005-01-01"}, 1.3),
        ("X05", {}, 0.1),
        ("T09", {"day": "2024-01-01", "program": "0"}, 0.1),
        ("T09", {"day": "2024-01-01", "program": "4"}, 1.0),
        ("T12", {"day": "2024-01-01", "program": "1"}, 0.2),
        ("T12", {"day": "2024-01-01", "program": "7"}, 0.5),
        ("T14", {"day": "2024-01-01", "program": "7"}, 0.1),
        ("T14", {"day": "2024-01-01", "program": "3"}, 0.2),
        ("I41", {"mode": "TDI"}, 1.5),
        ("275", {"observer_frame": "ICRF", "mode": "OCC"}, 0.2),
        ("689", {"mode": "MIC"}, 2.0),
    ],
)
def test_the_published_sigmas(station, fields, expected):
    assert sigma(station, **fields) == expected


@pytest.mark.parametrize(
    ("station", "floor"),
    [("274", 0.02), ("250", 0.02), ("X05", 0.02), ("T14", 0.1), ("G96", 0.2), ("C51", 0.3), ("C57", 1.0)],
)
def test_the_floor_under_a_reported_sigma_depends_on_the_station(station, floor):
    assert sigma(station, rms_ra_arcsec=0.001, rms_dec_arcsec=0.001) == floor
    assert sigma(station, rms_ra_arcsec=1.1 * floor, rms_dec_arcsec=9) == 1.1 * floor


def test_a_table_of_ones_own_can_set_a_floor(tmp_path):
    (path := tmp_path / "mine.csv").write_text("stations,sigma_arcsec,floor_arcsec\nF51,0.2,0.06\nC57,3,\n")
    reported = {"rms_ra_arcsec": 0.01, "rms_dec_arcsec": 0.01, "table": str(path)}
    assert (sigma("F51", **reported), sigma("C57", **reported)) == (0.06, 0.2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "text", ["sep=;\nstations;sigma_arcsec;\n24;0,25;\n", "stations\tsigma_arcsec\n024\t.25"]
)
def test_a_table_as_a_spreadsheet_saves_it(tmp_path, text, encoding):
    (path := tmp_path / "mine.csv").write_text(text, encoding=encoding)
    assert sigma("024", table=str(path)) == 0.25


def test_a_table_of_ones_own_comes_first(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("\ufeffStations,catalogues,sigma_arcsec\r\n\r\nF51 H21,V,0.12\r\nF51,,0.7\r\n")
    assert sigma("F51", table=str(path)) == 0.12
    assert sigma("F51", catalogue="r", table=str(path)) == 0.7
    assert sigma("G96", table=str(path)) == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the header needs"),
        ("station,sigma_arcsec\nF51,1", "line 1: the header needs"),
        ("stations,sigma_arcsec\nF51,1\nG96,0", "line 3: sigma_arcsec must be a positive"),
        ("sigma_arcsec,floor_arcsec\n1,-1", "line 2: floor_arcsec -1 is not between"),
        ("stations,sigma_arcsec\nF51,1\nTotal,1", "line 3: .*'Total' is not an MPC code"),
        ("stations,sigma_arcsec\nF51,wide", "line 2: .*wide"),
        ("stations,sigma_arcsec\nF51,0,2", "line 2: the row has 3 fields"),
        ("since,sigma_arcsec\n2014,1", "line 2: .*2014"),
        ("since,before,sigma_arcsec\n2014-01-01,2013-01-01,1", "line 2: since must be earlier"),
        ("observer,sigma_arcsec\nballoon,1", "line 2: observer is 'balloon'"),
        (None, "Cannot read the weights table"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, message):
    path = tmp_path / "mine.csv"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=message):
        sigma("F51", table=str(path))
