"""From rows whose errors share offsets to rows with independent unit errors.

Fitting the offsets with their priors is the same as giving the observations a covariance with a block for
each group. That is done here without forming the covariance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bomfit.core.arrays import Floats, Ints, Mask

_COLUMNS_AT_ONCE = 32  # which bounds the memory


class Offset(NamedTuple):
    """One kind of error that groups of observations share."""

    group: Ints
    """For each observation."""
    effect: Floats
    """Shape (N, 2, offsets): on its two weighted rows, of one sigma of each of the group's offsets."""


class Whitening:
    """For the observations in `used`, whose own errors are `inflation` times their sigmas.

    Each of the `nested` kinds of group lies within the next. The `crossed` ones are few, and cut across them.
    """

    def __init__(
        self, nested: Sequence[Offset], crossed: Sequence[Offset], inflation: Floats, used: Mask
    ) -> None:
        self._order = np.lexsort([offset.group[used] for offset in nested])
        self._rows = np.flatnonzero(used)[self._order]
        self._scale = 1 / inflation[self._rows, None, None]
        self._levels: list[_Level] = []
        for offset in nested:
            effect = self._without_nested(offset.effect[self._rows])
            self._levels.append(_Level(offset.group[self._rows], effect))
        columns = np.concatenate([_as_columns(offset, self._rows) for offset in crossed], axis=2)
        self._crossed = self._without_nested(columns).reshape(-1, columns.shape[-1])
        self._normal = self._crossed.T @ self._crossed + np.eye(columns.shape[-1])

    def __call__(self, rows: Floats) -> tuple[Floats, Floats]:
        """Takes every observation's weighted rows, shape (N, 2, K).

        Gives the whitened rows of those in use, and the rows of the crossed offsets' priors.
        """
        width = rows.shape[-1]
        ours = self._without_nested(rows[self._rows]).reshape(-1, width)
        fitted = np.linalg.solve(self._normal, self._crossed.T @ ours).astype(float)
        return (ours - self._crossed @ fitted).reshape(-1, 2, width)[np.argsort(self._order)], fitted

    def transposed(self, whitened: Floats, of_priors: Floats) -> Floats:
        """The transpose of a call: from its two results back to the rows in use, shape (used, 2, K).

        A call followed by this multiplies the rows by their inverse covariance.
        """
        flat = whitened[self._order].reshape(len(self._crossed), -1)
        fitted = np.linalg.solve(self._normal, self._crossed.T @ flat - of_priors)
        ours: Floats = (flat - self._crossed @ fitted).reshape(whitened.shape)
        for level in reversed(self._levels):
            level.whiten(ours)
        return (ours * self._scale)[np.argsort(self._order)]

    def _without_nested(self, columns: Floats) -> Floats:
        """It overwrites `columns`."""
        columns *= self._scale
        for level in self._levels:
            level.whiten(columns)
        return columns


class _Level:
    """Groups of adjacent rows, each with the covariance 1 + Z Z^T, where Z is the effect of its offsets."""

    def __init__(self, group: Ints, effect: Floats) -> None:
        self.starts = np.flatnonzero(np.diff(group, prepend=-1))
        self.effect, self.counts = effect, np.diff(self.starts, append=len(group))
        squares, axes = np.linalg.eigh(self._overlaps(effect))
        root = np.sqrt(1 + np.maximum(squares, 0))
        self.shrink = axes / (root * (1 + root))[:, None] @ axes.swapaxes(1, 2)

    def whiten(self, columns: Floats) -> None:
        """Apply the inverse square root of each group's covariance, in place."""
        for first in range(0, columns.shape[-1], _COLUMNS_AT_ONCE):
            some = columns[:, :, first : first + _COLUMNS_AT_ONCE]
            some -= self.effect @ np.repeat(self.shrink @ self._overlaps(some), self.counts, axis=0)

    def _overlaps(self, columns: Floats) -> Floats:
        return np.add.reduceat(self.effect.swapaxes(1, 2) @ columns, self.starts)


def _as_columns(offset: Offset, rows: Ints) -> Floats:
    """Shape (rows, 2, 2 x groups): the effect of each group's two offsets."""
    group = offset.group[rows]
    columns = np.zeros((len(group), 2, offset.group.max() + 1, 2))
    columns[np.arange(len(group)), :, group] = offset.effect[rows]
    return columns.reshape(len(group), 2, -1)
