"""The family of orbits behind a detection: draws from the posteriors of sunlight, a jet and a push."""

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.tensors import symmetric_square
from bomfit.dynamics.propagation import Orbit
from bomfit.estimation.causes.odds import CausePosterior, Causes
from bomfit.estimation.causes.responses import Spins
from bomfit.estimation.linear import STATE, pseudo_inverse
from bomfit.estimation.prediction.family import OrbitFamily, evenly
from bomfit.forces.models import STANDARD_COLUMNS

N_DRAWS = 200
_PRIOR_SHARES = np.array([0.5, 0.25, 0.25])  # as in `Causes.log10_odds`


def cause_shares(causes: Causes, least_of_sunlight: float = 0.0) -> Floats:
    """The probabilities of sunlight alone, a jet and a push.

    If the first is under `least_of_sunlight`, it is raised to that at the cost of the others.
    """
    log_evidence = np.array([cause.log_evidence for cause in causes])
    shares = _PRIOR_SHARES * np.exp(log_evidence - log_evidence.max())
    shares /= shares.sum()
    if shares[0] < least_of_sunlight:
        shares = np.append(least_of_sunlight, (1 - least_of_sunlight) * shares[1:] / shares[1:].sum())
    return shares


def drawn_family(causes: Causes, shares: Floats) -> OrbitFamily:
    """`N_DRAWS` orbits, of which each cause gives its share."""
    counts = np.diff(np.round(N_DRAWS * np.cumsum(shares)), prepend=0).astype(int)
    random = np.random.default_rng(0)
    picks = [
        (cause, random.permutation(len(cause.phi))[evenly(len(cause.phi), count)])
        for cause, count in zip(causes, counts, strict=True)
        if count
    ]
    draws = tuple(orbit for cause, rows in picks for orbit in cause.orbits_of(rows))
    root = np.zeros((6 + len(STANDARD_COLUMNS), 6))
    root[STATE] = pseudo_inverse(causes.sunlight.responses.factor[STATE, STATE])
    return OrbitFamily(_central_orbit(picks), STANDARD_COLUMNS, root, draws)


def _central_orbit(picks: list[tuple[CausePosterior, Ints]]) -> Orbit:
    """One orbit that moves as nearly as it can like the mean of the draws.

    The mean of many bodies' sunlight is that of no one body. So it takes the body that comes nearest, and
    the standard columns make up what the observations would see of the difference.
    """
    responses = picks[0][0].responses
    spins = Spins(
        *(np.concatenate([c.fits.bodies.spins[field][rows] for c, rows in picks]) for field in range(3))
    )
    strengths = np.hstack([cause.strengths[:, rows] for cause, rows in picks])
    standard = np.column_stack([strengths[:3].T, strengths[4][:, None] * symmetric_square(spins.poles)])
    phi = float(strengths[3].mean())

    forces = responses.force_rows.basis.at_probes(*spins)
    misses = phi * forces - np.mean(strengths[3][:, None] * forces, axis=0)
    nearest = int(np.sum(misses**2, axis=1).argmin())
    signals = responses.of_sunlight(spins)
    lacking = np.mean(strengths[3] * signals, axis=1) - phi * signals[:, nearest]

    size = np.abs(misses[nearest]).max() + 1e-3 * abs(phi)  # of the force that is to be made up
    ridge = np.vstack([size * responses.standard, np.eye(len(STANDARD_COLUMNS))])
    made_up = size * np.linalg.lstsq(ridge, np.pad(lacking, (0, len(STANDARD_COLUMNS))))[0]
    spin = Spins(*(values[nearest, None] for values in spins))
    return responses.orbit_of(spin, phi, standard.mean(axis=0) + made_up)
