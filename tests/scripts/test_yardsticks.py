import json
import subprocess
from pathlib import Path

import assist
import numpy as np
import pytest

from bomfit.astrometry.reading import read_astrometry
from bomfit.core.constants import JD_J2000
from bomfit.core.errors import InputError
from bomfit.core.orbit import Elements, StartingOrbit, state_from_elements
from bomfit.dynamics.ephemeris import MajorBody, load_ephemeris
from bomfit.dynamics.propagation import Orbit, Propagator
from scripts.benchmark import floor, peer

START = StartingOrbit(JD_J2000, Elements(1.25, 0.35, 20, 40, 70, JD_J2000 + 100))


def test_the_bare_pass_really_carries_the_partials():
    ephemeris = load_ephemeris()
    state = state_from_elements(START.elements, JD_J2000) + ephemeris.states(MajorBody.SUN, 0.0)[0]
    simulation = floor.leg(assist.Ephem(*ephemeris.files), state, 0.0, -500.0, floor.FASTEST_MODE)
    end, *partials = (particle.xyz for particle in simulation.particles)

    def position(state):
        return Propagator(ephemeris).move_epoch(Orbit(0.0, state), -500.0).state[:3]

    np.testing.assert_allclose(end, position(state), atol=1e-9)
    differences = [(position(state + nudge) - position(state - nudge)) / 2e-7 for nudge in 1e-7 * np.eye(6)]
    np.testing.assert_allclose(partials, differences, rtol=1e-4)


@pytest.mark.parametrize(
    ("arc", "legs"), [((-30, 50), [(0, 0), (0, -30), (0, 50)]), ((20, 50), [(0, 20), (20, 20), (20, 50)])]
)
def test_the_bare_pass_covers_the_arc_once(monkeypatch, arc, legs):
    made, leg = [], floor.leg
    monkeypatch.setattr(floor, "leg", lambda *args: made.append(args[2:4]) or leg(*args))
    floor.bare_pass_seconds(START, *(JD_J2000 + day for day in arc))
    assert made == legs


def test_without_grss_there_is_no_command(monkeypatch, tmp_path):
    monkeypatch.setattr(peer, "ENVIRONMENT", tmp_path)
    assert peer.command(Path("mpc.obs"), Path("sbdb.json"), tmp_path) is None
    with pytest.raises(InputError, match=r"moon\.bpc"):
        peer.set_up(tmp_path / "moon.bpc")


def test_grss_gives_its_known_fit_of_2010_rf12(shared, tmp_path):
    folder = shared / "objects" / "2010RF12"
    command = peer.command(folder / "mpc.obs", folder / "horizons.txt", tmp_path)
    if command is None:
        pytest.skip("needs GRSS: python -m scripts.benchmark.peer")
    assert len(read_astrometry(Path(command[2]).read_bytes(), "ADES")) == 349
    answer = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert answer["chi2"] == pytest.approx(186.79, abs=0.02)
    assert answer["parameters"]["A3"] == pytest.approx({"value": -2.22e-11, "sigma": 1.11e-11}, abs=1e-13)
