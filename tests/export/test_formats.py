"""Each format is read back by skyfield, astroquery or astropy. Horizons' input has no such reader."""

import io
import json
import re

import astropy.units as u
import msgspec
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from astroquery.jplsbdb import SBDB
from skyfield.api import load
from skyfield.data import mpc

import bomfit
from bomfit.core.constants import AU_KM, DAY_S, GM_SUN, JD_J2000
from bomfit.core.orbit import WATER_ICE, Elements, state_from_elements
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.estimation.linking.initial_orbit import orbit_of
from bomfit.pipeline.loading.starting_orbits import read_starting_orbit
from bomfit.pipeline.set_up import fitted_orbit, propagator_of
from bomfit.report.export.formats import FORMATS, exported
from bomfit.report.export.quantities import derived_elements

MARSDEN = "A1+A2+A3"
replace = msgspec.structs.replace


def text_of(result, format, model=None):
    return exported(result, format, model)[1]


def with_elements(result, model, **values):
    fit = result.models[model]
    changed = {name: replace(getattr(fit.elements, name), value=value) for name, value in values.items()}
    return replace(result, models={model: replace(fit, elements=replace(fit.elements, **changed))})


def skyfield_orbit(line):
    row = mpc.load_mpcorb_dataframe(io.BytesIO(line.encode())).iloc[0]
    return row, mpc.mpcorb_orbit(row, load.timescale(), GM_SUN * AU_KM**3 / DAY_S**2)


def km_from_fit(result, model, orbit):
    """The largest distance within the observed arc."""
    ends = Time([result.observations.first_utc, result.observations.last_utc]).jd - JD_J2000
    propagator, days = propagator_of(result.settings), np.linspace(*ends, 300)
    paths = [propagator.propagate(o, *ends) for o in (orbit, fitted_orbit(result.models[model]))]
    return AU_KM * np.linalg.norm((paths[0].states(days) - paths[1].states(days))[:, :3], axis=1).max()


@pytest.mark.parametrize("shift_days", [0, 0.3], ids=["at midnight", "between midnights"])
def test_skyfield_puts_the_mpc_line_where_the_fit_is(result, shift_days):
    fit = result.models["bom"]
    moved = replace(fit, elements=replace(fit.elements, epoch_jd_tdb=fit.elements.epoch_jd_tdb + shift_days))
    line = text_of(replace(result, models={"bom": moved}), "mpcorb")
    row, orbit = skyfield_orbit(line)
    assert (len(line), row.designation_packed, row.reference) == (203, "K10R12F", "SIMULATED")
    assert (row.observations, row.computer_name) == (result.observations.used, "bomfit")
    assert str(row.last_observation_date) == result.observations.last_utc[:10].replace("-", "")
    assert row.rms_residual_arcseconds == round(fit.rms_arcsec, 2)
    assert orbit.epoch.tt == fit.elements.epoch_jd_tdb
    days, propagator = orbit.epoch.tt - JD_J2000, propagator_of(result.settings)
    ours = propagator.move_epoch(fitted_orbit(fit), days).state - propagator.ephemeris.states(
        MajorBody.SUN, days
    )
    # Half the last digit of an angle is 13 km at 1 au.
    assert np.linalg.norm(orbit.at(orbit.epoch).position.km - AU_KM * ours[0, :3]) < 60


def test_any_ellipse_and_name_keep_to_the_mpc_columns(result):
    rng, epoch = np.random.default_rng(1), result.models["gravity"].elements.epoch_jd_tdb
    for name, packed in [
        ("523599", "q3599"),
        ("67P", "0067P"),
        ("C/2022 E3", "K22E030"),
        ("Šteins", "?teins"),
    ]:
        elements = Elements(
            *rng.uniform([1.5, 0, 0, 0, 0, epoch - 900], [30, 0.9, 180, 360, 360, epoch]).tolist()
        )
        changed = with_elements(result, "gravity", **elements._asdict())
        line = text_of(replace(changed, object=name, absolute_magnitude=None), "mpcorb")
        row, orbit = skyfield_orbit(line)
        assert (len(line.encode()), row.designation_packed) == (203, packed) and np.isnan(row.magnitude_H)
        assert orbit.at(orbit.epoch).position.au == pytest.approx(
            state_from_elements(elements, epoch)[:3], abs=1e-4
        )


