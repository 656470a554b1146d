import os
import socket
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED = Path(os.environ.get("BOMFIT_REFERENCE_DATA", Path(__file__).resolve().parents[2] / "shared"))


@pytest.fixture(scope="session")
def shared():
    """The folder of real astrometry and JPL solutions: other people's work, so not in the repository."""
    if not (SHARED / "objects").is_dir():
        pytest.skip("needs the reference data: put it in ../shared or name it in BOMFIT_REFERENCE_DATA")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def isolated(request, tmp_path_factory):
    """Keep tests from the user's data and cache, and from every server that they did not start."""
    with pytest.MonkeyPatch.context() as patch, socket.socket() as deaf:
        patch.delenv("BOMFIT_DATA", raising=False)
        patch.setenv("BOMFIT_CACHE", str(tmp_path_factory.mktemp("cache")))
        if request.config.getoption("markexpr") != "live":
            deaf.bind(("127.0.0.1", 0))  # bound and never listening, so it refuses every connection
            for name in ("BOMFIT_MPC_URL", "BOMFIT_JPL_URL"):
                patch.setenv(name, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        yield
