"""The rows of the table, laid out: the verdicts, its fits, its test of 2003 RM, and other objects."""

from bomfit.records.estimate import Estimate, plus_minus, scientific
from bomfit.records.poles import Significance
from bomfit.records.verdict import DETECTED_BELOW, FINDINGS, Verdict, odds_text, probability_text
from bomfit.report.comparison import Parameters, chi2_distribution_p, false_alarm, published_p
from bomfit.report.tables.paper_rows import MARSDEN, Row
from bomfit.report.tables.text_table import Group, TextTable

_UNIT_AU_DAY2 = 1e-10
_UNITS = "Accelerations are in 1e-10 au/d², and poles in ICRF degrees."
_LABELS = {"C0": "C0", "ra_deg": "RA", "dec_deg": "Dec", "A1": "A1", "A2": "A2", "A3": "A3"}
_MARSDEN_TERMS = MARSDEN.split("+")
_VERDICTS_LEGEND = (
    "The odds are those of gas with sunlight, against sunlight alone. "
    "A1, A2 and A3 are in au/d², fitted together. All allow for the errors that observations share."
)
_FITS_LEGEND = (
    f"{_UNITS} A difference is ours minus the paper's, in the paper's σ, at the nearer end of the spin axis. "
    "A row is reproduced if its data are real and every difference is within 1σ. "
    "The paper had JPL's data and weights, so only differences of χ² between models compare."
)
_TEST_LEGEND = (
    "False alarm: how often noise alone gains as much, by Monte Carlo. "
    f"Below {DETECTED_BELOW:g} is a detection. "
    "The p-value is computed as in the paper, from the χ² distribution with a degree of freedom for each "
    "added parameter, which does not hold here: at C0 = 0 there is no pole."
)
_OTHERS_LEGEND = f"{_UNITS} Δχ² and the Monte Carlo false-alarm probability are against the null model."


def paper_tables(rows: list[Row]) -> list[TextTable]:
    """The table of verdicts and then those of poles, without any that is empty."""
    return [table for table in (verdict_table(rows), *pole_tables(rows)) if table.groups]


def pole_tables(rows: list[Row]) -> list[TextTable]:
    """The paper's fits, its test of 2003 RM and the other objects. Each row is in one of them."""
    fits = [row for row in rows if row.paper and row.paper.parameters]
    tests = [row for row in rows if row.paper and not row.paper.parameters]
    others = [row for row in rows if not row.paper]
    return [table for table in (_fits(fits), _tests(tests), _others(others)) if table.groups]


def verdict_table(rows: list[Row]) -> TextTable:
    """A line for each row that has a verdict, the most remarkable first."""
    header = ["Object", "Data", "Verdict", "False alarm", "Odds of gas", *_MARSDEN_TERMS]
    judged = [(row, row.verdict) for row in rows if row.verdict]
    judged.sort(key=lambda pair: (FINDINGS.index(pair[1].finding), pair[1].false_alarm_probability))
    groups = [Group(row.key, [_verdict_line(row, verdict)]) for row, verdict in judged]
    return TextTable(
        "Is there an acceleration, and what can cause it?", header, groups, (0, 1, 2), _VERDICTS_LEGEND
    )


def _verdict_line(row: Row, verdict: Verdict) -> list[str]:
    found = verdict.quotable_accelerations
    terms = [scientific(found[name]) if name in found else "" for name in _MARSDEN_TERMS]
    return [
        row.name,
        row.label,
        verdict.heading.lower(),
        probability_text(verdict.false_alarm_probability),
        "" if (odds := verdict.log10_odds_beyond_sunlight) is None else odds_text(odds),
        *terms,
    ]


def _number(value: float | None, style: str = "z.1f") -> str:
    return "" if value is None else format(value, style)


def _fits(rows: list[Row]) -> TextTable:
    names = [name for name in _LABELS if any(row.paper and name in row.paper.parameters for row in rows)]
    header = ["Object", "Data", "Model", *map(_LABELS.__getitem__, names), "χ²", f"χ² {MARSDEN}"]
    groups = [Group(row.key, _fit_lines(row, names), row.notes) for row in rows]
    title = "Balanced outgassing: our fits beside those of Taylor et al. 2024"
    return TextTable(title, [*header, "Remark"], groups, (0, 1, 2, len(header)), _FITS_LEGEND)


def _fit_lines(row: Row, names: list[str]) -> list[list[str]]:
    ours = [*_estimates(row.parameters, names), _number(row.chi2), _number(row.marsden_chi2)]
    lines = [[row.name, row.label, row.model, *ours, row.agreement]]
    if paper := row.paper:
        theirs = [_as_published(name, paper.parameters.get(name)) for name in names]
        lines.append(
            ["paper", "", "", *theirs, *(_number(paper.chi2.get(m)) for m in (row.model, MARSDEN)), ""]
        )
    if differences := row.differences:
        sigmas = [f"{differences[name]:+z.2f}σ" if name in differences else "" for name in names]
        lines.append(["difference", "", "", *sigmas, "", "", ""])
    return lines


def _tests(rows: list[Row]) -> TextTable:
    header = ["Object", "Data", "Model", "Null", "Δχ²", "False alarm", "p (χ² distribution)", "Remark"]
    groups = [Group(row.key, _test_lines(row), row.notes) for row in rows]
    return TextTable(
        "Does balanced outgassing add to a transverse force?", header, groups, (0, 1, 2, 3, 7), _TEST_LEGEND
    )


def _test_lines(row: Row) -> list[list[str]]:
    test, paper = row.significance, row.paper
    p_value = chi2_distribution_p(test.delta_chi2, row.model, test.null_model) if test else None
    lines = [[row.name, row.label, row.model, *_significance(test), _number(p_value, ".2g"), row.agreement]]
    if paper and paper.null_model:
        theirs = [paper.null_model, _number(paper.delta_chi2, "g"), "", _number(published_p(paper), ".2g")]
        lines.append(["paper", "", "", *theirs, ""])
    return lines


def _others(rows: list[Row]) -> TextTable:
    names = [name for name in _LABELS if any(name in row.parameters for row in rows)]
    header = ["Object", "Data", "Model", *map(_LABELS.__getitem__, names), "χ²", f"χ² {MARSDEN}"]
    words = (0, 1, 2, len(header), len(header) + 3)
    groups = [Group(row.key, [_other_line(row, names)], row.notes) for row in rows]
    title = "Other objects, with no published pole: the most significant first"
    return TextTable(title, [*header, "Null", "Δχ²", "False alarm", "Remark"], groups, words, _OTHERS_LEGEND)


def _other_line(row: Row, names: list[str]) -> list[str]:
    numbers = [*_estimates(row.parameters, names), _number(row.chi2), _number(row.marsden_chi2)]
    return [row.name, row.label, row.model, *numbers, *_significance(row.significance), row.agreement]


def _significance(test: Significance | None) -> list[str]:
    return [test.null_model, _number(test.delta_chi2), false_alarm(test)] if test else ["", "", ""]


def _estimates(parameters: Parameters, names: list[str]) -> list[str]:
    return [plus_minus(parameters[name], _unit(name)) if name in parameters else "" for name in names]


def _as_published(name: str, estimate: Estimate | None) -> str:
    """With the sigma's digits and no more."""
    if estimate is None:
        return ""
    sigma = f"{estimate.sigma / _unit(name):g}"
    return f"{estimate.value / _unit(name):.{len(sigma.partition('.')[2])}f} ± {sigma}"


def _unit(name: str) -> float:
    return 1.0 if name.endswith("_deg") else _UNIT_AU_DAY2
