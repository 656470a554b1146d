import numpy as np
import pytest

from bomfit.core.arrays import dot
from bomfit.core.constants import JD_J2000
from bomfit.core.errors import InputError
from bomfit.core.orbit import WATER_ICE, Elements, ForceLaw, state_from_elements
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.evolution import evolve
from bomfit.dynamics.propagation import Orbit
from bomfit.forces.models import force_values
from bomfit.theory import printed
from bomfit.theory.components import averaged_response, equivalent_response
from bomfit.theory.pole import Seasons

INVERSE_SQUARE = ForceLaw()


@pytest.mark.parametrize("eccentricity", [None, 0.0, 1e-8, 0.99, 0.9999, 0.999999])
def test_time_averages_match_quadrature(eccentricity, random_cases, sampled_orbit):
    for elements, seasons, exponent in random_cases(eccentricity):
        orbit = sampled_orbit(elements)
        for law in (ForceLaw(0.7, 1.3, exponent), WATER_ICE):
            force = orbit.outgassing(seasons, 2e-10, law) / INVERSE_SQUARE(orbit.r)[:, None]
            found = averaged_response(elements, law, INVERSE_SQUARE).components(seasons, 2e-10)
            for value, axis in zip(found, orbit.axes, strict=True):
                orbit.assert_mean(value, dot(force, axis))


def test_the_law_drops_out_when_both_sides_share_it(random_cases):
    for elements, seasons, _ in random_cases(count=10):
        e, eta = elements.e, np.sqrt(1 - elements.e**2)
        obliquity, equinox = np.radians(seasons)
        shape = (1 + 2 * eta) / (1 + eta) ** 2 * e**2
        expected = [
            np.sin(obliquity) ** 2 * (1 - shape * np.cos(2 * equinox)) / 2,
            np.sin(obliquity) ** 2 * shape * np.sin(2 * equinox) / 2,
            -np.sin(obliquity) * np.cos(obliquity) * e * np.sin(equinox),
        ]
        found = averaged_response(elements, WATER_ICE, WATER_ICE).components(seasons, 1.0)
        np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_printed_components_are_twice_the_time_average(random_cases, sampled_orbit):
    for elements, seasons, excess in random_cases():
        orbit = sampled_orbit(elements)
        force = orbit.outgassing(seasons, 1.0, ForceLaw(m=excess))
        as_printed = printed.averaged_components(elements, seasons, 1.0, excess)
        for value, axis in zip(as_printed, orbit.axes, strict=True):
            orbit.assert_mean(value / 2, dot(force, axis))


@pytest.mark.parametrize(
    ("e", "obliquity", "equinox", "signs"),
    [
        (0.0, 50, 30, (1, 0, 0)),
        (0.4, 50, 0, (1, 0, 0)),
        (0.4, 50, 180, (1, 0, 0)),
        (0.4, 50, 90, (1, 0, -1)),
        (0.4, 50, 270, (1, 0, 1)),
        (0.4, 0, 30, (0, 0, 0)),
        (0.4, 180, 30, (0, 0, 0)),
        (0.4, 90, 30, (1, 1, 0)),
        (0.4, 90, 120, (1, -1, 0)),
    ],
)
def test_the_papers_limiting_cases(e, obliquity, equinox, signs):
    response = averaged_response(Elements(1, e, 0, 0, 0, 0), INVERSE_SQUARE, INVERSE_SQUARE)
    assert tuple(np.sign(np.round(response.components(Seasons(obliquity, equinox), 1.0), 14))) == signs


@pytest.mark.parametrize("eccentricity", [None, 0.9999])
@pytest.mark.parametrize("marsden_law", [INVERSE_SQUARE, WATER_ICE])
def test_equivalent_components_have_the_same_secular_effect(
    eccentricity, marsden_law, random_cases, sampled_orbit
):
    for elements, seasons, exponent in random_cases(eccentricity):
        orbit, law = sampled_orbit(elements), ForceLaw(m=exponent)
        found = equivalent_response(elements, law, marsden_law).components(seasons, 1.0)
        outgassing = orbit.outgassing(seasons, 1.0, law)
        levers = orbit.position, orbit.velocity, np.cross([0, 1, 0], orbit.position)
        for alone, lever in zip(np.diag(found), levers, strict=True):
            effect = orbit.mean(dot(orbit.marsden(alone, marsden_law), lever))
            orbit.assert_mean(effect, dot(outgassing, lever))


@pytest.mark.parametrize("exponent", [2.0, 3.5])
def test_a_fit_over_many_orbits_finds_the_equivalent_components(exponent):
    elements, seasons, law = Elements(0.8, 0.4, 25, 40, 70, JD_J2000), Seasons(70, 60), ForceLaw(m=exponent)
    ephemeris, days, size = load_ephemeris(), np.linspace(0, 22_500, 300), 1e-12
    state = state_from_elements(elements, JD_J2000) + ephemeris.states(MajorBody.SUN, 0.0)[0]

    def positions(state, **parameters):
        orbit = Orbit(0.0, state, force_values(parameters))
        return evolve(ephemeris, orbit, law, days, planets=False).with_force[:, :3].ravel()

    ra_deg, dec_deg = seasons.to_icrf(elements)
    observed, reference = positions(state, C0=size, ra_deg=ra_deg, dec_deg=dec_deg), positions(state)
    trials = [positions(state, **{name: size}) for name in ("A1", "A2", "A3")]
    trials += [positions(state + nudge) for nudge in np.diag([1e-9] * 3 + [1e-11] * 3)]
    fitted = np.linalg.lstsq((trials - reference).T, observed - reference)[0][:3]

    equivalent = equivalent_response(elements, law, law).components(seasons, 1.0)
    np.testing.assert_allclose(fitted[1:], equivalent[1:], rtol=0.02, atol=1e-4)
    # The fitted A1 also soaks up the drifts of e and of the perihelion, which no A_i can match.
    assert 0.5 < fitted[0] / equivalent.a1 < 2
    assert abs(fitted[2]) > 5 * abs(averaged_response(elements, law, law).components(seasons, 1.0).a3)


def test_an_unbound_orbit_has_no_average():
    with pytest.raises(InputError, match="not an ellipse"):
        averaged_response(Elements(1, 1.0, 0, 0, 0, 0), INVERSE_SQUARE, INVERSE_SQUARE)
