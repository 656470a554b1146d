"""The rows of the paper's table, from a folder of results, and what each says about the paper."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache

import msgspec

from bomfit.config import Config, load_config
from bomfit.core.designations import folder_name
from bomfit.forces.outgassing import BOM, BOM_PARAMETERS
from bomfit.records.batches import Data, StoredObject, StoredResults
from bomfit.records.catalogue import CONFIGS, Entry, entries
from bomfit.records.poles import Significance
from bomfit.records.results import Reference, Result
from bomfit.records.verdict import FINDINGS, Verdict, count_findings
from bomfit.report.comparison import (
    Parameters,
    differences_in_sigmas,
    fit_of,
    nearer_end,
    same_terms,
)

MARSDEN = "A1+A2+A3"


@dataclass(frozen=True, slots=True)
class Row:
    """The few numbers of a result that the table needs."""

    key: str
    name: str
    data: Data
    stale: bool = False
    paper: Reference | None = None
    model: str = ""
    fits_data: bool | None = None
    observations: int | None = None
    warnings: int | None = None
    parameters: Parameters = field(default_factory=dict)
    chi2: float | None = None
    marsden_chi2: float | None = None
    significance: Significance | None = None
    agreement: str = ""
    """With the paper."""
    verdict: Verdict | None = None
    notes: tuple[str, ...] = ()
    model_warnings: tuple[str, ...] = ()
    """Those of the notes that are the result's own warnings."""

    @property
    def label(self) -> str:
        return f"{self.data} (STALE)" if self.stale else self.data

    @property
    def finding(self) -> str:
        return self.verdict.finding if self.verdict else ""

    @property
    def detected(self) -> bool:
        return bool(self.significance and self.significance.detected and self.finding != "no_acceleration")

    @property
    def rival(self) -> str | None:
        return self.significance.ordinary_rival if self.significance and self.detected else None

    @property
    def differences(self) -> dict[str, float]:
        """Ours minus the paper's, in the paper's sigmas."""
        return differences_in_sigmas(self.parameters, self.paper.parameters) if self.paper else {}


def table_rows(stored: StoredResults) -> list[Row]:
    """The paper's objects in its order, then the others by their findings and the poles' significance."""
    published = {folder_name(entry.name): entry for entry in entries() if entry.paper}
    rows = [_row(key, stored.find(key), entry) for key, entry in published.items()]
    others = (_row(key, stored.find(key), None) for key in stored.keys if key not in published)
    return rows + sorted(others, key=_rank)


def tally(rows: list[Row]) -> str:
    """A paragraph that counts the verdicts, the objects and the results with warnings."""
    warned = sum(bool(row.warnings) for row in rows)
    caution = f" Results with warnings, which report.html gives: {warned}." if warned else ""
    return f"{count_findings(row.finding for row in rows)} {standing(rows)}{caution}".strip()


def standing(rows: list[Row]) -> str:
    """How many objects have each kind of data, and how many of the paper's rows are reproduced."""
    counts = ", ".join(f"{count} {label}" for label, count in Counter(row.label for row in rows).items())
    reproduced = sum(row.agreement == "reproduced" for row in rows)
    published = sum(bool(row.paper and row.paper.parameters) for row in rows)
    score = f" Reproduced on real data: {reproduced} of the paper's {published} rows." if published else ""
    return f"{len(rows)} object{'s' * (len(rows) != 1)}: {counts}.{score}"


def _rank(row: Row) -> tuple[int, bool, float, float]:
    order, test = FINDINGS.index(row.verdict.finding) if row.verdict else len(FINDINGS), row.significance
    if test is None:
        return order, True, 2.0, 0.0
    return order, not row.fits_data or bool(row.rival), test.false_alarm_probability, -test.delta_chi2


def _row(key: str, found: StoredObject, entry: Entry | None) -> Row:
    paper, result = entry.paper if entry else None, found.result
    name = entry.name if entry and not result else found.name
    row = Row(key, name, found.data, found.stale, paper, paper.model if paper else "")
    notes = [found.cause] if found.cause else []
    if result:
        row = _with_fit(row, result)
        row = replace(row, model_warnings=tuple(result.warnings_about(row.model)))
        notes += [*_model_notes(row, result), *row.model_warnings]
        departures = list(_departures(row, result, entry)) if entry else []
        if departures:
            notes.append(f"Not the paper's analysis: {'; '.join(departures)}.")
        row = replace(row, agreement=_agreement(row, comparable=not departures))
    return replace(row, notes=tuple(notes))


