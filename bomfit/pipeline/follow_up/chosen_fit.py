"""One model's fit out of a result: the one that the user names, or else the best."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from bomfit.core.errors import InputError
from bomfit.core.orbit import Elements
from bomfit.core.warnings import CodedWarning
from bomfit.forces.models import Model
from bomfit.records.outcome import Outcome
from bomfit.records.results import FittedElements, ModelResult, Result, read_result

ResultSource = Result | Outcome | str | os.PathLike[str]
"""A result, the outcome of a fit, or the path of a result.json or its folder."""


class ChosenFit(NamedTuple):
    """A model that converged, and the result that it belongs to."""

    result: Result
    model: str
    """As the result spells it."""

    @property
    def fit(self) -> ModelResult:
        return self.result.models[self.model]

    @property
    def fitted_elements(self) -> FittedElements:
        assert self.fit.elements, "a model that converged has them"
        return self.fit.elements

    @property
    def elements(self) -> Elements:
        """The values of `fitted_elements`, without their sigmas and epoch."""
        return Elements(*(getattr(self.fitted_elements, name).value for name in Elements._fields))

    @property
    def label(self) -> str:
        """The object and the model, as in `SIMULATED 2010 VL65, bom`."""
        return f"{'SIMULATED ' * self.result.simulated}{self.result.object}, {self.model}"

    def warnings(self) -> list[CodedWarning]:
        """The fit's warnings that bear on this model, and one more if it does not fit the data."""
        records = (record for record in self.result.warning_records if record.model in (None, self.model))
        warnings = [CodedWarning(record.code, record.text, record.model) for record in records]
        if not self.fit.fits_data:
            text = "POOR FIT. It does not fit the observations, so its covariance is far too small."
            warnings.append(CodedWarning("export_poor_fit", text, self.model))
        return warnings


def choose_fit(source: ResultSource, model: str | None, known: Collection[str] | None = None) -> ChosenFit:
    """The fit of `model`, whose terms may come in any order. Raises InputError unless it converged.

    Without a model it is the one with the lowest AIC. If the orbit's next user knows only the parameters
    `known`, a model that fits the data and has no others comes first.
    """
    result, where = result_of(source)
    converged = {name: fit for name, fit in result.models.items() if fit.converged}
    if model is None and converged:
        return ChosenFit(result, min(converged, key=lambda name: _rank(converged[name], known)))
    if model is None:
        raise InputError(f"No model converged in {where}.")
    advice = f"Give --model one that converged: {', '.join(map(repr, converged)) or 'none'}."
    wanted, name = Model.parse(model).name, result.name_of(model)
    if name is None:
        raise InputError(f"{where} has no model {wanted}. {advice}")
    if name not in converged:
        raise InputError(f"{wanted} failed in {where}: {result.models[name].failure!r}. {advice}")
    return ChosenFit(result, name)


def _rank(fit: ModelResult, known: Collection[str] | None) -> tuple[bool, float]:
    is_whole = known is not None and fit.fits_data and all(name in known for name in fit.parameters)
    return not is_whole, fit.aic or 0.0


def result_of(source: ResultSource) -> tuple[Result, str]:
    """The result, and what to call it in a message."""
    if isinstance(source, str | os.PathLike):
        return read_result(Path(source).expanduser()), os.fspath(source)
    result = getattr(source, "result", source)
    if not isinstance(result, Result):
        raise InputError(
            "Give the outcome of a fit, its result, or the path of a result.json or its folder, "
            f"not a {type(source).__name__}."
        )
    return result, f"the result for {result.object}"
