"""The parts of the odds, each against an answer that is known another way."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, stats

from bomfit.core.arrays import unit
from bomfit.core.frames import angle_between_axes_deg, direction
from bomfit.estimation.causes.axes import central_cone, islands
from bomfit.estimation.causes.likelihood import StrengthFits
from bomfit.estimation.causes.priors import N_SCORES, Bodies, Priors
from bomfit.estimation.causes.responses import Spins
from bomfit.estimation.causes.tempering import temper
from bomfit.forces.sunlight import phi_of


def made_up_problem(seed, copies=1):
    """Random signals in seven dimensions, and one body with random priors."""
    random = np.random.default_rng(seed)
    signals, target = random.normal(size=(5, 7)), 2 * random.normal(size=7)
    sigmas, phi = random.uniform(0.2, 2, 5), 1.5
    responses = SimpleNamespace(
        target=target,
        standard=signals.T,
        of_sunlight=lambda spins: signals[3, :, None],
        of_jet=lambda poles: signals[4, :, None],
    )
    ones = np.ones(copies)
    bodies = Bodies(Spins(None, None, None), ones, phi * ones, np.outer(sigmas, ones))
    normal_part = np.eye(7) + signals[:4].T * sigmas[:4] ** 2 @ signals[:4]

    def density(c0):
        given_c0 = stats.multivariate_normal(phi * signals[3] + c0 * signals[4], normal_part).pdf(target)
        return given_c0 * stats.halfnorm.pdf(c0, scale=sigmas[4]) * (2 * np.pi) ** 3.5

    return StrengthFits.of(responses, bodies), density


@pytest.mark.parametrize("seed", range(6))
def test_the_closed_form_is_the_integral_over_a_c0_of_zero_or_more(seed):
    fits, density = made_up_problem(seed, copies=4000)
    whole = integrate.quad(density, 0, 20, epsabs=0)[0]
    assert fits.log_likelihood[0] == pytest.approx(np.log(whole), abs=1e-3)
    mean_c0 = integrate.quad(lambda c0: c0 * density(c0), 0, 20, epsabs=0)[0] / whole
    c0 = fits.draw(np.random.default_rng(0))[4]
    assert c0.min() >= 0 and c0.mean() == pytest.approx(mean_c0, rel=0.03)


def tempered(log_likelihood, seed):
    random = np.random.default_rng(seed)
    start = np.hstack([unit(random.normal(size=(1000, 3))), random.normal(size=(1000, 2))])
    return temper(log_likelihood, start, lambda points: np.zeros(len(points)), random, copies=2)


@pytest.mark.parametrize("seed", range(3))
def test_a_ridge_a_hundredth_of_a_degree_wide_is_integrated(seed):
    """z is uniform on the sphere, so a ring of constant z has a closed form, and so has the normal number."""

    def ring(points):
        return -(((points[:, 2] - 0.6) / 1e-4) ** 2) / 2 - ((points[:, 3] - 2) / 0.1) ** 2 / 2

    found = tempered(ring, seed)
    expected = np.log(1e-4 * np.sqrt(2 * np.pi) / 2) + np.log(0.1 / np.sqrt(1.01)) - 4 / 1.01 / 2
    assert found.log_mean == pytest.approx(expected, abs=3 * found.log_error) and found.log_error < 0.4
    assert found.points[:, 2].std() == pytest.approx(1e-4, rel=0.15)
    assert np.abs(found.points[:, :2].mean(axis=0)).max() < 0.3  # the whole ring is covered


def test_two_islands_are_found_with_their_shares():
    centres = direction([20, 100], [10, -40])

    def peaks(points):
        return np.logaddexp(*((points[:, :3] @ centres.T - 1) / 0.03**2 + np.log([0.7, 0.3])).T)

    poles = tempered(peaks, 0).points[:, :3]
    groups = islands(poles)
    assert [len(rows) / len(poles) for rows in groups] == pytest.approx([0.7, 0.3], abs=0.1)
    for rows, centre in zip(groups, centres, strict=True):
        cone = central_cone(poles[rows], np.arange(len(rows)) * 0.618 % 1)
        assert angle_between_axes_deg(cone.axis, centre) < 1
        # The radius of a round normal that holds 95% is 2.45 sigmas.
        assert cone.radius_95_deg == pytest.approx(np.degrees(2.45 * 0.03), rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_poles_that_lie_anywhere_are_one_wide_island(seed):
    random = np.random.default_rng(seed)
    poles = unit(random.normal(size=(3000, 3)))
    assert len(islands(poles)) == 1
    assert central_cone(poles, random.random(3000)).radius_68_deg == pytest.approx(71.5, abs=3)


def test_the_quoted_axis_goes_with_the_median_c0_along_a_curved_valley():
    ra_deg = np.random.default_rng(0).exponential(15, 3000)
    cone = central_cone(direction(ra_deg, 60), c0=ra_deg)
    assert angle_between_axes_deg(cone.axis, direction(np.median(ra_deg), 60)) < 1


def test_the_bodies_of_the_priors_fill_their_ranges_and_no_more():
    priors = Priors((5, 10, 40), (1500, 1500, 1500), (0.8, 0.8, 0.8), 0.06)
    scores = np.random.default_rng(0).normal(size=(20_000, N_SCORES))
    bodies = priors.bodies("jet", scores[:, :3], scores)
    triangle = stats.triang(1 / 3, np.log(5), np.log(8))
    assert stats.kstest(np.log(bodies.diameter_m), triangle.cdf).pvalue > 0.01
    assert bodies.phi == pytest.approx(phi_of(bodies.diameter_m, 1500, 0.8), abs=0, rel=1e-9)
    assert stats.kstest(np.log10(bodies.sigmas[4]), stats.uniform(-12, 6).cdf).pvalue > 0.01
