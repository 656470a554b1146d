"""Earth's field, against a potential made of scipy's Legendre functions and the IERS's Earth orientation."""

import ctypes
from math import factorial

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lpmv

import bomfit
from bomfit.core.constants import AU_KM, DAY_S
from bomfit.core.timescales import days_tt_from_utc
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.library import native
from bomfit.dynamics.propagation import Orbit, Propagator
from bomfit.measurement.earth_rotation import icrf_from_itrf

RADIUS_AU = 6378.1363 / AU_KM
GM = 398_600.4355 * DAY_S**2 / AU_KM**3

# EGM2008's normalised C and S, in millionths.
EGM2008 = {
    (2, 0): (-484.165144, 0), (2, 1): (-0.000207, 0.001384), (2, 2): (2.439384, -1.400274),
    (3, 0): (0.957161, 0), (3, 1): (2.030462, 0.248200), (3, 2): (0.904788, -0.619005),
    (3, 3): (0.721322, 1.414349), (4, 0): (0.539966, 0), (4, 1): (-0.536157, -0.473567),
    (4, 2): (0.350502, 0.662480), (4, 3): (0.990857, -0.200957), (4, 4): (-0.188520, 0.308804),
}  # fmt: skip


def potential(points, highest_order):
    x, y, z = points.T
    r, longitude, total = np.linalg.norm(points, axis=1), np.arctan2(y, x), 0
    for (n, m), (c, s) in EGM2008.items():
        if m <= highest_order:
            norm = np.sqrt((2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m))
            legendre = (-1) ** m * norm * lpmv(m, n, z / r)  # geodesy has no Condon-Shortley sign
            wave = c * np.cos(m * longitude) + s * np.sin(m * longitude)
            total += 1e-6 * GM / r * (RADIUS_AU / r) ** n * legendre * wave
    return total


def pull(position, highest_order):
    shifts = 1e-4 * np.linalg.norm(position) * np.eye(3)
    ahead, behind = np.split(potential(position + np.vstack([shifts, -shifts]), highest_order), 2)
    return (ahead - behind) / (2 * shifts[0, 0])


def whole_field(day_mjd, seconds_utc, position):
    rotation = icrf_from_itrf(np.array([day_mjd]), np.array([seconds_utc]))[0][0]
    return rotation @ pull(rotation.T @ position, 4)


def added(days, position):
    """The acceleration that bomfit adds to ASSIST's, and the columns of its gradient."""
    found = np.zeros((4, 3))
    native().bomfit_earth_field(ctypes.c_double(days), ctypes.c_double(GM), position.ctypes, found.ctypes)
    return found[0], found[1:]


@pytest.mark.parametrize("seed", range(8))
def test_the_addition_completes_the_zonal_terms_about_the_pole_of_j2000(seed):
    random = np.random.default_rng(seed)
    day, seconds = random.integers(55_000, 60_500), random.uniform(0, DAY_S)
    position = random.standard_normal(3) if seed else np.array([1e-3, 0, 1])
    position *= RADIUS_AU * 40 ** random.uniform() / np.linalg.norm(position)
    expected = whole_field(day, seconds, position) - pull(position, 0)
    ours, _ = added(days_tt_from_utc(day, seconds)[0], position)
    assert np.linalg.norm(ours - expected) < 0.005 * np.linalg.norm(expected)


@pytest.mark.parametrize("distance_au", [1e-4, 0.0025])
def test_the_gradient_is_that_of_the_acceleration(distance_au):
    position, shifts = distance_au * np.array([0.6, -0.64, 0.48]), 1e-4 * distance_au * np.eye(3)
    slopes = np.array([added(7000.3, position + h)[0] - added(7000.3, position - h)[0] for h in shifts])
    gradient = added(7000.3, position)[1]
    assert np.linalg.norm(gradient - slopes / (2e-4 * distance_au)) < 1e-4 * np.linalg.norm(gradient)


def test_it_fades_to_nothing_far_from_earth():
    assert 0 < np.linalg.norm(added(7000.3, np.array([0.00299, 0, 0]))[0]) < 1e-16
    assert not np.any(np.vstack(added(7000.3, np.array([0.00301, 0, 0]))))


def test_a_close_pass_is_bent_as_the_whole_field_bends_it():
    """For half an hour from a perigee of 8000 km, against scipy's integration about Earth's centre."""
    ephemeris, day, span = load_ephemeris(), 58_577, 0.02
    epoch = days_tt_from_utc(day, 0.0)[0]
    start = np.array([4800, -5120, 3840, 8 * DAY_S, 7.5 * DAY_S, 0]) / AU_KM

    def geocentric(field):
        def rates(t, state):
            position, earth = state[:3], ephemeris.states(MajorBody.EARTH, epoch + t)[0, :3]
            total = field(t, position) - GM * position / np.linalg.norm(position) ** 3
            for body in (MajorBody.SUN, MajorBody.MOON):
                far = ephemeris.states(body, epoch + t)[0, :3] - earth
                near = far - position
                total += ephemeris.gm(body) * (near / (near @ near) ** 1.5 - far / (far @ far) ** 1.5)
            return np.append(state[3:], total)

        return solve_ivp(rates, (0, span), start, "DOP853", rtol=1e-11, atol=1e-17).y[:3, -1]

    earth = ephemeris.states(MajorBody.EARTH, [epoch, epoch + span])
    ours = Propagator(ephemeris).move_epoch(Orbit(epoch, earth[0] + start), epoch + span).state - earth[1]
    whole = geocentric(lambda t, position: whole_field(day, t * DAY_S, position))
    zonal = geocentric(lambda t, position: pull(position, 0))
    assert 1000 * AU_KM * np.linalg.norm(whole - zonal) > 20
    assert 1000 * AU_KM * np.linalg.norm(ours[:3] - whole) < 1


def test_2020_cd3_fits_with_jpls_model(shared):
    """It passed 13,000 km from Earth's centre. JPL's A1 is (1.357 +- 0.025)e-10 au/d^2."""
    result = bomfit.fit("2020 CD3", data=shared / "objects", models=["A1"]).result
    fit = result.models["A1"]
    assert not any("still changing" in warning for warning in result.warnings)
    assert fit.chi2 < 200
    assert fit.parameters["A1"].value == pytest.approx(1.357e-10, rel=0.2)
