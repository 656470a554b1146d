"""A user's program for bomfit at 8cbb771. It runs in a copy of 8cbb771/, on SIMULATED data."""

import datetime
import warnings
from pathlib import Path

import astropy.units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable
from astropy.time import Time

import bomfit

warnings.simplefilter("ignore")

# Simulating, with quantities.
folder = bomfit.simulate(
    "2016 NJ33",
    out="made",
    pole=(40, 10),
    orbit=None,
    like="data/2016NJ33/simulated-2016NJ33.obs",
    noise=200 * u.mas,
    seed=3,
    c0=2e-9 * u.au / u.day**2,
    a1=0,
)
assert bomfit.simulate(
    "2016 NJ33", out="sunlit", pole=(40, 10), phi=1e-11, lambda0=2, axis_ratio=0.7
).is_dir()

# Fitting an open file, and reading the verdict.
with next(folder.iterdir()).open() as file:
    outcome = bomfit.fit(
        "2016 NJ33",
        astrometry=file,
        offline=True,
        debias_table=False,
        out="mine",
        plots=False,
        models=["gravity", "A1+A2+A3", "bom"],
        add_sunlight=True,
        pole=SkyCoord(40 * u.deg, 10 * u.deg),
        step_deg=30 * u.deg,
        until=datetime.datetime(2025, 1, 1),
        body={"diameter_m": 40, "density_kg_m3": [1000, 3000]},
    )
verdict = outcome.result.verdict
assert verdict.finding == "beyond_sunlight" and verdict.text.startswith("SIMULATED")
assert verdict.false_alarm_probability < 1e-6 and verdict.delta_chi2 > 0 and verdict.strongest_test
assert not verdict.arc_too_short and verdict.upper_limits == {} and verdict.accelerations["A1"].sigma > 0
assert all(0 <= link.false_alarm_probability <= 1 for link in verdict.weak_links)
assert verdict.body.diameter_m.typical == 40 and verdict.body.density_kg_m3.high == 3000
assert verdict.sunlight.least_phi > 0 and verdict.sunlight.times_typical > verdict.sunlight.limit > 1
assert 0 < verdict.outgassing.least_c0 < 2e-9
assert verdict.outgassing.least_mass_loss_kg_s > 0 and verdict.outgassing.longest_lifetime_years > 0
assert all(record.code and record.text for record in outcome.result.warning_records)
assert outcome.result.reference_fit.model and outcome.result.reference_fit.chi2 > 0
bom, sunlight = outcome.result.models["bom"], outcome.result.models["sunlight"]
assert bom.fits_data and bom.parameters["C0"].sigma_shared > 0 and bom.pole.given_pole.credibility < 0.999
assert not sunlight.fits_data and sunlight.poor_fit_reason and sunlight.held["axis_ratio"] == 0.8
assert sunlight.sunlight.phi_interval.median > 0 and not sunlight.sunlight.phi_follows_size
assert sunlight.sunlight.density_kg_m3.median < 1000 and sunlight.sunlight.regions[0].area_deg2 > 0

# Tables.
assert "SIMULATED" in str(outcome) and outcome.to_pandas().loc["bom", "C0_sigma_shared"] > 0
assert outcome.residuals.to_pandas().groupby("station").bom_residual_ra_arcsec.std().max() < 1
assert {"chi2", "c0", "SIMULATED"} <= set(outcome.raster_to_pandas("bom"))
assert "phi" in outcome.raster_to_pandas("sunlight") and len(outcome.leave_out_to_pandas("bom")) > 10

# A stored run, and its figures.
stored = bomfit.load("single/2010VL65")
assert stored.result == bomfit.read_result("single/2010VL65")
bomfit.map_figure(stored, "sunlight").savefig("map.pdf")
assert bomfit.gas_or_sunlight_figure(stored).axes and bomfit.residuals_figure(stored).axes

# Forecasts and exports.
forecast = bomfit.forecast(
    outcome,
    station="568",
    start=Time("2026-01-01"),
    end="2026-06-01",
    step=30 * u.day,
    limit=30,
    altitude=10,
    sigma=0.2,
    absolute_magnitude=25,
)
assert len(forecast.to_pandas()) and isinstance(forecast.warnings, list)
assert bomfit.forecast_figure(forecast).axes
assert all("SIMULATED" in bomfit.export(outcome, kind) for kind in ("sbdb", "mpcorb", "horizons"))
table = QTable.read(bomfit.export("mine/2016NJ33", "ecsv", model="bom"), format="ascii.ecsv")
assert table["C0"].to("m/s2") > 0 and table["covariance"][0].shape == (9, 9)
sim = bomfit.to_rebound(outcome.result, "bom", clones=2, seed=1)
sim.integrate(sim.t + 10)
assert sim.N == len(sim.orbits) == 3 and "SIMULATED" in sim.label and sim.assist
assert sim.ephem.get_particle("Earth", sim.t).m > 0

# Many objects.
batch = bomfit.fit_batch(
    ["2005 VL1", "2003 RM"],
    config="run.toml",
    data="data",
    out="many",
    offline=True,
    debias_table=False,
    plots=False,
    workers=1,
    scheduler=None,
    force=True,
    models=["gravity"],
)
assert list(batch.loc[["2005 VL1", "2003 RM"], "status"]) == ["fitted", "missing"]
columns = [
    "data",
    "finding",
    "false_alarm_probability",
    "verdict",
    "A1_sigma",
    "C0",
    "c0_high_95",
    "warnings",
]
assert bomfit.load_batch(Path("many"))[columns].loc["2005 VL1", "finding"] == "no_acceleration"

# Fetching needs a service, so only its arguments are checked here.
try:
    bomfit.fetch("", data="data", also=["2021 UA12"], debias_table=False)
except bomfit.InputError:
    pass
else:
    raise AssertionError("an empty designation names nothing")