def _with_fit(row: Row, result: Result) -> Row:
    row = replace(row, model=row.model or _chosen_model(result), observations=result.observations.used)
    marsden, fit = fit_of(result, MARSDEN), fit_of(result, row.model)
    row = replace(
        row,
        marsden_chi2=marsden.chi2 if marsden else None,
        warnings=len(result.warnings),
        verdict=result.verdict,
    )
    if not fit or not fit.converged:
        return row
    # A row of the paper's is compared with it whatever its significance. Any other needs a pole to show one.
    shown = row.paper or not fit.pole or result.detects_pole(result.name_of(row.model) or row.model)
    parameters = (
        fit.parameters if shown else {k: v for k, v in fit.parameters.items() if k not in BOM_PARAMETERS}
    )
    return replace(
        row,
        fits_data=fit.fits_data,
        parameters=nearer_end(parameters, row.paper.parameters if row.paper else {}),
        chi2=fit.chi2,
        significance=fit.pole.significance if fit.pole else None,
    )


def _chosen_model(result: Result) -> str:
    """The first with a pole that fits the data, or else the first that came nearest to being that."""
    fits = result.models
    return max(fits, key=lambda name: (BOM in name, fits[name].fits_data, fits[name].converged), default=BOM)


def _model_notes(row: Row, result: Result) -> Iterator[str]:
    if (fit := fit_of(result, row.model)) is None:
        yield f"The paper's model, {row.model}, was not fitted: add it to the models."
    elif not fit.converged:
        yield f"{row.model} failed: {fit.failure}"
    if row.paper and row.model != BOM and (alone := fit_of(result, BOM)) and alone.converged:
        theirs = f" (the paper: {row.paper.chi2[BOM]:g})" if BOM in row.paper.chi2 else ""
        poor = "" if alone.fits_data else ", a poor fit"
        yield f"bom alone gives χ² = {alone.chi2:.1f}{theirs}{poor}."


def _departures(row: Row, result: Result, entry: Entry) -> Iterator[str]:
    """What makes a result a reprocessing. Weights do not, unless uniform: the paper's are not public."""
    theirs, last_day = _paper_config().settings_for(entry), result.observations.last_utc[:10]
    if result.object != entry.name:
        yield f"the result is of {result.object}"
    if (labels := result.observations.designations) and entry.all_names.isdisjoint(labels):
        yield f"the astrometry is labelled {', '.join(labels[:5])}"
    if result.settings.error_model.uniform_arcsec is not None:
        yield "the weights are uniform"
    if theirs.until and last_day > theirs.until.isoformat():
        yield f"the data run to {last_day}, and the paper's end by {theirs.until}"
    their_rules = {msgspec.json.encode(rule) for rule in theirs.error_model.rules}
    if any(
        r.action == "exclude" and msgspec.json.encode(r) not in their_rules
        for r in result.settings.error_model.rules
    ):
        yield "some observations were excluded"
    if since := result.settings.since:
        yield f"the data before {since} were left out"
    if (until := result.settings.until) and theirs.until and until < theirs.until:
        yield f"the data after {until} were left out"
    if result.settings.law != theirs.law:
        yield f"force_law is {result.settings.force_law}, not {theirs.force_law}"
    null_model, test = entry.paper and entry.paper.null_model, row.significance
    if null_model and test and not same_terms(test.null_model, null_model):
        yield f"the null model is {test.null_model}, not {null_model}"


@cache
def _paper_config() -> Config:
    return load_config(CONFIGS / "paper.toml")


def _agreement(row: Row, comparable: bool) -> str:
    if row.chi2 is None:
        return "no fit"
    if not row.fits_data:
        return "POOR FIT"
    if not row.paper:
        return f"{row.rival} fits as well" if row.rival else ""
    if row.data != "real" or row.stale:
        return "does not count"
    if row.paper.parameters:
        within = all(abs(difference) <= 1 for difference in row.differences.values())
        if not comparable:
            return "reprocessed, agrees" if within else "reprocessed, differs"
        return "reproduced" if within else "NOT reproduced"
    if not comparable:
        return "reprocessed, detected" if row.detected else "reprocessed, not detected"
    return "detected, UNLIKE the paper" if row.detected else "not detected, as in the paper"
