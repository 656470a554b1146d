"""Models: which of the forces' parameters a fit sets free."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from bomfit.core.arrays import Floats
from bomfit.core.errors import InputError
from bomfit.core.tensors import FROBENIUS, symmetric_square
from bomfit.forces.force import ForceValues
from bomfit.forces.outgassing import BOM, BOM_PARAMETERS, MATRIX_ENTRIES, matrix_entries
from bomfit.forces.registry import FORCES, PARAMETERS, SIGNED_POLE_FORCE, TERMS

STANDARD_COLUMNS = ("A1", "A2", "A3", *MATRIX_ENTRIES)
"""The parameters whose partials every fit has, so that one orbit can start and test all the usual models."""


@dataclass(frozen=True)
class Model:
    """A sum of terms. Two models are equal when they have the same terms, in whatever order."""

    name: str = field(compare=False)
    free: tuple[str, ...] = ()
    """The forces' parameters that are fitted one by one."""
    has_pole: bool = False
    """Balanced outgassing, with C0 and the pole free."""
    fixed_pole: tuple[float, ...] = ()
    """Balanced outgassing about this ICRF unit vector, which makes C0 one more linear parameter."""
    held: tuple[tuple[str, float], ...] = ()
    """Parameters of the forces that keep these values, and not their defaults."""
    has_sunlit_jet: bool = False
    """Balanced outgassing about the pole that sunlight fits, which adds only C0."""

    @classmethod
    def parse(cls, text: str) -> Self:
        """The model named `gravity`, or by terms joined by `+`, as in `bom+A1`. Raises InputError."""
        if text.strip().lower() == "gravity":
            return cls("gravity")
        spellings = {term.lower(): term for term in (*TERMS, BOM)}
        terms = [spellings.get(term.strip().lower(), "") for term in text.split("+")]
        if not all(terms) or len(set(terms)) < len(terms):
            raise InputError(
                f"{text!r} is not a model. Write gravity, or join {', '.join(TERMS)} and {BOM} with +, "
                "once each."
            )
        free = tuple(name for term, names in TERMS.items() if term in terms for name in names)
        is_sunlit, has_jet = SIGNED_POLE_FORCE.name in terms, BOM in terms
        if is_sunlit and len(terms) > 1 + has_jet:
            raise InputError(
                f"{text!r} is not a model: {SIGNED_POLE_FORCE.name} can be joined only with {BOM}."
            )
        model = cls("+".join(terms), free, has_jet and not is_sunlit, has_sunlit_jet=has_jet and is_sunlit)
        if idle := [name for name in model.nonlinear if not model._gives_effect_to(name)]:
            raise InputError(
                f"{text!r} is not a model: {idle[0]} needs a force to act on, as in {BOM}+{idle[0]}."
            )
        return model

    @property
    def nonlinear(self) -> tuple[str, ...]:
        """The free parameters in which the force is not linear."""
        return tuple(name for name in self.free if not PARAMETERS[name].is_linear)

    @property
    def has_signed_pole(self) -> bool:
        """Whether it fits a pole whose two ends differ, unlike that of `has_pole`."""
        return any(set(names) <= set(self.free) for names in SIGNED_POLE_FORCE.terms.values())

    @property
    def parameter_names(self) -> tuple[str, ...]:
        """The names of the free parameters, as a result lists them."""
        has_c0 = self.fixed_pole or self.has_sunlit_jet
        return self.free + (BOM_PARAMETERS if self.has_pole else ("C0",) if has_c0 else ())

    @property
    def columns(self) -> tuple[str, ...]:
        """The forces' parameters whose partials a fit of this model needs."""
        return tuple(dict.fromkeys(STANDARD_COLUMNS + self.free))

    def linear_basis(self, columns: Sequence[str]) -> Floats:
        """Shape (columns, n): how `columns` change for one unit of each parameter but a free pole's."""
        basis = _selection(columns, self.free)
        if not self.fixed_pole:
            return basis
        return np.column_stack([basis, matrix_basis(columns) @ symmetric_square(np.array(self.fixed_pole))])

    def without_pole(self) -> "Model":
        """The model of its other linear terms."""
        free = tuple(name for name in self.free if name not in self.nonlinear)
        return Model(
            "+".join(term for term, names in TERMS.items() if set(names) <= set(free)) or "gravity", free
        )

    def holding(self, values: ForceValues) -> "Model":
        """The same model with these parameters held, whether or not they were free."""
        free = tuple(name for name in self.free if name not in values)
        return replace(self, free=free, held=tuple({**dict(self.held), **values}.items()))

    def with_pole_at(self, pole: Floats) -> "Model":
        """The same model with its pole held at an ICRF unit vector."""
        return replace(self, has_pole=False, has_sunlit_jet=False, fixed_pole=tuple(pole))

    def can_make(self, force: ForceValues) -> bool:
        """Whether the linear parameters alone can make this force."""
        held = dict(self.held)
        if any(force.get(name) != value for name, value in held.items()):
            return False
        columns = tuple(name for name in {**dict.fromkeys(self.columns), **force} if name not in held)
        basis, values = self.linear_basis(columns), np.array([force.get(name, 0.0) for name in columns])
        nearest = basis @ np.linalg.pinv(basis) @ values
        return bool(np.abs(values - nearest).max() <= 1e-9 * np.abs(values).max())

    def contains(self, other: "Model") -> bool:
        """Whether `other` is a special case of this model."""
        has_jets = self.has_pole >= other.has_pole and self.has_sunlit_jet >= other.has_sunlit_jet
        return set(other.free) <= set(self.free) and has_jets

    def _gives_effect_to(self, name: str) -> bool:
        fitted = dict.fromkeys(self.free + MATRIX_ENTRIES * self.has_pole, 1.0)
        linear = {key: value for key, value in fitted.items() if PARAMETERS[key].is_linear}
        return any(PARAMETERS[name] in force.parameters and force.acts(linear) for force in FORCES)


