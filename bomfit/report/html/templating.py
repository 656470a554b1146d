"""What bomfit's HTML pages share: one Jinja2 environment, and `base.html` with its style and script."""

import base64
import hashlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from bomfit.core.version import __version__
from bomfit.report.text import ALARMS, printable

_HERE = Path(__file__).parent


def load_template(
    path: Path, scripts: Sequence[Path] = (_HERE / "tables.js",), **filters: Callable[..., Any]
) -> jinja2.Template:
    """The template in this file, which may extend `base.html` and use these extra filters.

    Every value is escaped, and loses its control characters. `render` gives the page, and `generate` gives
    it piece by piece. The page holds the `scripts`, and a browser will run no other.
    """
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([path.parent, _HERE]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    texts = [script.read_text(encoding="utf-8") for script in scripts]
    digests = [base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in texts]
    environment.globals |= {"version": __version__, "scripts": [*map(Markup, texts)], "digests": digests}
    environment.filters |= {"url_part": _url_part, **filters}
    environment.tests["alarming"] = lambda text: any(alarm in text for alarm in ALARMS)
    return environment.get_template(path.name)


def _printable(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _url_part(name: str) -> str:
    return quote(name, safe="", errors="surrogateescape")
