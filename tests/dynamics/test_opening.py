"""Opening the ephemeris files."""

from concurrent.futures import ThreadPoolExecutor

from bomfit.dynamics.ephemeris import Ephemeris, load_ephemeris


def masses(ephemeris):
    return [ephemeris.gm(body) for body in range(ephemeris.n_bodies)]


def test_threads_that_open_the_files_at_once_each_get_every_mass():
    alone = load_ephemeris()
    with ThreadPoolExecutor(4) as pool:
        opened = list(pool.map(lambda _: Ephemeris(*alone.files), range(100)))
    assert all(masses(ephemeris) == masses(alone) for ephemeris in opened)
