"""Orbits from sparse observations, with no starting orbit."""

from types import SimpleNamespace

import numpy as np
import pytest

import bomfit
from bomfit.core.orbit import Elements, state_from_elements
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.estimation.linking.bridging import is_sparse
from bomfit.estimation.linking.two_body import lambert_velocity, positions_after
from scripts.validation import linking


def test_two_body_motion_agrees_with_the_universal_anomaly_on_any_conic():
    draw = np.random.default_rng(0)
    for _ in range(100):
        e = draw.choice([draw.uniform(0, 0.95), draw.uniform(1.01, 3)])
        elements = Elements(draw.uniform(0.4, 6), e, *draw.uniform(0, 180, 3), draw.uniform(-500, 500))
        days = draw.uniform(10, 4000)
        (start, velocity), (end, _) = (state_from_elements(elements, t).reshape(2, 1, 3) for t in (0, days))
        turns = int(days / (365.2569 * (elements.q_au / (1 - e)) ** 1.5)) if e < 1 else 0
        with np.errstate(all="ignore"):
            assert positions_after(start, velocity, np.array([[days]]))[0] == pytest.approx(end, abs=1e-8)
            both = [
                lambert_velocity(
                    start, end, np.array([days]), np.array([turns]), is_second, np.cross(start, velocity)
                )
                for is_second in np.array([[False], [True]])
            ]
        assert any(found == pytest.approx(velocity, abs=1e-8) for found in both)


@pytest.mark.parametrize(("nights", "per_night", "sparse"), [(4, 3, True), (7, 3, False), (4, 30, False)])
def test_a_spell_is_full_with_many_nights_or_very_many_positions(nights, per_night, sparse):
    spell = (np.arange(nights)[:, None] + np.linspace(0, 0.1, per_night)).ravel()
    days = np.append(spell, [400.0, 400.02])
    assert is_sparse(SimpleNamespace(days_tdb=days, is_optical=np.ones(len(days), bool))) == sparse


def gravity_fit(shared, name, file):
    return bomfit.fit(name, astrometry=[shared / "cases/readers" / file], models=["gravity"]).result


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_five_nights_of_castalia_give_its_orbit(shared):
    """JPL has q = 0.549 au, e = 0.483 and i = 8.89 degrees."""
    elements = gravity_fit(shared, "ZZ00004", "one-apparition.obs").models["gravity"].elements
    assert (elements.q_au.value, elements.e.value) == pytest.approx((0.549, 0.483), abs=0.001)
    assert elements.i_deg.value == pytest.approx(8.89, abs=0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "file", "used"), [("DES0767", "sparse-distant.obs", 11), ("1", "ceres.obs", 65)]
)
def test_a_sparse_distant_object_and_a_perturber_fit(shared, name, file, used):
    result = gravity_fit(shared, name, file)
    assert result.observations.used >= used and result.models["gravity"].fits_data


@pytest.mark.parametrize("name", ["549651", "610435", "348388", "8205", "427514", "370271"])
def test_four_pairs_of_nights_lead_to_the_orbit_of_all_the_nights(shared, name):
    assert linking.thinned_control((name, 0)) == "right"


def test_two_tracklets_years_apart_are_ambiguous(shared):
    rows = linking.control_rows("8205")
    kept = [row for row in rows if "1992-05-08" in row or "2025-03-11" in row]
    assert "orbit_ambiguous" in [
        warning.code for warning in linking.settled_rows("8205", [rows[0], *kept])[2]
    ]


@pytest.mark.parametrize("asteroid", range(16))
def test_a_perturber_follows_jpls_ephemeris_of_it(asteroid):
    """It would be thrown far off by its own pull. JPL's integration had 343 asteroids, and ours has 15."""
    ephemeris, body = load_ephemeris(), len(MajorBody) + asteroid
    before, here, after, later = ephemeris.states(body, [4999.99, 5000, 5000.01, 6000])[:, :3]
    orbit = Orbit(5000.0, np.append(here, (after - before) / 0.02))
    reached = Propagator(ephemeris).propagate(orbit, 6000, 6000).states(6000)[0, :3]
    assert np.linalg.norm(reached - later) < 1e-7  # 15 km


def test_pluto_is_refused_with_the_reason(shared):
    with pytest.raises(bomfit.InputError, match="one of the planets"):
        gravity_fit(shared, "134340", "ceres.obs")


def test_an_asteroid_that_flies_past_ceres_feels_it():
    ephemeris = load_ephemeris()
    before, after = ephemeris.states(len(MajorBody) + 1, [5000, 5001])[:, :3]
    state = np.append(before + 1e-3, after - before + 3e-4)
    assert ephemeris.around(5000.0, state) is ephemeris