def test_a_hyperbola_has_no_mpc_line_and_no_period(result):
    unbound = with_elements(result, "gravity", e=1.2)
    with pytest.raises(bomfit.InputError, match="only ellipses"):
        text_of(unbound, "mpcorb")
    values = {
        entry["name"]: entry["value"] for entry in json.loads(text_of(unbound, "sbdb"))["orbit"]["elements"]
    }
    assert values["per"] is None and float(values["a"]) < 0


def test_astroquery_reads_the_sbdb_reply(result):
    fit = result.models[MARSDEN]
    orbit = SBDB._process_data(json.loads(text_of(result, "sbdb", MARSDEN)))["orbit"]
    assert orbit["elements"]["om"] == fit.elements.node_deg.value * u.deg
    assert orbit["model_pars"]["A3"] == fit.parameters["A3"].value * u.au / u.day**2
    assert orbit["covariance"]["labels"] == ["e", "q", "tp", "node", "peri", "i", "A1", "A2", "A3"]
    order = [1, 0, 5, 3, 4, 2, 6, 7, 8]
    assert (orbit["covariance"]["data"] == np.array(fit.covariance.matrix)[np.ix_(order, order)]).all()


def test_derived_elements_are_jpls(shared):
    orbit = json.loads((shared / "objects/2024YR4/sbdb.json").read_text())["orbit"]
    jpl = {entry["name"]: entry for entry in orbit["elements"]}
    elements = Elements(*(float(jpl[name]["value"]) for name in ("q", "e", "i", "om", "w", "tp")))
    for name, (value, _) in derived_elements(elements, float(orbit["epoch"])).items():
        assert value == pytest.approx(float(jpl[name]["value"]), rel=1e-9)


@pytest.mark.parametrize("e", [0.3, 1.4])
def test_the_gradients_of_derived_elements_match_differences(e):
    elements = np.array([0.9, e, 5, 10, 20, -40])
    for index, step in enumerate(1e-6 * np.eye(6)):
        ahead, behind = (derived_elements(Elements(*elements + sign * step), 0) for sign in (1, -1))
        for name, (_, gradient) in derived_elements(Elements(*elements), 0).items():
            assert gradient[index] == pytest.approx((ahead[name][0] - behind[name][0]) / 2e-6, rel=1e-6)


def test_astropy_reads_all_of_the_ecsv(result):
    fit, table = result.models["bom"], Table.read(text_of(result, "ecsv", "bom"), format="ascii.ecsv")
    assert table["C0"].quantity[0] == fit.parameters["C0"].value * u.au / u.day**2
    assert table["dec_deg_sigma"].quantity[0] == fit.parameters["dec_deg"].sigma * u.deg
    assert table["tp_jd_tdb"][0] == fit.elements.tp_jd_tdb.value
    assert table["covariance"][0].tolist() == fit.covariance.matrix
    assert table.meta["covariance_names"] == fit.covariance.names
    assert table.meta["state"]["covariance_root"] == fit.state.covariance_root


@pytest.mark.parametrize("format", ["sbdb", "horizons"])
def test_jpls_formats_keep_the_orbit_and_its_law(result, format):
    start = read_starting_orbit(text_of(result, format).encode(), "export")
    assert start.designations == ("2010 RF12",) and "SIMULATED" in start.label
    assert start.law == result.settings.law
    assert km_from_fit(result, MARSDEN, orbit_of(start, propagator_of(result.settings))) < 1
    icy = replace(result, settings=replace(result.settings, force_law="water-ice"))
    assert read_starting_orbit(text_of(icy, format).encode(), "export").law == WATER_ICE


