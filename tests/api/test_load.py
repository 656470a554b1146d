"""A stored run comes back as it was, or says that it does not."""

import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text
from msgspec import structs

import bomfit
from bomfit.report.plots.images import figure_bytes
from bomfit.report.tables.csv_files import as_text, original_text
from bomfit.store.map_archive import archive_bytes
from bomfit.store.writing import plot_files, render, write_folder

RELEASED = Path(__file__).parents[1] / "released/format-1"


@pytest.fixture(scope="module")
def written(demo_outcome, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results") / "2010VL65"
    write_folder(folder, render(demo_outcome, plots=True))
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return Path(shutil.copytree(written, tmp_path / written.name))


def is_marked_rough(figure):
    figure_bytes(figure)
    return any(text.get_text().startswith("ROUGH") for text in figure.findobj(Text))


def assert_writes_the_same_tables(outcome, folder):
    for name, content in render(outcome, plots=False).items():
        assert name == "result.json" or content == (folder / name).read_bytes(), name


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_stored_run_has_the_tables_and_the_maps_of_the_fresh_one(demo_outcome, written):
    stored = pickle.loads(pickle.dumps(bomfit.load(written / "result.json")))  # as `Pool.map` returns it
    assert stored.result == demo_outcome.result and repr(stored.residuals) == repr(demo_outcome.residuals)
    assert_writes_the_same_tables(stored, written)
    drawn = plot_files(stored)
    for name in ("map-bom.png", "map-sunlight.png", "gas-or-sunlight.png"):
        assert drawn[name] == (written / name).read_bytes()
    ours, fresh = (
        np.vstack([line.get_xydata() for axes in bomfit.residuals_figure(run).axes for line in axes.lines])
        for run in (stored, demo_outcome)
    )
    np.testing.assert_allclose(ours, fresh, rtol=1e-5)


def test_radar_and_left_out_rows_come_back(shared, tmp_path):
    options = {
        "models": ["gravity"],
        "out": tmp_path,
        "plots": False,
        "since": "2012-12-20",
        "until": "2013-01-20",
    }
    fresh = bomfit.fit("99942", data=shared / "objects", **options)
    stored = bomfit.load(tmp_path / "99942")
    assert fresh.result.observations.radar_used and fresh.result.observations.left_out
    assert_writes_the_same_tables(stored, tmp_path / "99942")
    np.testing.assert_allclose(stored.residuals.total_sigma, fresh.residuals.total_sigma, rtol=1e-5)
    assert set(stored.residuals.to_pandas().data) == {"observed"}


@pytest.mark.parametrize("name", ["single/2016NJ33", "batch/2005VL1"])
def test_a_folder_of_the_release_loads_and_its_map_says_that_it_is_rough(name):
    stored = bomfit.load(RELEASED / name)
    assert_writes_the_same_tables(stored, RELEASED / name)
    with pytest.warns(UserWarning, match="30° raster"):
        assert is_marked_rough(bomfit.map_figure(stored, *stored.maps))
    assert not is_marked_rough(bomfit.residuals_figure(stored))
    assert "SIMULATED" in repr(stored) and "SIMULATED" in stored._repr_html_()


def test_a_rough_map_has_the_true_values_at_the_nodes(demo_outcome, folder):
    write_folder(folder, render(demo_outcome, plots=False))
    stored = bomfit.load(folder)
    for model, every in (("bom", 1), ("sunlight", 3)):
        rough, true = (run.maps[model].panels()[0].raster for run in (stored, demo_outcome))
        np.testing.assert_allclose(rough.chi2[::every, ::every], true.chi2, rtol=1e-6, atol=1e-4)
    median = stored.result.models["bom"].pole.c0_interval.median
    assert np.median(stored.maps["bom"].strengths) == pytest.approx(median, rel=1e-3, abs=0)
    assert not is_marked_rough(bomfit.gas_or_sunlight_figure(stored))  # the posterior is in result.json
    without_posterior = replace(stored, result=structs.replace(stored.result, verdict=None))
    with pytest.warns(UserWarning, match="ROUGH"):
        assert is_marked_rough(bomfit.gas_or_sunlight_figure(without_posterior))
    with pytest.warns(UserWarning, match="ROUGH"):
        assert is_marked_rough(bomfit.map_figure(stored, "sunlight"))


def test_the_map_of_another_run_is_not_used(demo_outcome, folder):
    other = replace(demo_outcome, result=structs.replace(demo_outcome.result, fingerprint="another"))
    (folder / "map-bom.npz").write_bytes(archive_bytes(other.maps["bom"], other.result))
    assert {name: one.from_raster for name, one in bomfit.load(folder).maps.items()} == {
        "bom": True,
        "sunlight": False,
    }


@pytest.mark.parametrize(
    ("name", "spoil", "wanted"),
    [
        ("residuals.csv", lambda text: text[:-30], "residuals.csv, line 85: it has"),
        ("residuals.csv", lambda text: text.replace(b",used,", b",outlier,", 1), "the observations"),
        ("residuals.csv", lambda text: text.replace(b"Z,", b"Z?,", 1), "line 2: .* is no time_utc"),
        ("residuals.csv", lambda text: text.replace(b"station", b"site"), "no column station"),
        ("raster-bom.csv", lambda text: text.replace(b"\n0,-90,", b"\n7,-90,"), "order of nodes"),
        ("raster-bom.csv", lambda text: b"", "the nodes"),
        ("map-bom.npz", lambda text: text[:1000], "map-bom.npz is damaged"),
    ],
)
def test_a_damaged_file_is_named(folder, name, spoil, wanted):
    (folder / name).write_bytes(spoil((folder / name).read_bytes()))
    with pytest.raises(bomfit.InputError, match=wanted):
        bomfit.load(folder)


def test_the_wrong_folder_is_explained(folder):
    with pytest.raises(bomfit.InputError, match=r"Name one, such as .*2010VL65"):
        bomfit.load(folder.parent)
    (folder / "residuals.csv").unlink()
    with pytest.raises(bomfit.InputError, match=r"residuals\.csv.*read_result"):
        bomfit.load(folder)


@pytest.mark.parametrize("text", ["=1+1", "-x", "'quoted", "plain", ""])
def test_text_comes_back_as_it_was(text):
    assert original_text(as_text(text)) == text
