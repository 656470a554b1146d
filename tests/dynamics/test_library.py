import ctypes
import shutil
import subprocess
import sys
from pathlib import Path

import assist
import pytest

from bomfit.core.errors import BomfitError, InputError
from bomfit.dynamics import library
from bomfit.dynamics.ephemeris import Ephemeris, load_ephemeris


def test_our_declaration_of_assist_matches_its_own():
    ours = (ctypes.c_size_t * 3).in_dll(library.native(), "bomfit_assist_offsets")
    names = [name for name, _ in assist.Extras._fields_]
    wanted = [
        next(n for n in names if n.lstrip("_") == w) for w in ("ephem_cache", "forces", "gr_eih_sources")
    ]
    assert list(ours) == [getattr(assist.Extras, name).offset for name in wanted]


@pytest.mark.parametrize(
    ("symbol", "name"), [("reb_version_str", "REBOUND"), ("assist_version_str", "ASSIST")]
)
def test_another_version_is_refused_before_it_is_called(monkeypatch, symbol, name):
    real = library._text
    monkeypatch.setattr(
        library, "_text", lambda where, asked: "9.9" if asked == symbol else real(where, asked)
    )
    with pytest.raises(BomfitError, match=f"compiled for {name} .*, but 9.9 is installed. Reinstall"):
        library.native.__wrapped__()


def test_files_that_would_crash_assist_are_refused(tmp_path):
    planets, asteroids = load_ephemeris().files
    with planets.open("rb") as file:
        (tmp_path / "short.bsp").write_bytes(file.read(100_000))
    (tmp_path / "text.bsp").write_text("<html>Not found</html>")
    for name, cause in (("short", "cut short"), ("text", "not an SPK"), ("absent", "Cannot read")):
        with pytest.raises(InputError, match=cause):
            Ephemeris(tmp_path / f"{name}.bsp", asteroids)


@pytest.mark.skipif(sys.platform != "linux", reason="it edits the search path of an ELF library")
def test_reboundx_loads_although_the_folder_of_its_build_is_gone(tmp_path):
    site = Path(assist.__file__).parents[1]
    (built,) = site.glob("libreboundx*.so")
    shutil.copytree(site / "reboundx", tmp_path / "reboundx")
    (tmp_path / built.name).write_bytes(built.read_bytes().replace(b"site-packages", b"gone-for-good"))

    def imports(module):
        code = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import {module}"
        return subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0

    assert imports("bomfit.dynamics.evolution") and not imports("reboundx")
