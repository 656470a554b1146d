import numpy as np
import pytest
from scipy.constants import Stefan_Boltzmann
from scipy.integrate import solve_ivp

from bomfit.theory import printed
from bomfit.theory.rotation import Surface, limiting_period_h, obliquity_drift_rad_yr, rotation_criterion


def test_the_papers_constants_do_not_give_its_limiting_period():
    assert limiting_period_h(280) == pytest.approx(0.571, abs=5e-4)
    assert printed.limiting_period_h(280, Surface()) == 0.623


def test_the_criterion_describes_a_cooling_skin():
    surface, period_s = Surface(900, 1500, 0.1, 0.9), 600
    criterion = rotation_criterion(period_s / 3600, 0.8, surface)
    heat_per_kelvin = 900 * 1500 * np.sqrt(0.1 / (900 * 1500) * period_s / np.pi)
    start = criterion.temperature_k
    cooling = solve_ivp(
        lambda _, t: -0.9 * Stefan_Boltzmann * t**4 / heat_per_kelvin,
        (0, period_s),
        [start],
        rtol=1e-12,
        atol=0,
    )
    # The paper's exact relation, of which the criterion keeps the first order.
    assert ((start / cooling.y[0, -1]) ** 3 - 1) / 3 == pytest.approx(criterion.cooling_fraction, rel=1e-10)


def test_the_limit_grows_with_the_cube_of_the_distance():
    near, far = rotation_criterion(1.0, 1.0), rotation_criterion(1.0, 2.0)
    assert far.limit_h == pytest.approx(8 * near.limit_h)
    assert (near.holds, far.holds) == (False, True)


def test_the_obliquity_drift_of_the_papers_example():
    by_hand = 2.5 * 0.006 * 2.004e-9 / 10 * 1800 * 3.15576e7
    assert obliquity_drift_rad_yr(1e-10, size_m=10, period_h=0.5) == pytest.approx(by_hand, rel=1e-3)
