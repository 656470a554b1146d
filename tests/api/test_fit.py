import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import bomfit


def test_every_public_name_is_there():
    assert all(callable(getattr(bomfit, name)) for name in bomfit.__all__)
    assert not hasattr(bomfit, "analyse")
    assert set(bomfit.__all__) <= set(dir(bomfit))


def test_no_submodule_can_shadow_a_public_name():
    submodules = {module.name for module in pkgutil.iter_modules(bomfit.__path__)}
    assert {"runs", "theory"} <= submodules and not submodules & set(bomfit.__all__)


def test_one_page_has_every_public_name():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in bomfit.__all__ if not re.search(rf"`{name}[(`]", page)] == []


def test_a_fit_writes_files_only_when_asked(simulated_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (file,) = (simulated_data / "2016NJ33").iterdir()
    settings = {"models": ["bom"], "step_deg": 10, "error_model": {"uniform_arcsec": 0.3}}
    outcome = bomfit.fit("2016 nj33", astrometry=str(file), **settings)
    assert not list(tmp_path.iterdir())
    assert outcome.maps["bom"].raster.chi2.shape == (18, 19)
    fit = outcome.result.models["bom"]
    assert fit.chi2 / fit.degrees_of_freedom == pytest.approx(1, abs=0.3)
    bomfit.fit("2016 nj33", astrometry=[file], out="here", plots=False, **settings)
    assert bomfit.read_result("here/2016NJ33") == outcome.result


def test_numbers_and_paths_may_be_a_notebooks(simulated_data, tmp_path):
    (tmp_path / "weights.csv").write_text("sigma_arcsec\n0.3\n")
    settings = {"step_deg": np.float64(45), "pole": np.array([36, 15]), "models": ("bom",)}
    errors = {"weights_table": tmp_path / "weights.csv"}
    result = bomfit.fit("2016 NJ33", data=simulated_data, error_model=errors, **settings).result
    assert (result.settings.step_deg, result.settings.pole) == (45, (36, 15))
    with pytest.raises(bomfit.InputError, match="no astrometry of 2003 RM"):
        bomfit.fit(523599, data=simulated_data, offline=True)


def test_a_misspelt_setting_is_refused_with_the_nearest_name():
    with pytest.raises(bomfit.InputError, match="step_deg"):
        bomfit.fit("2016 NJ33", step=2)


def test_the_demo_finds_the_pole_that_it_was_given(demo_outcome):
    result = demo_outcome.result
    assert (result.starting_orbit, result.observations.apparitions) == (None, 2)
    assert not result.models["gravity"].fits_data
    for name, ours in result.models["bom"].parameters.items():
        assert ours.value == pytest.approx(result.paper.parameters[name].value, abs=3 * ours.sigma)
