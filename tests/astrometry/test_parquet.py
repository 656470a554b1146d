"""Parquet as mpcq writes it, and Parquet that is far larger than it looks."""

import io

import numpy as np
import pyarrow as pa
import pytest
from astropy.time import Time
from pyarrow import parquet

from bomfit.astrometry.reading import read_astrometry
from bomfit.core.errors import InputError
from tests.screen.screens import sorted_out

UTC = Time(["2010-09-01T07:47:35.203", "2016-12-31T23:59:30.5", "2017-01-01T00:00:10"])


def written(rows, metadata=None, options=None, **columns):
    constants = {"provid": "2040 AA1", "obstime": "2020-01-01T00:00:00Z", "ra": 1.5, "dec": 2.5, "stn": "G96"}
    columns = {name: pa.repeat(value, rows) for name, value in constants.items()} | columns
    table = pa.table(
        {name: values for name, values in columns.items() if values is not None}, metadata=metadata
    )
    parquet.write_table(table, stream := io.BytesIO(), compression="zstd", **(options or {}))
    return stream.getvalue()


def in_a_fit(content, folder):
    return read_astrometry(content, "x")


def in_a_screen(content, folder):
    (folder / "x").write_bytes(content)
    return sorted_out(folder, folder / "x")[0]["2040 AA1"].astrometry[0].observations()


def days_and_nanos(scale):
    if scale == "utc":  # astropy would stretch the day that has a leap second
        return {"days": [55440, 57753, 57754], "nanos": [28055_203_000_000, 86370_500_000_000, 10**10]}
    mjd = getattr(UTC, scale).to_value("mjd", "decimal")
    return {"days": [int(day) for day in mjd], "nanos": [round(day % 1 * 86400 * 10**9) for day in mjd]}


@pytest.mark.parametrize("read", [in_a_fit, in_a_screen])
@pytest.mark.parametrize(("scale", "flat"), [("utc", False), ("tai", False), ("tt", True), ("tdb", False)])
def test_days_and_nanoseconds_in_any_scale_give_astropys_utc(read, scale, flat, tmp_path):
    halves = days_and_nanos(scale)
    columns = {"obstime": pa.StructArray.from_arrays(halves.values(), names=list(halves))}
    if flat:
        columns = {"obstime": None} | {f"obstime.{half}": values for half, values in halves.items()}
    table = read(written(3, {"obstime.scale": scale}, **columns), tmp_path)
    assert table.day_mjd.tolist() == [55440, 57753, 57754]
    assert table.seconds_utc == pytest.approx([28055.203, 86370.5, 10], abs=2e-6)


def test_days_and_nanoseconds_need_their_scale():
    with pytest.raises(InputError, match=r"must give obstime\.scale"):
        read_astrometry(written(1, obstime=[{"days": 59000, "nanos": 0}]), "x")


def one_long_text(rows, length=500_000):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), ["x" * length])


@pytest.mark.parametrize("read", [in_a_fit, in_a_screen])
@pytest.mark.parametrize("length", [2500, 500_000])
def test_a_small_file_that_unpacks_to_gigabytes_is_refused(read, length, tmp_path):
    content = written(20_000, options={"store_schema": False}, remarks=one_long_text(20_000, length))
    assert len(content) < 20_000
    with pytest.raises(InputError, match="unpack to far more"):
        read(content, tmp_path)


def test_millions_of_equal_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="unpack to far more"):
        in_a_screen(written(1_100_000), tmp_path)


def test_a_column_that_is_not_astrometry_is_never_unpacked():
    table = read_astrometry(written(3000, options={"store_schema": False}, image=one_long_text(3000)), "x")
    assert len(table) == 3000 and "'image'" in table.warnings[0]
