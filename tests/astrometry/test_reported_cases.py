"""Files that users brought, made from real astrometry."""

from dataclasses import replace

import pytest
from pytest import approx

from bomfit.astrometry.error_model.weighting import ErrorModel, weigh
from bomfit.astrometry.reading import read_astrometry
from bomfit.core.errors import InputError


@pytest.fixture
def read(shared):
    return lambda name: read_astrometry((shared / name).read_bytes(), name)


def test_a_spacecraft_called_s_c(read):
    table = read("cases/station-S_C.psv")
    assert (set(table.observer_frame), table.warnings) == ({"ICRF"}, ())


def test_a_drift_scan(read):
    table = read("cases/mode-TDI.psv")
    assert set(table.mode) == {"TDI"}
    assert weigh(table, ErrorModel(), [""] * len(table), None).sigma[0].tolist() == [1.5, 1.5]


def test_odd_declinations(read):
    assert read("cases/decimal-dec.obs").dec_deg[0] == approx(14.3078333, abs=1e-12)
    assert read("cases/minus-zero-seconds.rwo").dec_deg[4] == approx(-3.3)


def test_find_orbs_marks(read):
    table = read("cases/find-orb-marks.obs")
    assert (len(table), table.line[0], len(table.warnings)) == (25, 5, 2)


def test_converted_radar_times_equal_jpls(read):
    def echoes(table):
        return sorted((r.day_mjd, r.seconds_utc, r.kind, round(r.radar_value, 5)) for r in table.rows)

    assert echoes(read("cases/radar-times-off.psv")) == echoes(read("objects/99942/radar.json"))


@pytest.mark.parametrize("name", ["astropy.ecsv", "astroquery-columns.csv"])
def test_tables_from_astropy_and_astroquery(read, name):
    table, records = read(f"cases/{name}"), read("objects/2010RF12/mpc.obs")
    assert (len(table), set(table.designation), table.warnings) == (349, {"2010 RF12"}, ())
    assert table.station.tolist() == records.station.tolist()
    for column in ("mjd_utc", "ra_deg", "dec_deg"):
        assert getattr(table, column) == approx(getattr(records, column), abs=1e-8)


def test_real_replies_of_the_mpc(read):
    rows = read("reference/replies/not-verbatim/get-obs-apophis-trimmed.json")
    assert (rows.rms_ra_arcsec.tolist(), rows.warnings) == ([0.15, 0.657, 0.255, 0.277, 0.019], ())
    xml = read("reference/replies/not-verbatim/433-six-records.xml")
    assert (xml.superseded.tolist(), xml.warnings) == ([False, False, True, False, False, False], ())


def test_second_lines_before_their_first(read):
    table = read("cases/readers/second-line-first.obs")
    echo = next(row for row in table.rows if row.line == 41)
    assert (echo.radar_value, echo.radar_sigma, table.warnings) == (94276, 19, ())


def test_the_first_version_of_rwo_has_no_catalogue(read):
    table = read("cases/readers/version-1.rwo")
    assert (len(table), table.station[0], table.magnitude[0]) == (17, "704", 19.6)
    assert table.lacks("astCat").all() and set(table.catalogue) == {""} and not table.adopted_rejection.any()


def test_any_selection_flag_but_zero_means_used(read):
    table = read("cases/readers/selection-flag-4.rwo")
    assert len(table) == 33 and not table.adopted_rejection.any()


def test_a_number_after_column_80(read):
    table = read("cases/readers/text-after-80.obs")
    assert len(table) == 60 and "such as '0.5', was not used" in table.warnings[0]


def test_jpls_older_radar_table_is_its_services_reply(read):
    def echoes(table):
        return {repr(replace(row, source="", line=0)) for row in table.rows}

    older = echoes(read("cases/readers/jpl-radar-tabs.dat"))
    assert len(older) == 46 and older <= echoes(read("objects/99942/radar.json"))


@pytest.mark.parametrize("name", ["days-nanos.parquet", "postgres-nulls.tsv"])
def test_exports_of_databases(read, name):
    ours, theirs = read(f"cases/bulk/{name}"), read("controls/2010VE21.csv")
    assert (len(ours), set(ours.designation), ours.warnings) == (31, {"2010 VE21"}, ())
    assert ours.mjd_utc == approx(theirs.mjd_utc, abs=1e-10) and ours.ra_deg == approx(theirs.ra_deg)


@pytest.mark.parametrize("name", ["cut-short.obs", "cut-short.csv"])
def test_a_file_that_is_cut_short_is_refused(read, name):
    with pytest.raises(InputError, match="cut short"):
        read(f"cases/bulk/{name}")


@pytest.mark.parametrize(
    "name",
    [
        "bulk/plain.obs",
        "readers/ceres.obs",
        "readers/later-gaia.csv",
        "readers/version-1.rwo",
        "readers/selection-flag-4.rwo",
        "readers/jpl-radar-tabs.dat",
    ],
)
def test_no_cut_inside_a_record_goes_unnoticed(shared, name):
    *whole, last = (shared / "cases" / name).read_bytes().splitlines(keepends=True)[:30]
    # The rest is not read: a flag for the magnitude, or a catalogue's name that draws its own warning.
    unread = {"rwo": 2, "csv": len(last.rpartition(b",")[2]) - 1}.get(name[-3:], 0)
    for length in range(2, len(last.rstrip()) - unread):
        with pytest.raises(InputError):
            read_astrometry(b"".join(whole) + last[:length], name)


def test_a_later_gaia_release_weighs_as_gaia(read):
    table = read("cases/readers/later-gaia.csv")
    weights = weigh(table, ErrorModel(), [""] * len(table), None)
    assert weights.sigma.min() == 0.1 and "weighed as Gaia DR3" in table.warnings[0]
