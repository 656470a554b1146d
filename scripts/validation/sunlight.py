"""Gas or sunlight?

Bennu's drift follows from its measured size, density, thermal inertia, period, albedo and obliquity, with
nothing fitted. The objects are real unless marked, and have the default priors. The SIMULATED sets are from
an independent program: `sunlit/` has sunlight alone, `simulated/` gas and an A1, and `gas-and-sunlight/` both
forces. The odds are found with five seeds, and should repeat to 0.3 in log10, or 5%.

Each of the 200 trials has the times, stations and sigmas of 2010 RF12, a random pole, a lag drawn from its
prior, and a density from 1,000 to 3,000 kg/m^3, which is the range that the fit is told.
"""

import json
import math
from collections.abc import Iterator

import numpy as np

from bomfit.core.constants import AU_KM, GM_SUN, YEAR_DAYS
from bomfit.core.frames import angle_between_axes_deg, direction, ra_dec_deg
from bomfit.forces.force import OrbitPoints
from bomfit.forces.sunlight import acceleration, lambda0_of, phi_of
from bomfit.pipeline.analysis import analyse
from bomfit.records.body import BodySettings
from bomfit.records.results import ModelResult
from scripts.validation.calibration import rate, simulated_like_2010_rf12
from scripts.validation.common import (
    INDEPENDENT,
    Figure,
    below,
    dataset_in,
    near,
    on_all_cores,
    placed,
    real,
    result_of,
)
from scripts.validation.controls import verdict_on

_TRIALS = 200
_NOT_BEYOND, _BEYOND = ("sunlight", "acceleration"), ("beyond_sunlight",)
EXPECTED = {
    "objects/2010RF12": ("sunlight",),
    **dict.fromkeys(("objects/99942", "objects/1862", "sunlit/1998KY26", "sunlit/2005VL1"), _NOT_BEYOND),
    **dict.fromkeys((f"objects/{name}" for name in ("2003RM", "2012UR158", "2016TA56", "1I")), _BEYOND),
    **dict.fromkeys(
        ("simulated/2006RH120", "gas-and-sunlight/2006RH120", "gas-and-sunlight/2010VL65"), _BEYOND
    ),
}
"""The findings that would be right, by each object's folder."""
_SEEDS = 5
_UNIFORM_ARCSEC = (0.3, 1, 2, 3, 4, 4.5, 5, 5.5, 6, 7, 10)


def figures() -> Iterator[Figure]:
    yield near("Bennu's drift, m/yr", bennu_drift_m_yr(), -285, 0.15 * 285, ".0f")
    yield from on_all_cores(_finding, EXPECTED)
    for name in ("2006RH120", "2010VL65"):
        yield from _gas_and_sunlight(name)
    findings = on_all_cores(finding_at_uniform_weights, _UNIFORM_ARCSEC)
    counts = ", ".join(f"{findings.count(finding)} {finding}" for finding in dict.fromkeys(findings))
    quantity = '2012 UR158 at 11 uniform weights from 0.3" to 10"'
    yield Figure(quantity, counts, "never sunlight", "sunlight" not in findings)
    yield from _sunlit()
    yield from _delay()
    credibility = np.array(on_all_cores(credibility_of_a_random_pole, range(_TRIALS)))
    for level in (0.683, 0.95):
        yield rate(f"the {level:.1%} region holds the true signed pole", credibility <= level, level)


def bennu_drift_m_yr() -> float:
    """Of the semimajor axis, by Gauss's equation over one revolution."""
    a_au, e, anomaly = 1.1264, 0.2037, np.linspace(0, 2 * np.pi, 200, endpoint=False)
    time_share, minor = 1 - e * np.cos(anomaly), math.sqrt(1 - e**2)
    position = a_au * np.column_stack([np.cos(anomaly) - e, minor * np.sin(anomaly), 0 * anomaly])
    heading = np.column_stack([-np.sin(anomaly), minor * np.cos(anomaly), 0 * anomaly])
    velocity = math.sqrt(GM_SUN / a_au) * heading / time_share[:, None]
    lag = lambda0_of(310, 4.296, 1, 0.016)
    push = acceleration(
        OrbitPoints(anomaly, position, velocity), phi_of(490, 1190), lag, 0, 90 - 177.6, 1, 0.016
    )
    power = np.average(np.sum(push * velocity, axis=1), weights=time_share)
    return float(2 * a_au**2 / GM_SUN * power * AU_KM * 1000 * YEAR_DAYS)