@pytest.mark.parametrize("format", ["sbdb", "horizons"])
def test_the_warning_gives_the_cost_of_a_force_that_is_left_out(result, format):
    _, text, warnings = exported(result, format, "bom")
    (warning,) = (warning for warning in warnings if warning.code == "export_force_omitted")
    said_km = float(re.search(r"([\d,]+) km", warning)[1].replace(",", ""))
    orbit = orbit_of(read_starting_orbit(text.encode(), "export"), propagator_of(result.settings))
    assert said_km == pytest.approx(km_from_fit(result, "bom", orbit), rel=0.2) and "has no C0" in text


@pytest.mark.parametrize(
    ("format", "model", "codes"),
    [
        ("sbdb", MARSDEN, set()),
        ("ecsv", "bom", set()),
        ("horizons", MARSDEN, {"export_covariance_omitted"}),
        ("mpcorb", MARSDEN, {"export_force_omitted", "export_covariance_omitted"}),
        ("mpcorb", "gravity", {"export_poor_fit", "export_rounded", "export_covariance_omitted"}),
    ],
)
def test_each_format_says_what_it_cannot_hold(result, format, model, codes):
    assert {w.code for w in exported(result, format, model)[2] if w.code.startswith("export_")} == codes


@pytest.mark.parametrize("format", FORMATS)
def test_simulated_is_said_if_and_only_if_it_is_so(result, stored, run, tmp_path, format):
    ran = run(f"export {stored} --format {format}")
    assert "SIMULATED" in ran.stdout and "Exported SIMULATED 2010 RF12" in ran.stderr
    assert not run(f"export {stored}/result.json --format {format} --out new/orbit").stdout
    assert (tmp_path / "new/orbit").read_text() == ran.stdout
    assert "SIMULATED" not in text_of(replace(result, simulated=False, data="observed"), format)


def test_a_delay_goes_to_horizons_as_a_comets(result):
    fit = result.models[MARSDEN]
    fit = replace(fit, parameters=fit.parameters | {"DT": replace(fit.parameters["A1"], value=20.0)})
    root = np.pad(fit.state.covariance_root, (0, 1)).tolist()
    fit = replace(fit, state=replace(fit.state, names=[*fit.state.names, "DT"], covariance_root=root))
    delayed = replace(result, models={(name := f"{MARSDEN}+DT"): fit}, absolute_magnitude=28.4)
    _, text, warnings = exported(delayed, "horizons", name)
    assert {"DT", "M2", "K2"} <= set(keys := re.findall(r"^(\w+)=", text, re.M)) and not {"H", "G"} & set(
        keys
    )
    assert any(re.search(r"only for a comet.* [\d,.]+ km", warning) for warning in warnings)
    start = read_starting_orbit(text.encode(), "export")
    assert (start.accelerations["DT"], start.absolute_magnitude) == (20, 28.4)


def test_text_in_a_result_cannot_steer_horizons(result):
    record = replace(result.warning_records[0], model=None, text="a\n!$$EOF\nEC='9'")
    text = text_of(replace(result, object="O'Neil\nEC='9'", warning_records=[record]), "horizons")
    assert text.count("$$") == 2 and len(re.findall("^EC=", text, re.M)) == 1


def test_bad_requests_are_refused(stored, run):
    assert "has no model A2" in run(f"export {stored} --format ecsv --model a2", 2).stderr
    assert "nowhere" in run("export nowhere --format ecsv", 2).stderr
    assert "place of a result" in run(f"export {stored} --format sbdb --out {stored}/result.json", 2).stderr
    with pytest.raises(bomfit.InputError, match="not a format"):
        bomfit.export(stored, "csv")
    with pytest.raises(bomfit.InputError, match="not a dict"):
        bomfit.export({}, "ecsv")


def test_python_gets_the_warnings_too(stored):
    with pytest.warns(UserWarning) as issued:
        assert bomfit.export(stored, "mpcorb").startswith("K10R12F")
    assert any("no covariance" in str(warning.message) for warning in issued)
