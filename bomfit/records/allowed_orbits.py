"""What a result keeps for an ephemeris: all the orbits that the data allow, under shared errors.

States are barycentric ICRF in au and au/d, and forces are in au/d^2.
"""

import msgspec

from bomfit.forces.models import STANDARD_COLUMNS

DRAW_COLUMNS = (*STANDARD_COLUMNS, "phi", "lambda0", "ra_deg", "dec_deg", "axis_ratio", "bond_albedo")
"""The parameters of a drawn orbit's force. They follow its state."""


class LinearOrbits(msgspec.Struct, frozen=True, kw_only=True, tag="linear", tag_field="kind"):
    """If no force was weighed: the least-squares problem of the state, A1, A2, A3 and the entries of M."""

    epoch_days_tdb: float
    """From J2000."""
    about: list[float]
    """The values of those unknowns about which the problem is linear."""
    factor: list[list[float]]
    """The triangular factor of the weighted partials, with the residuals as a last column."""
    inverse_square: bool
    """Whether the forces fall as sunlight does. If not, they follow the run's law."""

    def __post_init__(self) -> None:
        size = 6 + len(STANDARD_COLUMNS)
        if len(self.about) != size or {len(self.factor), *map(len, self.factor)} != {size + 1}:
            raise ValueError("the allowed orbits have the wrong size")


class DrawnOrbits(msgspec.Struct, frozen=True, kw_only=True, tag="drawn", tag_field="kind"):
    """If sunlight, a jet and a push were weighed: draws from their posteriors."""

    epoch_days_tdb: float
    """From J2000."""
    shares: dict[str, float]
    """The part of the draws that each cause gives."""
    centre: list[float]
    """An orbit near their mean: its state, and then its `DRAW_COLUMNS`."""
    state_root: list[list[float]]
    """L, with L L^T the covariance of the state under any one force."""
    draws: list[list[float]]
    """Equally probable forces, each after the state that fits best under it, like `centre`."""

    def __post_init__(self) -> None:
        is_square = {len(self.state_root), *map(len, self.state_root)} == {6}
        widths = {len(self.centre), *map(len, self.draws)}
        if not (is_square and self.draws and widths == {6 + len(DRAW_COLUMNS)}):
            raise ValueError("the allowed orbits have the wrong size")
