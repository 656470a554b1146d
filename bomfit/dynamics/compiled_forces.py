"""The forces as the integrator takes them: each one's C function, with the values of its parameters."""

import ctypes
from ctypes import POINTER, c_double, c_int, c_void_p
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.errors import BomfitError
from bomfit.core.orbit import ForceLaw
from bomfit.dynamics.library import native
from bomfit.forces.force import Force, ForceValues, OrbitPoints
from bomfit.forces.registry import FORCES


class _Term(ctypes.Structure):
    _fields_ = (("function", c_void_p), ("values", POINTER(c_double)))


class ForceSum(ctypes.Structure):
    """`struct force_sum` of native/force_sum.h."""

    _fields_ = (("law", c_double * len(ForceLaw._fields)), ("terms", POINTER(_Term)), ("n_terms", c_int))

    @classmethod
    def of(cls, values: ForceValues, law: ForceLaw) -> Self:
        """The forces that `values` switch on, for the C code. It must outlive that code's use of it."""
        terms = [_term(force, values) for force in FORCES if force.acts(values)]
        return cls(tuple(law), (_Term * len(terms))(*terms), len(terms))


def compiled_acceleration(points: OrbitPoints, values: ForceValues) -> Floats:
    """What the integrator adds to gravity at these points, shape (N, 3)."""
    rows = np.column_stack([points.days_tdb, points.position, points.velocity])
    forces, accelerations = ForceSum.of(values, points.law), np.empty((len(rows), 3))
    native().bomfit_force_sum(
        ctypes.byref(forces), ctypes.c_long(len(rows)), rows.ctypes, accelerations.ctypes
    )
    return accelerations


def _term(force: Force, values: ForceValues) -> _Term:
    if (function := getattr(native(), f"bomfit_force_{force.name}", None)) is None:
        raise BomfitError(f"The force {force.name} is not compiled. Install bomfit again to compile it.")
    arguments = force.arguments(values)
    return _Term(ctypes.cast(function, c_void_p), (c_double * len(arguments))(*arguments))
