"""Every choice that can change a result. docs/configs.md explains each one."""

import datetime
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from bomfit.astrometry.error_model.weighting import ErrorModel
from bomfit.core.designations import checked
from bomfit.core.errors import InputError
from bomfit.core.orbit import WATER_ICE, ForceLaw
from bomfit.forces.models import Model
from bomfit.measurement.rejection import Rejection
from bomfit.measurement.stations import Station
from bomfit.records.body import BodySettings

DEFAULT_MODELS = ("gravity", "A1+A2+A3", "bom")

RaDeg = Annotated[float, Meta(ge=0, le=360)]
DecDeg = Annotated[float, Meta(ge=-90, le=90)]


class Integration(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The [integration] table. The three numbers are those of `Propagator`."""

    planets_file: str | None = None
    asteroids_file: str | None = None
    epsilon: Annotated[float, Meta(ge=1e-12, le=1e-4)] = 1e-6
    encounter_fraction: Annotated[float, Meta(ge=0.01, le=1)] = 0.5
    longest_step_days: Annotated[float, Meta(ge=0.5, le=100)] = 32.0


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """For one object. The bounds are checked by `msgspec.convert`, not by the constructor."""

    # The observations.
    designations: tuple[str, ...] = ()
    """Other designations under which the same object was observed."""
    since: datetime.date | None = None
    until: datetime.date | None = None
    """UTC, and inclusive."""
    stations: dict[str, Station] = {}
    radius_km: Annotated[float, Meta(ge=0, le=2000)] = 0.0
    """For radar delays that were measured to the surface."""
    error_model: ErrorModel = msgspec.field(default_factory=ErrorModel)
    rejection: Rejection = msgspec.field(default_factory=Rejection)
    errors: str | None = None
    """A file from `bomfit calibrate`, with the errors for the verdict and its posterior."""

    # The fit.
    models: Annotated[tuple[str, ...], Meta(min_length=1)] = DEFAULT_MODELS
    add_sunlight: bool = False
    """Also fit `sunlight` if there is an acceleration to explain. It is true for the default models."""
    body: BodySettings = msgspec.field(default_factory=BodySettings)
    force_law: float | Literal["water-ice"] = 2.0
    """A number n means g(r) = (1 au / r)^n."""
    integration: Integration = msgspec.field(default_factory=Integration)
    epoch_jd_tdb: Annotated[float, Meta(ge=1e6, le=4e6)] | None = None

    # The pole.
    step_deg: Annotated[float, Meta(ge=0.05, le=90)] = 1.0
    exact: bool = False
    pole: tuple[RaDeg, DecDeg] | None = None
    """A pole to test, such as one from a light curve."""
    null_model: str | None = None
    """By default, each model without its `bom`."""
    trials: Annotated[int, Meta(ge=100, le=1_000_000)] = 10_000
    seed: Annotated[int, Meta(ge=0, le=2**32)] = 0
    rotation_period_h: Annotated[float, Meta(gt=0, le=1e6)] | None = None

    def __post_init__(self) -> None:
        """Raises ValueError, to which msgspec adds the place."""
        if self.since and self.until and self.since > self.until:
            raise ValueError(f"since ({self.since}) is later than until ({self.until})")
        if not isinstance(self.force_law, str) and not -10 <= self.force_law <= 10:
            raise ValueError('force_law must be an exponent from -10 to 10, or "water-ice"')
        if self.errors is not None and self.error_model.uniform_arcsec is not None:
            raise ValueError(
                "learned errors cannot be used with uniform weights, which ask for no corrections"
            )
        try:
            for designation in self.designations:
                checked(designation)
            for name in self.models:
                Model.parse(name)
            if self.null_model is not None and (null := Model.parse(self.null_model)) != null.without_pole():
                raise ValueError("null_model cannot have the term bom, DT or sunlight")
        except InputError as error:
            raise ValueError(str(error)) from error

    @property
    def law(self) -> ForceLaw:
        return WATER_ICE if isinstance(self.force_law, str) else ForceLaw(m=self.force_law)
