"""From draws of a pole to one axis with its radii, and to the separate islands of its probability."""

from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.frames import angle_between_axes_deg

_CANDIDATE_SHARE = 0.06  # of the draws, about the median C0
_MOST_DRAWS = 600
_ISLAND_GAP_DEG = 10.0
_CORE_SHARE = 0.9  # the thinnest tenth of the draws could bridge two islands
_LEAST_ISLAND = 0.05


class Cone(NamedTuple):
    """An axis, and the angles about it, at either end, that hold 68.3% and 95% of some draws."""

    axis: Floats
    radius_68_deg: float
    radius_95_deg: float


def central_cone(poles: Floats, c0: Floats) -> Cone:
    """The narrowest cone whose axis is a draw with nearly the median C0.

    The axis and the median C0 then fit the data together. A mean or a mode of the poles need not.
    """
    count = max(1, round(_CANDIDATE_SHARE * len(c0)))
    candidates = poles[np.argsort(c0)[(len(c0) - count) // 2 :][:count]]
    cosines = np.abs(candidates @ _thinned(poles).T)
    axis = candidates[np.quantile(cosines, 1 - 0.683, axis=1).argmax()]
    return Cone(axis, *np.quantile(angle_between_axes_deg(poles, axis), [0.683, 0.95]).tolist())


def islands(poles: Floats) -> list[Ints]:
    """The draws in each group that a gap of ten degrees parts from the rest, the largest first.

    Groups with under 5% of the draws are left out.
    """
    core = _thinned(poles)
    closeness = np.abs(core @ core.T)
    crowding = np.sort(closeness, axis=1)[:, -min(6, len(core))]
    kept = crowding >= np.quantile(crowding, 1 - _CORE_SHARE)
    core, linked = core[kept], closeness[kept][:, kept] > np.cos(np.radians(_ISLAND_GAP_DEG))
    labels = np.arange(len(core))
    while ((lowest := np.where(linked, labels, len(core)).min(axis=1)) != labels).any():
        labels = lowest[lowest]
    labels = labels[np.abs(poles @ core.T).argmax(axis=1)]
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    return sorted((g for g in groups if len(g) >= _LEAST_ISLAND * len(poles)), key=len, reverse=True)


def _thinned(poles: Floats) -> Floats:
    return poles[np.linspace(0, len(poles) - 1, min(len(poles), _MOST_DRAWS)).astype(int)]
