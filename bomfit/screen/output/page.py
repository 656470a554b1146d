"""screen.html: the candidates and the checks as one file, with nothing to fetch."""

import base64
from pathlib import Path
from typing import Any

from bomfit.core.files import write_whole
from bomfit.records.estimate import two_digits
from bomfit.records.screens import ScreenRow
from bomfit.records.verdict import probability_text
from bomfit.report.html.templating import load_template
from bomfit.screen.output.null_check import TERMS
from bomfit.screen.output.overview import Q_LEVEL, Overview
from bomfit.store.report_file import page_in

PAGE_FILE = "screen.html"


def write_page(out: Path, overview: Overview, plots: bool) -> None:
    """Whole or not at all. Raises InputError."""
    filters: dict[str, Any] = {
        "probability": probability_text,
        "two_digits": _two_digits,
        "term": _term,
        "page_name": lambda folder: page.name if (page := page_in(out / folder)) else "",
    }
    text = load_template(Path(__file__).with_name(PAGE_FILE), **filters).render(
        title=out.resolve().name,
        overview=overview,
        plots=_plots(overview) if plots else None,
        terms=TERMS,
        q_level=Q_LEVEL,
    )
    write_whole(out / PAGE_FILE, text.encode(errors="replace"))


def _plots(overview: Overview) -> dict[str, str]:
    """As PNG in base 64."""
    from bomfit.report.plots import population  # only now: matplotlib is slow to import
    from bomfit.report.plots.images import figure_bytes

    simulated = overview.simulated > 0
    limits = overview.numbers("diameter_m"), overview.numbers("c0_high_95")
    ratios = {term: overview.numbers(term) for term in TERMS}
    figures = {
        "sizes": population.size_figure([*overview.candidates, *overview.doubtful], *limits, simulated),
        "nulls": population.null_figure(ratios, overview.numbers("false_alarm_probability"), simulated),
    }
    return {name: base64.b64encode(figure_bytes(figure)).decode() for name, figure in figures.items()}


def _two_digits(number: Any) -> str:
    return "" if number is None else two_digits(number)


def _term(row: ScreenRow, name: str) -> str:
    value, sigma = getattr(row, name), getattr(row, f"{name}_sigma")
    return "" if value is None else f"{value:.2e} ± {sigma:.1e}"
