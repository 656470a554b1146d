"""The priors of sunlight, against JPL's accelerations

JPL's list has the asteroids for which it fits A1, A2 or A3. For each A1 or A2 of three sigmas or more, bodies
are drawn from the verdict's priors for that H, at the distance of the semimajor axis. Only large forces can
be detected, so JPL's should lie in the upper half of the prior. They should seldom lie beyond it, unless the
object is a dark comet. An object is beyond if its value less two sigmas exceeds 99.9% of the draws.
"""

import csv
from collections.abc import Iterator

import numpy as np

from bomfit.core.arrays import Floats, unit
from bomfit.estimation.causes.priors import N_SCORES
from bomfit.forces.sunlight import parts
from bomfit.pipeline.body import catalogued_body
from bomfit.pipeline.verdict.cause import priors_of
from scripts.validation.common import SHARED, Figure

_DRAWS = 20_000


def figures() -> Iterator[Figure]:
    rows = list(csv.DictReader((SHARED / "truth/sbdb-nongrav-asteroids.csv").read_text().splitlines()))
    for term in ("A1", "A2"):
        places, beyond = [], []
        for row in (row for row in rows if row[term] and row["H"] and float(row["a"]) > 0):
            size, sigma = abs(float(row[term])), float(row[f"{term}_sigma"])
            if size >= 3 * sigma:
                draws = np.abs(_prior_draws(float(row["H"]), float(row["a"]))[term])
                places.append(np.mean(draws < size))
                beyond += [row["full_name"].strip(" ()")] * bool(np.mean(draws < size - 2 * sigma) > 0.999)
        low, middle, high = np.quantile(places, [0.05, 0.5, 0.95])
        ours = f"{middle:.0%} ({low:.0%} to {high:.0%})"
        yield Figure(f"{len(places)} values of {term}: median place in the prior (5% to 95%)", ours, "", True)
        listed = f"{len(beyond)}" + f" ({', '.join(beyond)})" * bool(beyond)
        yield Figure(
            f"Values of {term} beyond the prior", listed, "at most 2%", len(beyond) <= 0.02 * len(places)
        )


def _prior_draws(absolute_magnitude: float, r_au: float) -> dict[str, Floats]:
    """A1 and A2 at a random place on a circular orbit, whose axes are radial, transverse and normal."""
    random, priors = np.random.default_rng(0), priors_of(catalogued_body(absolute_magnitude))
    poles = unit(random.standard_normal((_DRAWS, 3)))
    bodies = priors.bodies("sunlight", poles, random.standard_normal((_DRAWS, N_SCORES)))
    a1, a2, _, phi, _ = bodies.sigmas * random.standard_normal((5, _DRAWS))
    spins, phi = bodies.spins, phi + bodies.phi
    outward, axial, sideways = parts(
        poles[:, 0], np.array(r_au), spins.lambda0, spins.axis_ratio, priors.bond_albedo
    )
    # The axial part pushes along the orbit too, but that cancels over a revolution.
    return {"A1": a1 + phi * (outward + axial * poles[:, 0]), "A2": a2 + phi * sideways * poles[:, 2]}
