"""Stand-ins for what a map is drawn from, for a folder that holds only the raster and the result."""

from statistics import NormalDist

import msgspec
import numpy as np

from bomfit.core.arrays import Floats
from bomfit.pipeline.map_panels import box_axes_deg
from bomfit.records.estimate import INTERVAL_QUANTILES, Interval
from bomfit.records.outcome import MapPanel, Raster
from bomfit.records.results import ModelResult

_DELTA_CHI2_95 = 6.0  # for two parameters
_SIGMAS_95 = _DELTA_CHI2_95**0.5
_DRAWS = 2000


def rough_panels(raster: Raster, fit: ModelResult) -> tuple[MapPanel, MapPanel]:
    """The whole sky and a zoom around the quoted pole, both interpolated between the raster's nodes.

    The credible regions need more than chi2, so no node is put inside one.
    """
    signed = fit.sunlight is not None
    whole = np.arange(361.0 if signed else 181.0), np.arange(-90.0, 91)
    axes = whole, _zoom_axes_deg(raster, fit, signed)
    sky, zoom = (_resampled(raster, ra_deg, dec_deg, signed) for ra_deg, dec_deg in axes)
    return MapPanel(sky, np.ones_like(sky.chi2)), MapPanel(zoom, np.ones_like(zoom.chi2))


def rough_strengths(interval: Interval) -> Floats:
    """Values of equal probability that have the stored quantiles. They go no further out than those."""
    shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
    sigmas = np.vectorize(NormalDist().inv_cdf)
    inside = shares[(shares >= INTERVAL_QUANTILES[0]) & (shares <= INTERVAL_QUANTILES[-1])]
    return np.interp(sigmas(inside), sigmas(INTERVAL_QUANTILES), msgspec.structs.astuple(interval))


def _zoom_axes_deg(raster: Raster, fit: ModelResult, signed: bool) -> Floats:
    """A box around the quoted pole's sigmas, the nodes that fit nearly as well, and two steps at least."""
    ra, dec = fit.parameters["ra_deg"], fit.parameters["dec_deg"]
    period_deg, step_deg = 360 if signed else 180, raster.dec_deg[1] - raster.dec_deg[0]
    reach = np.maximum(_SIGMAS_95 * np.array([ra.sigma, dec.sigma]), 2 * step_deg).clip(0, period_deg / 2)
    columns, rows = np.nonzero((raster.c0 > 0) & (raster.chi2 < (fit.chi2 or 0.0) + _DELTA_CHI2_95))
    turns = np.rint((ra.value - raster.ra_deg[columns]) / period_deg)
    flips = 1.0 if signed else (-1.0) ** turns
    nodes = np.column_stack([raster.ra_deg[columns] + period_deg * turns, raster.dec_deg[rows] * flips])
    pole = np.array([ra.value, dec.value])
    return box_axes_deg(np.vstack([nodes, pole - reach, pole + reach]))


def _resampled(raster: Raster, ra_deg: Floats, dec_deg: Floats, signed: bool) -> Raster:
    """Linear between nodes, at any RA. Half a turn on, an axis has the same values upside down."""

    def resampled(values: Floats) -> Floats:
        nodes_deg, columns = raster.ra_deg, [np.interp(dec_deg, raster.dec_deg, v) for v in values]
        if not signed:
            nodes_deg = np.append(nodes_deg, nodes_deg + 180)
            columns += [np.interp(-dec_deg, raster.dec_deg, v) for v in values]
        return np.transpose([np.interp(ra_deg, nodes_deg, row, period=360) for row in np.transpose(columns)])

    return Raster(ra_deg, dec_deg, resampled(raster.chi2), resampled(raster.c0))
