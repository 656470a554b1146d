import numpy as np
import pytest
from astropy import units
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils import iers

from bomfit.astrometry.table import Observation, ObservationTable
from bomfit.core.constants import AU_KM, DAY_S
from bomfit.core.timescales import iso_time
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.measurement.observers import locate, observer_warnings, unplaced
from bomfit.measurement.stations import Station, stations_itrf_km


def table_of(*rows):
    usual = {"source": "", "line": 0, "day_mjd": 55_000, "seconds_utc": 0.0, "station": "568"}
    return ObservationTable(Observation(**usual | row) for row in rows)


def test_a_station_is_within_half_a_metre_of_where_astropy_puts_it():
    random = np.random.default_rng(0)
    times = [*zip(random.integers(38_000, 60_000, 30), random.integers(0, 86_400, 30), strict=True)]
    times += [(57_753, 80_000), (57_754, 10)]  # either side of a leap second
    ours = locate(
        table_of(*({"day_mjd": d, "seconds_utc": float(s)} for d, s in times)), load_ephemeris(), {}
    )
    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
        iers.earth_orientation_table.set(iers.IERS_B.open()),
    ):
        place = EarthLocation.from_geocentric(*stations_itrf_km(["568"], {})[0], unit=units.km)
        position, velocity = place.get_gcrs_posvel(Time([iso_time(*time)[:-1] for time in times]))
    modern = np.array([day > 41_317 for day, _ in times])
    miss_m = np.linalg.norm(1000 * AU_KM * ours.geocentric - position.xyz.to_value(units.m).T, axis=1)
    assert miss_m[modern].max() < 0.5
    assert miss_m.max() < 2
    spin = ours.velocity - load_ephemeris().states(MajorBody.EARTH, ours.days_tdb)[:, 3:]
    assert AU_KM / DAY_S * spin == pytest.approx(velocity.xyz.to_value(units.km / units.s).T, abs=1e-6)


def test_a_spacecraft_does_not_turn_with_earth_and_a_rover_does():
    mauna_kea = tuple(stations_itrf_km(["568"], {})[0])
    in_space = {"station": "C51", "observer_frame": "ICRF", "observer_km": (7000, 0, 0)}
    roving = {"station": "247", "observer_frame": "ITRF", "observer_km": mauna_kea}
    place_km = (
        AU_KM * locate(table_of(in_space, roving, {}, {"station": "500"}), load_ephemeris(), {}).geocentric
    )
    assert place_km[0] == pytest.approx([7000, 0, 0])
    assert place_km[1] == pytest.approx(place_km[2])
    assert not place_km[3].any()


def test_an_unknown_station_costs_only_its_own_rows_until_it_is_defined():
    table = table_of({}, {"station": "?!?"}, {"station": "C51"})
    reasons = unplaced(table, {})
    assert reasons == ["", "unknown station ?!?", "no position given for station C51"]
    assert "Left out 1 of the observations: unknown station ?!?" in observer_warnings(table, reasons)[0]
    own = {"?!?": Station(longitude_deg=90, latitude_deg=0, height_m=1000)}
    assert unplaced(table, own)[1] == ""
    assert stations_itrf_km(["?!?"], own)[0] == pytest.approx([0, 6379.137, 0], abs=1e-9)


def test_dates_outside_the_earth_orientation_table_work_and_late_ones_warn():
    table = table_of({"day_mjd": 12_000}, {"day_mjd": 70_000})
    assert np.isfinite(locate(table, load_ephemeris(), {}).position).all()
    assert "ends before 1 of the observations" in observer_warnings(table, ["", ""])[0]
