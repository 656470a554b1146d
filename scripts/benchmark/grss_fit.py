"""One orbit fit by GRSS, offline. It runs in GRSS's environment, which has no bomfit: see peer.py.

Usage: grss_fit.py ADES_XML START_JSON. The last line of its output is the answer, as JSON.
"""

import importlib.util
import json
import socket
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

import numpy as np

SIGMA_ARCSEC = 1.0


def import_offline() -> ModuleType:
    """`grss.fit`, without the probes and downloads that its import would make."""
    socket.getaddrinfo = socket.socket.connect = _refuse  # type: ignore[method-assign]

    # Importing astroquery.gaia asks ESA for its status. This also spares GRSS the time of that import.
    gaia = sys.modules["astroquery.gaia"] = ModuleType("astroquery.gaia")
    vars(gaia).update(Gaia=None)

    # grss/__init__.py calls utils.initialize(), so utils has to be loaded ahead of its package.
    package = importlib.util.find_spec("grss")
    assert package and package.origin, "run this with the Python of .venv-grss"
    spec = importlib.util.spec_from_file_location("grss.utils", Path(package.origin).with_name("utils.py"))
    assert spec and spec.loader
    utils = sys.modules["grss.utils"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(utils)
    vars(utils).update(initialize=lambda: None)

    from astropy.utils import iers

    iers.conf.auto_download = False
    return importlib.import_module("grss.fit")


def fit(grss_fit: ModuleType, ades_xml: str, start: dict[str, float]) -> dict[str, Any]:
    """With uniform weights and no rejection, as `bomfit fit --uniform-weights 1`."""
    observations = grss_fit.get_optical_obs(
        "", ades_xml, debias_lowres=None, deweight=False, accept_weights=True
    )
    observations[["sigRA", "sigDec"]] = SIGMA_ARCSEC
    observations[["sigCorr", "sigTime"]] = 0.0

    began = time.perf_counter()
    # The starting covariance is required but is no prior: the first iteration replaces it.
    simulation = grss_fit.FitSimulation(start, observations, np.eye(len(start) - 1), de_kernel=440)
    simulation.analytic_partials = True
    simulation.reject_outliers = False
    simulation.filter_lsq(verbose=False)
    sigmas = np.sqrt(simulation.covariance.diagonal())
    return {
        "converged": simulation.converged,
        "observations": len(observations) - int(simulation.num_rejected),
        "chi2": simulation.iters[-1].chi_squared,
        "iterations": simulation.n_iter,
        "fit_seconds": time.perf_counter() - began,
        "parameters": {
            name.upper(): {"value": value, "sigma": sigma}
            for (name, value), sigma in zip(simulation.x_nom.items(), sigmas, strict=True)
            if name in ("a1", "a2", "a3")
        },
    }


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise RuntimeError("GRSS tried to reach the network, which would spoil its timing.")


if __name__ == "__main__":
    answer = fit(import_offline(), sys.argv[1], json.loads(Path(sys.argv[2]).read_text()))
    print(json.dumps(answer))
    sys.exit(not answer["converged"])
