"""One object, reduced to what its residuals can teach. After this no orbit is integrated again."""

import io
import zlib
from typing import Any, NamedTuple, Self

import numpy as np

from bomfit.astrometry.error_model.learned_table import Origins
from bomfit.astrometry.error_model.shared_errors import SharedPriors, shared_priors
from bomfit.core.arrays import Floats, Ints, length
from bomfit.estimation.evidence.sightings import Sightings, numbered
from bomfit.estimation.least_squares import Fit
from bomfit.estimation.problem import Problem
from bomfit.forces.models import STANDARD_COLUMNS
from bomfit.pipeline.loading.dataset import Dataset

MOST_OBSERVATIONS = 2000
"""Of one object. It bounds the size of a digest, and the say that one object has."""
FEWEST_POSITIONS = 10
"""An orbit and a force can fit seven."""
MARSDEN = slice(6, 9)
"""The columns of A1, A2 and A3."""

# A1 is a multiple of the unit matrix, so one entry on the diagonal of M adds nothing.
_FORCES = [name for name in STANDARD_COLUMNS if name != "Mxx"]
_PARTS: dict[str, Any] = {"sightings": Sightings, "origins": Origins, "priors": SharedPriors}


class Digest(NamedTuple):
    """An object's observations in use, to first order about its settled orbit."""

    sightings: Sightings
    origins: Origins
    priors: SharedPriors
    """Those of the fixed table."""
    rows: Floats
    """Shape (N, 2, 15), weighted. Orthonormal columns span the signals of the state, then of A1, A2 and A3,
    then of any jet. The last column is the residuals under gravity alone."""
    marsden: Floats
    """The matrix from A1, A2 and A3 to the multiples of their three columns."""

    @classmethod
    def of(cls, dataset: Dataset, problem: Problem, reference: Fit) -> Self | None:
        """The digest of a settled orbit. None if there are too few positions to leave a residual."""
        kept = _kept(problem)
        if problem.measurements.is_optical[kept].sum() < FEWEST_POSITIONS:
            return None
        weighed = dataset.table, dataset.weights, dataset.settings.error_model
        priors = shared_priors(*weighed, problem.table_row[kept])
        evaluation = reference.evaluation
        rows = problem.weighted_rows(evaluation)[kept].reshape(2 * len(kept), -1)
        residuals = rows[:, -1] + rows[:, 6:-1] @ evaluation.orbit.values(evaluation.columns)
        signals = rows[:, [*range(6), *(6 + evaluation.columns.index(name) for name in _FORCES)]]
        sizes = np.maximum(length(signals.T), 1e-300)
        basis, factor = np.linalg.qr(signals / sizes)
        residuals -= basis[:, :6] @ (residuals @ basis[:, :6])  # which keeps them small enough for 7 digits
        return cls(
            Sightings._make(column[kept] for column in Sightings.of(problem)),
            Origins.of(*weighed, priors, problem.table_row[kept]),
            priors,
            np.column_stack([basis, residuals]).reshape(len(kept), 2, -1),
            (factor * sizes)[MARSDEN, MARSDEN],
        )

    def without_force(self) -> Self:
        """This digest with only the columns of the state and the residuals."""
        return self._replace(rows=self.rows[:, :, [*range(6), -1]])

    def packed(self) -> bytes:
        """The digest as bytes: the matrix, then a numpy record for each observation, in single precision."""
        columns = {
            f"{part}.{name}": column
            for part in _PARTS
            for name, column in getattr(self, part)._asdict().items()
        } | {"rows": self.rows}
        fields = [
            (name, np.float32 if column.dtype == float else column.dtype, column.shape[1:])
            for name, column in columns.items()
        ]
        file = io.BytesIO()
        np.save(file, self.marsden)
        np.save(file, np.rec.fromarrays(list(columns.values()), fields))
        return zlib.compress(file.getvalue(), 1)

    @classmethod
    def unpacked(cls, content: bytes) -> Self:
        """The inverse of `packed`."""
        file = io.BytesIO(zlib.decompress(content))
        marsden, records = np.load(file), np.load(file)

        def column(name: str) -> np.ndarray:
            return records[name].astype(float) if records[name].dtype == np.float32 else records[name]

        parts = {
            part: kind._make(column(f"{part}.{name}") for name in kind._fields)
            for part, kind in _PARTS.items()
        }
        return cls(**parts, rows=column("rows"), marsden=marsden)


def _kept(problem: Problem) -> Ints:
    """The rows in use, or those of a seeded choice of whole nights if they are too many."""
    used = np.flatnonzero(problem.used)
    night = numbered(problem.night[used])
    turn = np.random.default_rng(0).permutation(night.max() + 1)[night]
    return np.sort(used[np.argsort(turn, kind="stable")[:MOST_OBSERVATIONS]])
