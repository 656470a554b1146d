"""The paper's table as CSV, at full precision. docs/table.md lists the columns."""

import csv
import io
from typing import Any

from bomfit.records.results import Reference
from bomfit.report.comparison import Parameters, chi2_distribution_p, published_p
from bomfit.report.tables.csv_files import as_text
from bomfit.report.tables.paper_rows import MARSDEN, Row

_PARAMETERS = ("C0", "ra_deg", "dec_deg", "A1", "A2", "A3")
_UNPUBLISHED = Reference(source="", model="")


def table_csv(rows: list[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(_fields(rows[0])), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: as_text(v) if isinstance(v, str) else v for k, v in _fields(row).items()})
    return text.getvalue().encode(errors="replace")


def _fields(row: Row) -> dict[str, Any]:
    paper, test, differences = row.paper or _UNPUBLISHED, row.significance, row.differences
    fields: dict[str, Any] = {
        "object": row.name,
        "data": row.label,
        "verdict": row.agreement,
        "model": row.model,
        "observations": row.observations,
    }
    for name in _PARAMETERS:
        fields |= _estimate(name, row.parameters, "") | _estimate(name, paper.parameters, "paper_")
        fields[f"{name}_difference_sigmas"] = differences.get(name)
    return fields | {
        "chi2": row.chi2,
        "paper_chi2": paper.chi2.get(row.model),
        "marsden_chi2": row.marsden_chi2,
        "paper_marsden_chi2": paper.chi2.get(MARSDEN),
        "null_model": test and test.null_model,
        "delta_chi2": test and test.delta_chi2,
        "paper_delta_chi2": paper.delta_chi2,
        "false_alarm_probability": test and test.false_alarm_probability,
        "trials": test and test.trials,
        "p_chi2_distribution": test and chi2_distribution_p(test.delta_chi2, row.model, test.null_model),
        "paper_p_chi2_distribution": published_p(paper),
        "warnings": row.warnings,
        "notes": " ".join(row.notes),
        "finding": row.finding,
        "finding_false_alarm_probability": row.verdict and row.verdict.false_alarm_probability,
        "sunlight_times_typical": row.verdict and row.verdict.sunlight and row.verdict.sunlight.times_typical,
        "finding_text": row.verdict and row.verdict.text,
        "log10_odds_beyond_sunlight": row.verdict and row.verdict.log10_odds_beyond_sunlight,
    }


def _estimate(name: str, parameters: Parameters, prefix: str) -> dict[str, float | None]:
    found = parameters.get(name)
    return {
        f"{prefix}{name}": found.value if found else None,
        f"{prefix}{name}_sigma": found.sigma if found else None,
    }
