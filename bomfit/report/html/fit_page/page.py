"""Filling the template of fit.html."""

import base64
import struct
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from jinja2 import Template

from bomfit.core.errors import InputError
from bomfit.records.evidence import Without
from bomfit.records.outcome import Outcome
from bomfit.records.verdict import DETECTED_BELOW, probability_text
from bomfit.report.html.fit_page.chart_data import chart_data, share_text
from bomfit.report.html.fit_page.refitting import refit_command, refit_options
from bomfit.report.html.templating import load_template
from bomfit.report.terminal import details, others
from bomfit.report.terminal.quoting import exclusions_line, to_quote
from bomfit.report.text import for_a_file, plain_text

_HERE = Path(__file__).parent
_MOST_LISTED = 5


class Picture(NamedTuple):
    """A PNG image, and a few words on what it shows."""

    subject: str
    png: bytes

    @property
    def base64(self) -> str:
        """The image as a data URL holds it."""
        return base64.b64encode(self.png).decode()

    @property
    def size(self) -> tuple[int, ...]:
        """Width and height, in pixels."""
        return struct.unpack(">II", self.png[16:24])


def fit_page(
    outcome: Outcome, evidence: Picture | None, causes: Picture | None, maps: Mapping[str, Picture]
) -> bytes:
    """The content of fit.html. `causes` is the figure of gas or sunlight, and `maps` are by model."""
    result = outcome.result
    without = outcome.evidence().without if outcome.evidence else []
    with for_a_file():
        page = page_template().render(
            result=result,
            quoted=to_quote(result),
            exclusions=exclusions_line(result),
            evidence=evidence,
            causes=causes,
            maps=maps,
            heaviest=_heaviest(without) if result.shows_acceleration else [],
            detected_below=DETECTED_BELOW,
            refit=refit_command(result),
            chart=chart_data(outcome, without),
            observations=details.observations_line(result),
            models=details.model_table(result),
            footnotes=[*details.footnotes(result)],
            sections=plain_text(details.section_blocks(result)).strip("\n"),
            others=[(others.title_of(one), others.table_of(one), one.note) for one in result.others],
            others_key=others.OTHERS_KEY,
        )
    return page.encode(errors="replace")


def _heaviest(without: list[Without]) -> list[Without]:
    """Those whose loss costs the most. Observations that are a night and a station as well come once."""
    distinct = {tuple(group.rows): group for group in reversed(without)}.values()
    return sorted(distinct, key=lambda group: (-group.false_alarm_probability, -group.share))[:_MOST_LISTED]


@cache
def page_template() -> Template:
    """The template, with BokehJS and our own script in it. Raises InputError if Bokeh is not installed."""
    # Only Bokeh's JavaScript is used. Importing the package would take longer than a fit.
    if not (bokeh := find_spec("bokeh")) or not bokeh.origin:
        raise InputError("fit.html needs the package bokeh. Install it, or give --no-plots.")
    library = Path(bokeh.origin).parent / "server" / "static" / "js"
    return load_template(
        _HERE / "fit.html",
        [library / "bokeh.min.js", library / "bokeh-api.min.js", _HERE / "residuals.js"],
        probability=probability_text,
        share=share_text,
        refit_options=refit_options,
    )
