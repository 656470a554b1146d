"""The columns of a result's models side by side, and of many results. docs/python.md explains them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bomfit.records.estimate import Estimate
from bomfit.records.results import Result
from bomfit.records.tabular.columns import Column, Columns, data_label

SIMULATED_BANNER = "SIMULATED data: these numbers say nothing about the real object."
_STATISTICS = ("chi2", "degrees_of_freedom", "aic", "bic", "rms_arcsec")
_ELEMENTS = ("q_au", "e", "i_deg", "node_deg", "peri_deg", "tp_jd_tdb")


def model_columns(result: Result) -> Columns:
    """A row for each model: how well it fits, its parameters and its elements."""
    fits = list(result.models.values())
    columns = {
        "model": Column(list(result.models), "text"),
        "converged": Column([fit.converged for fit in fits], "flag"),
        "fits_data": Column([fit.fits_data for fit in fits], "flag"),
        **{name: Column(_each(fits, name)) for name in _STATISTICS},
    }
    columns["degrees_of_freedom"] = Column(_each(fits, "degrees_of_freedom"), "count")
    for name in dict.fromkeys(name for fit in fits for name in fit.parameters):
        estimates = [fit.parameters.get(name) for fit in fits]
        columns |= _with_sigma(name, estimates)
        columns[f"{name}_sigma_shared"] = Column(_each(estimates, "sigma_shared"))
    elements = _each(fits, "elements")
    columns["epoch_jd_tdb"] = Column(_each(elements, "epoch_jd_tdb"))
    for name in _ELEMENTS:
        columns |= _with_sigma(name, _each(elements, name))
    return columns | {"remark": Column([remark_on(result, name) for name in result.models], "text")}


def remark_on(result: Result, model: str) -> str:
    """Why a model's numbers are missing or should not be quoted. Empty if there is no such reason."""
    fit = result.models[model]
    if not fit.converged:
        return f"FAILED: {fit.failure}"
    if not fit.fits_data:
        return "POOR FIT"
    is_sunlit = "phi" in fit.parameters
    if (fit.pole and not result.detects_pole(model)) or (is_sunlit and not result.shows_acceleration):
        return "pole NOT DETECTED"
    return ""


def poor_fit_sentences(result: Result) -> list[str]:
    """Why each poor fit is one. Its chi2 may not show that: sunlight can have the lowest of all."""
    return [
        f"{name} is a POOR FIT: {fit.poor_fit_reason}."
        for name, fit in result.models.items()
        if fit.poor_fit_reason
    ]


def summary_of(result: Result) -> dict[str, Any]:
    """One object's row among many. The pole is that of `bom`, and only if it fits and is detected."""
    verdict, bom = result.verdict, result.models.get("bom")
    estimates: dict[str, Estimate] = dict(verdict.accelerations) if verdict else {}
    if bom and not remark_on(result, "bom"):
        estimates |= bom.parameters
    return {
        "data": data_label(result.simulated),
        "finding": result.finding,
        "false_alarm_probability": verdict and verdict.false_alarm_probability,
        "log10_odds_beyond_sunlight": verdict and verdict.log10_odds_beyond_sunlight,
        "accelerations_fit_data": bool(verdict and verdict.quotable_accelerations),
        "observations": result.observations.used,
        **{name: estimate.value for name, estimate in estimates.items()},
        **{f"{name}_sigma": estimate.sigma for name, estimate in estimates.items()},
        "c0_high_95": bom.pole.c0_interval.high_95 if bom and bom.pole and bom.fits_data else None,
        "warnings": len(result.warnings),
        "verdict": verdict.text if verdict else "",
    }


def batch_columns(rows: Sequence[Mapping[str, Any]]) -> Columns:
    """A batch's table. Each row has `object`, `status`, `message` and any result's `summary_of`."""

    def texts(*names: str) -> Columns:
        return {name: Column([row.get(name, "") for row in rows], "text") for name in names}

    def numbers(*names: str, kind: Any = "number") -> Columns:
        return {name: Column([row.get(name) for row in rows], kind) for name in names}

    parameters = ("A1", "A2", "A3", "C0", "ra_deg", "dec_deg")
    return {
        **texts("object", "data", "status", "finding"),
        **numbers("false_alarm_probability"),
        **numbers(*(name + ending for name in parameters for ending in ("", "_sigma")), "c0_high_95"),
        **numbers("observations", "warnings", kind="count"),
        **texts("verdict", "message"),
        **numbers("log10_odds_beyond_sunlight"),
        "accelerations_fit_data": Column([row.get("accelerations_fit_data", False) for row in rows], "flag"),
    }


def _with_sigma(name: str, estimates: Sequence[Estimate | None]) -> Columns:
    return {name: Column(_each(estimates, "value")), f"{name}_sigma": Column(_each(estimates, "sigma"))}


def _each(records: Iterable[Any], field: str) -> list[Any]:
    return [None if record is None else getattr(record, field) for record in records]
