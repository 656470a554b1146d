"""Putting measured figures into a page of the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from bomfit.files import write_whole


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def replace_section(page: Path, title: str, body: str) -> None:
    """The text under `## title`, up to the next such heading. A new title is added at the end."""
    section = f"## {title}\n\n{body}\n\n"
    pattern = re.compile(rf"^## {re.escape(title)}\n.*?(?=^## |\Z)", re.M | re.S)
    text, found = pattern.subn(lambda _: section, page.read_text(encoding="utf-8"))
    write_whole(page, (text if found else f"{text}\n{section}").rstrip() + "\n")
