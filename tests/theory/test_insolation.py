import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from bomfit.theory import printed
from bomfit.theory.insolation import axial_insolation, daily_insolation


def test_daily_insolation_matches_quadrature():
    def zenith_cosine(longitude, latitude, declination):
        return np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(
            longitude
        )

    for angles in map(tuple, np.random.default_rng(1).uniform(-np.pi / 2, np.pi / 2, (60, 2))):
        noon, midnight = zenith_cosine(np.array([0, np.pi]), *angles)
        sunset = brentq(zenith_cosine, 0, np.pi, angles) if noon * midnight < 0 else np.pi * (noon > 0)
        expected = quad(zenith_cosine, -sunset, sunset, angles)[0]
        assert daily_insolation(*angles) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("closed_form", "area_power"), [(axial_insolation, 1), (printed.axial_insolation, 0)]
)
def test_the_printed_axial_integral_lacks_the_area_element(closed_form, area_power):
    def ring(latitude, declination):
        return daily_insolation(latitude, declination) * np.sin(latitude) * np.cos(latitude) ** area_power

    for declination in np.random.default_rng(2).uniform(-1.5, 1.5, 8):
        polar_circles = np.array([-1, 1]) * (np.pi / 2 - abs(declination))
        expected = quad(
            ring, -np.pi / 2, np.pi / 2, (declination,), points=polar_circles, epsrel=1e-12, epsabs=0
        )
        assert closed_form(declination) == pytest.approx(expected[0], rel=1e-10)
