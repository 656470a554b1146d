"""Balanced outgassing along the spin axis s (Taylor et al. 2024): a = C0 g(r) (s . e_r) s.

That is g(r) M e_r with M = C0 s s^T. The force is linear in the six entries of M, so they are its parameters,
and one set of partials serves every pole.
"""

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.constants import AU_DAY2_IN_M_S2
from bomfit.core.frames import direction
from bomfit.core.tensors import symmetric_square
from bomfit.forces.delay import DT, earlier
from bomfit.forces.force import Force, OrbitPoints, Parameter

BOM = "bom"
"""The term for the balanced outgassing model."""
BOM_PARAMETERS = ("C0", "ra_deg", "dec_deg")
STRONGEST_COMET_AU_DAY2 = 1e-6
"""At 1 au. The accelerations of active comets are smaller than this."""
_THRUST_M_S = 250.0  # for each unit of mass flux, good to a factor of two
MATRIX_ENTRIES = ("Mxx", "Myy", "Mzz", "Mxy", "Mxz", "Myz")


def acceleration(points: OrbitPoints, *values: float) -> Floats:
    """g(r) M e_r, for the entries of M in the ICRF and then the delay. The season is delayed with r."""
    xx, yy, zz, xy, xz, yz, delay_days = values
    then = earlier(points, delay_days)
    return then.g * then.radial @ np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


def matrix_entries(c0: float, ra_deg: float, dec_deg: float) -> dict[str, float]:
    """The force's parameters for a strength C0 in au/d^2 and an ICRF pole."""
    entries = c0 * symmetric_square(direction(ra_deg, dec_deg))
    return dict(zip(MATRIX_ENTRIES, entries.tolist(), strict=True))


def mass_loss_per_second(c0: float) -> float:
    """The share of its mass that a body loses in a second at 1 au, to have this C0 in au/d^2."""
    return 1.5 * c0 * AU_DAY2_IN_M_S2 / _THRUST_M_S


def strongest_outgassing(diameter_m: float) -> float:
    """The most acceleration that gas could give a body of this size, in au/d^2 at 1 au.

    Water ice that took all the sunlight would give a tenth of it to a body of a comet's
    density; the rest is room for more volatile ices."""
    return min(STRONGEST_COMET_AU_DAY2, 10 * 6e-3 / (500 * diameter_m))


OUTGASSING = Force(
    name="outgassing",
    acceleration=acceleration,
    parameters=(*map(Parameter, MATRIX_ENTRIES), DT),
    terms={},  # `bom` does not free the six entries, but a pole: see `Model.has_pole`
)
