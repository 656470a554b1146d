"""SIMULATED astrometry with a chosen force."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from bomfit.api.arguments import Place, count_of, entry_of, number_of, optional_path, path_of, pole_of
from bomfit.api.limits import SIMULATION
from bomfit.astrometry.reading import read_astrometry, read_bytes
from bomfit.core.errors import InputError
from bomfit.core.warnings import issue
from bomfit.pipeline.loading.starting_orbits import load_starting_orbit
from bomfit.records.catalogue import Entry
from bomfit.simulation.observing import Simulation
from bomfit.simulation.orbits import built_in_orbit
from bomfit.simulation.truth import chosen_truth, sunlit_truth

_SUNLIGHT = ("phi", "lambda0", "axis_ratio", "bond_albedo")
_MARSDEN = ("a1", "a2", "a3", "dt")
_FORCE = ("c0", *_MARSDEN, *_SUNLIGHT)


def simulate(
    designation: str | int,
    *,
    out: Place = "simulated",
    pole: Any = None,
    orbit: Place | None = None,
    like: Place | None = None,
    noise: Any = 0.3,
    seed: int = 0,
    **force: Any,
) -> Path:
    """Write SIMULATED astrometry of an object that feels a known force.

    To fit it, call `fit` with `data=out`.

    Parameters
    ----------
    designation
        The object. The 14 dark comets have built-in orbits, and any other needs `orbit`.
    out
        The data folder to write in.
    pole
        The spin pole, as (RA, Dec) in ICRF degrees or as a SkyCoord. The default is the paper's.
    orbit
        A file with the orbit: an SBDB reply, Horizons output or a result.
    like
        A file of astrometry, whose times and stations are copied.
    noise
        The scatter in each coordinate, in arcseconds or as a quantity.
    seed
        The seed of the noise.
    **force
        Outgassing is `c0`, and Marsden's terms are `a1`, `a2` and `a3`, all in au/d^2. `dt` delays them, in
        days. Sunlight is `phi` in au/d^2, with `lambda0`, `axis_ratio` and `bond_albedo`, and it can be
        joined only with `c0`. Without any of these, the force is the paper's.

    Returns
    -------
    Path
        The object's subfolder of `out`.

    Raises
    ------
    InputError
        If an argument cannot be used.
    """
    if unknown := [name for name in force if name not in _FORCE]:
        raise InputError(f"simulate has no argument {unknown[0]}. A force is made of {', '.join(_FORCE)}.")
    folder, issued = path_of("out", out), list[str]()
    simulation = chosen_simulation(
        entry_of(designation),
        None if pole is None else pole_of(pole),
        {
            name: number_of(name, value, *SIMULATION[name])
            for name, value in force.items()
            if value is not None
        },
        optional_path("orbit", orbit),
        optional_path("like", like),
        number_of("noise", noise, *SIMULATION["noise"]),
        count_of("seed", seed, (0, math.inf)),
        issued.append,
    )
    issue(issued)
    return simulation.write(folder)[0]


def chosen_simulation(
    entry: Entry,
    pole: tuple[float, float] | None,
    force: Mapping[str, float | None],
    orbit: Path | None,
    like: Path | None,
    noise_arcsec: float,
    seed: int,
    warn: Callable[[str], None],
) -> Simulation:
    """The simulation that the options of `simulate` ask for. Raises InputError if they conflict."""
    start = load_starting_orbit(orbit) if orbit else built_in_orbit(entry.name)
    if start is None:
        raise InputError(f"{entry.name} is not a known dark comet: give its orbit with --orbit.")
    if start.designations and entry.all_names.isdisjoint(start.designations):
        warn(f"the orbit is of {', '.join(start.designations)}, not of {entry.name}.")
    c0, sunlight = force.get("c0"), {name: force.get(name) for name in _SUNLIGHT}
    marsden = {name.upper(): value for name in _MARSDEN if (value := force.get(name))}
    if (is_sunlit := any(value is not None for value in sunlight.values())) and marsden:
        raise InputError("Sunlight can be joined only with --c0: leave out --a1, --a2, --a3 and --dt.")
    truth = sunlit_truth(pole, sunlight, c0) if is_sunlit else chosen_truth(entry.paper, c0, pole, marsden)
    template = read_astrometry(read_bytes(like), str(like)) if like else None
    return Simulation(entry, start, truth, noise_arcsec, seed, template)