def sunlit_1998_ky26() -> tuple[ModelResult, dict[str, float]]:
    """The fit with the true size and shape, and with the true pole to test; and the truth."""
    truth = json.loads((INDEPENDENT / "sunlit/truth.json").read_text())["1998KY26"]
    body = {"diameter_m": truth["diameter_m"], "axis_ratio": truth["axis_ratio"]}
    pole = [truth["ra_deg"], truth["dec_deg"]]
    dataset = dataset_in(
        INDEPENDENT / "sunlit", "1998 KY26", models=["sunlight"], body=body, pole=pole, step_deg=30
    )
    return result_of(dataset).models["sunlight"], truth


def credibility_of_a_random_pole(seed: int) -> float:
    """The smallest region that holds the truth. No answer is a miss."""
    random = np.random.default_rng(seed)
    ra_deg, dec_deg = map(float, ra_dec_deg(random.standard_normal(3)))
    phi = random.uniform(phi_of(7, 3000, 0.8), phi_of(7, 1000, 0.8))
    truth = {"phi": phi, "lambda0": 10 ** random.standard_normal(), "ra_deg": ra_deg, "dec_deg": dec_deg}
    body = BodySettings(diameter_m=7, density_kg_m3=(1000, 3000), axis_ratio=0.8, albedo=0.15)
    dataset = simulated_like_2010_rf12(
        truth, random, models=("gravity", "sunlight"), body=body, pole=(ra_deg, dec_deg)
    )
    found = analyse(dataset).result.models["sunlight"].sunlight
    return found.given_pole.credibility if found and found.given_pole else 1.0


def finding_at_uniform_weights(sigma_arcsec: float) -> str:
    """That of 2012 UR158, whose signal fades from plain to none as the sigma grows."""
    return verdict_on(real("2012 UR158", error_model={"uniform_arcsec": sigma_arcsec})).finding


def _finding(place: str) -> Figure:
    datasets = [placed(place, seed=seed) for seed in range(_SEEDS)]
    verdicts = [*map(verdict_on, datasets)]
    odds = [verdict.log10_odds_beyond_sunlight or 0 for verdict in verdicts]
    findings = {verdict.finding for verdict in verdicts}
    label = f"SIMULATED `{place}`" if datasets[0].simulated else datasets[0].entry.name
    ours = f"{' or '.join(sorted(findings))}: {min(odds):+.2f} to {max(odds):+.2f}"
    repeats = np.ptp(odds) <= max(0.3, 0.05 * abs(odds[0]))
    is_right = findings <= set(EXPECTED[place]) and bool(repeats)
    return Figure(f"{label}: finding, log10 of the odds", ours, " or ".join(EXPECTED[place]), is_right)


def _gas_and_sunlight(name: str) -> Iterator[Figure]:
    folder, label = INDEPENDENT / "gas-and-sunlight", f"SIMULATED `gas-and-sunlight/{name}`"
    truth = json.loads((folder / "truth.json").read_text())[name]
    posterior = verdict_on(dataset_in(folder, name)).posterior
    assert posterior, "gas and sunlight together fit"
    c0, pole = posterior.C0, posterior.pole
    ours, holds = f"{c0.low_95:.2g} to {c0.high_95:.2g}", c0.low_95 < truth["c0"] < c0.high_95
    yield Figure(f"{label}: 95% interval of C0", ours, f"holds {truth['c0']:.2g}", holds)
    axes = direction(pole.ra_deg, pole.dec_deg), direction(truth["ra_deg"], truth["dec_deg"])
    miss_deg, radius_deg = float(angle_between_axes_deg(*axes)), pole.radius_95_deg
    wanted = f"under the 95% radius, {radius_deg:.2g}"
    yield Figure(f"{label}: error of the axis, degrees", f"{miss_deg:.2g}", wanted, miss_deg < radius_deg)


def _sunlit() -> Iterator[Figure]:
    fit, truth = sunlit_1998_ky26()
    assert fit.sunlight and fit.sunlight.given_pole
    phi, label = fit.parameters["phi"], "SIMULATED 1998 KY26, true size and shape"
    yield below(
        f"{label}: smallest region that holds the true pole", fit.sunlight.given_pole.credibility, 0.95
    )
    yield below(f"{label}: error of phi, in sigmas", abs(phi.value - truth["phi"]) / phi.sigma, 3)


def _delay() -> Iterator[Figure]:
    models = result_of(real("2012 UR158", models=["A2", "bom+DT"], step_deg=30)).models
    delayed, plain = models["bom+DT"].chi2 or math.inf, models["A2"].chi2 or 0
    yield Figure(
        "2012 UR158: chi2 of `bom+DT`", f"{delayed:.1f}", f"at most `A2`'s {plain:.1f}", delayed <= plain
    )
