"""The limits at which an observation is rejected as an outlier, and recovered."""

from typing import Annotated

import msgspec


class Rejection(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The [rejection] table of a config. The limits are on one observation's chi2."""

    enabled: bool = True
    reject_chi2: Annotated[float, msgspec.Meta(ge=1, le=1e12)] = 8.0
    recover_chi2: Annotated[float, msgspec.Meta(ge=0, le=1e12)] = 7.0

    def __post_init__(self) -> None:
        if self.recover_chi2 > self.reject_chi2:
            raise ValueError("recover_chi2 must not be above reject_chi2")
