import numpy as np
import pytest
from astropy import units
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_sun
from astropy.time import Time
from astropy.utils import iers

from bomfit.core.constants import JD_J2000
from bomfit.core.errors import InputError
from bomfit.core.frames import ra_dec_deg
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.measurement.observers import Observers
from bomfit.measurement.optical import observe
from bomfit.measurement.stations import stations_itrf_km
from bomfit.measurement.visibility import Circumstances, Telescope


@pytest.fixture(scope="module")
def path(propagator, orbit):
    return propagator.propagate(orbit, 3890, 3910)


def test_altitudes_agree_with_astropy_and_the_best_hour_is_the_highest_dark_one(propagator, path):
    telescope, days, seconds = (
        Telescope("568", propagator.ephemeris, {}),
        np.full(24, 55_443),
        3600.0 * np.arange(24),
    )
    sight = observe(path, observers := telescope.at(days, seconds))
    ours = Circumstances.of(sight, observers)
    with iers.conf.set_temp("auto_download", False), iers.earth_orientation_table.set(iers.IERS_B.open()):
        place = EarthLocation.from_geocentric(*stations_itrf_km(["568"], {})[0], unit=units.km)
        frame = AltAz(obstime=Time(days + seconds / 86_400, format="mjd"), location=place)
        altitude = SkyCoord(*ra_dec_deg(sight.direction), unit="deg").transform_to(frame).alt.deg
        sun = get_sun(frame.obstime).transform_to(frame).alt.deg
    assert ours.altitude_deg == pytest.approx(altitude, abs=0.2)
    assert ours.sun_altitude_deg == pytest.approx(sun, abs=0.2)
    assert (
        telescope.best_seconds_utc(path, days[:1])[0] == seconds[np.where(sun < -12, altitude, -99).argmax()]
    )


def test_magnitude_and_elongation_agree_with_horizons(shared, propagator, path):
    horizons = np.loadtxt(shared / "truth/2010RF12-horizons-at-observations.txt")[:100]
    days, place, sun = horizons[:, 0] - JD_J2000, horizons[:, 4:7], horizons[:, 7:10]
    geocentric = place - propagator.ephemeris.states(MajorBody.EARTH, days)[:, :3]
    observers = Observers(days, place, 0 * place, sun, geocentric, 0 * place, 0 * place)
    ours = Circumstances.of(observe(path, observers), observers)
    assert 28.42 + ours.magnitude_less_h == pytest.approx(horizons[:, 22], abs=0.01)
    assert ours.elongation_deg == pytest.approx(horizons[:, 23], abs=0.01)


@pytest.mark.parametrize("station", ["C51", "nowhere", ""])
def test_a_station_with_no_fixed_place_is_refused(propagator, station):
    with pytest.raises(InputError, match="not the MPC code of a fixed station"):
        Telescope(station, propagator.ephemeris, {}).at(np.array([55_443]), np.zeros(1))
