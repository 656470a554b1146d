"""Putting measured figures into a page of the manual."""

import re
from collections.abc import Iterable, Sequence
from importlib import import_module
from pathlib import Path

from bomfit.core.files import write_whole

DOCS = Path(__file__).parents[1] / "docs"


def rewrite_section(page: Path, module: str, with_targets: bool = True) -> int:
    """Rewrite a section from a module's docstring (a title, then the method) and its `figures()`.

    The targets are always printed, and go into the page only `with_targets`. Returns how many were missed.
    """
    check = import_module(module)
    title, method = str(check.__doc__).strip().split("\n\n", 1)
    rows = []
    for figure in check.figures():
        rows.append([*figure[:3], "no" if not figure.met else "yes" if figure.wanted else ""])
        print("  |  ".join(rows[-1]), flush=True)
    header = ["Quantity", "bomfit", "Target", "Met"][: 4 if with_targets else 2]
    replace_section(
        page, title, f"{method}\n\n{markdown_table(header, (row[: len(header)] for row in rows))}"
    )
    return sum(row[-1] == "no" for row in rows)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def replace_section(page: Path, title: str, body: str) -> None:
    """The text under `## title`, up to the next such heading. A new title is added at the end."""
    section = f"## {title}\n\n{body}\n\n"
    pattern = re.compile(rf"^## {re.escape(title)}\n.*?(?=^## |\Z)", re.M | re.S)
    text, found = pattern.subn(lambda _: section, page.read_text(encoding="utf-8"))
    write_whole(page, (text if found else f"{text}\n{section}").rstrip() + "\n")