GRAVITY = Model("gravity")
GENERAL = Model("general", ("A2", "A3", *MATRIX_ENTRIES))
"""Every model of A1, A2, A3 and bom is a special case of it. A1 is the multiple of the unit matrix in M."""
ANY_FORCE = Model("any", STANDARD_COLUMNS)
"""`GENERAL` with A1 apart, which only a fit with a prior on the force can tell from M."""

OUTLIER_MODELS = (GRAVITY, Model.parse("A2"), Model.parse("A1+A2+A3"), GENERAL)
"""Those under which outliers may be judged. Fixed, so that the outliers do not depend on a run's models."""
MARSDEN_MODEL = Model.parse("A1+A2+A3")
SUNLIGHT_MODEL = Model.parse(SIGNED_POLE_FORCE.name)
JOINT_MODEL = Model.parse(f"{BOM}+{SIGNED_POLE_FORCE.name}")
DETECTION_MODELS = (*map(Model.parse, ("A1", "A2", "A3")), MARSDEN_MODEL, Model.parse(BOM))
"""Those that the verdict tests against gravity, whichever models a run asks for."""
FORCE_PARTS = ({"A1": 1.0}, {"A2": 1.0}, {"A3": 1.0}, dict(zip(MATRIX_ENTRIES, 1 / FROBENIUS, strict=True)))
"""A scale for each parameter, such that the parts' sizes are |A1|, |A2|, |A3| and the C0 of a pole."""
GAS_PARTS = tuple(part for part in FORCE_PARTS if "A3" not in part)
"""Gas pushes out of the plane only with the seasons, which takes a much larger C0 than the A3 it imitates."""


def ordinary_rivals(model: Model) -> list[Model]:
    """The model with the Yarkovsky effect (A2), radiation pressure (A1) or both in place of its pole."""
    others = set(model.without_pole().name.split("+")) - {GRAVITY.name}
    return [Model.parse("+".join(sorted(others | terms))) for terms in ({"A2"}, {"A1"}, {"A1", "A2"})]


def matrix_basis(columns: Sequence[str]) -> Floats:
    """Shape (columns, 6): the place among `columns` of each entry of the pole's matrix M = C0 s s^T."""
    return _selection(columns, MATRIX_ENTRIES)


def force_values(parameters: Mapping[str, float]) -> dict[str, float]:
    """The values that the forces take, from a model's parameters as a result lists them."""
    values = dict(parameters)
    if "C0" in values:
        values |= matrix_entries(*(values[name] for name in BOM_PARAMETERS))
        # Sunlight has the pole as a parameter of its own.
        for name in ("C0",) if "phi" in values else BOM_PARAMETERS:
            del values[name]
    return values


def _selection(columns: Sequence[str], names: Sequence[str]) -> Floats:
    return np.eye(len(columns))[:, [columns.index(name) for name in names]]
