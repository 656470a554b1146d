"""The two patches of sky that a map shows: all of it, and the credible region."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bomfit.core.arrays import Floats
from bomfit.core.frames import direction, ra_dec_deg
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.poles.posterior import Posterior
from bomfit.estimation.poles.quoted_fit import offsets_deg
from bomfit.estimation.poles.raster import grid_poles
from bomfit.estimation.poles.signed_posterior import SignedPosterior
from bomfit.estimation.poles.sky_search import Sky
from bomfit.records.outcome import WIDEST_ZOOM_DEG, MapPanel, Raster

_ZOOM_NODES = 121
_ZOOM_PROBABILITY = 0.95
_ZOOM_MARGIN = 0.08


def panels_of(sky: Sky, posterior: Posterior, quoted: Fit) -> tuple[MapPanel, MapPanel]:
    """The two panels of a map: the whole sky at one degree, and the zoom on the credible region."""
    zoom = zoom_axes_deg(
        posterior.cells_within(_ZOOM_PROBABILITY)[0], direction(*quoted.solution.values[-2:])
    )
    return _panel(sky, posterior, np.arange(181.0), np.arange(-90.0, 91)), _panel(sky, posterior, *zoom)


def signed_panels_of(posterior: SignedPosterior, quoted: Fit) -> tuple[MapPanel, MapPanel]:
    """The whole sphere at three degrees, and the zoom."""
    poles = np.vstack([posterior.cells_within(_ZOOM_PROBABILITY)[0], direction(*quoted.solution.values[-2:])])
    ra_deg, dec_deg = ra_dec_deg(poles)
    ordered = np.sort(ra_deg)
    first_deg = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]  # after the widest gap in RA
    zoom = box_axes_deg(np.column_stack([first_deg + (ra_deg - first_deg) % 360, dec_deg]))
    whole = np.arange(0.0, 361, 3), np.arange(-90.0, 91, 3)
    # Each node is a fit, so there are few. A zoom that is too wide to be drawn needs only its corners.
    stride = 2 if np.ptp(zoom[0]) < WIDEST_ZOOM_DEG else _ZOOM_NODES - 1
    return _signed_panel(posterior, *whole), _signed_panel(posterior, *zoom[:, ::stride])


def _signed_panel(posterior: SignedPosterior, ra_deg: Floats, dec_deg: Floats) -> MapPanel:
    nodes = posterior.problem.at(grid_poles(ra_deg, dec_deg))
    values = nodes.chi2, nodes.strength, posterior.credibility_at(nodes.log_density)
    chi2, strength, credibility = (column.reshape(len(ra_deg), -1) for column in values)
    return MapPanel(Raster(ra_deg, dec_deg, chi2, strength), credibility)


def zoom_axes_deg(axes: Floats, pole: Floats) -> Floats:
    """The RA and the Dec of the nodes of a box that holds `pole`, and one end of each of `axes`."""
    middle = np.linalg.eigh(axes.T @ axes).eigenvectors[:, -1]
    centre_deg = np.array(ra_dec_deg(np.copysign(1, middle @ pole) * middle))
    return box_axes_deg(centre_deg + offsets_deg(np.vstack([axes, pole]), *centre_deg))


def box_axes_deg(places_deg: Floats) -> Floats:
    """The RA and the Dec of the nodes of a box around these (RA, Dec), whose RA must not wrap."""
    margin = _ZOOM_MARGIN * np.maximum(np.ptp(places_deg, axis=0), 1e-3)
    low, high = places_deg.min(axis=0) - margin, places_deg.max(axis=0) + margin
    return np.linspace(np.maximum(low, [-np.inf, -90]), np.minimum(high, [np.inf, 90]), _ZOOM_NODES).T


def _panel(sky: Sky, posterior: Posterior, ra_deg: Floats, dec_deg: Floats) -> MapPanel:
    shape = (len(ra_deg), len(dec_deg))
    fits = sky.surface.at(grid_poles(ra_deg, dec_deg))
    credibility = posterior.credibility(fits).reshape(shape)
    lowest = credibility.copy()
    poles, levels = posterior.cells_within(0.999)
    ra_step, dec_step = ra_deg[1] - ra_deg[0], dec_deg[1] - dec_deg[0]
    for ends in (poles, -poles):
        ra, dec = ra_dec_deg(ends)
        column = ((ra - ra_deg[0] + ra_step / 2) % 360 // ra_step).astype(int)
        row = np.rint((dec - dec_deg[0]) / dec_step).astype(int)
        inside = (column < shape[0]) & (row >= 0) & (row < shape[1])
        np.minimum.at(lowest, (column[inside], row[inside]), levels[inside])
    # Where the nodes around it already reach that low, the valley is resolved and its contours stay smooth.
    around = sliding_window_view(np.pad(credibility, 1, mode="edge"), (3, 3)).min(axis=(2, 3))
    credibility = np.where(lowest < around, lowest, credibility)
    return MapPanel(Raster(ra_deg, dec_deg, fits.chi2.reshape(shape), fits.c0.reshape(shape)), credibility)
