"""Sheets as LaTeX floats, to be read with \\input. They need no package."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import takewhile

from bomfit.report.tables.text_table import Group, TextTable

_OBJECTS_PER_FLOAT = 25
_LONGEST_NOTE = 600
_ADVICE = re.compile(
    r"(?<![\w-])--[a-z]|`|\bconfig\b|^(?:[:;,] )?(?:[Rr]un|[Tt]ry|[Ss]et|[Gg]ive|[Aa]dd|[Ss]ee) "
)
_COMMANDS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    # After \\, a bracket or a star would be read as its argument.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": "{`}",
    '"': "''",
    "±": r"$\pm$",
    "σ": r"$\sigma$",
    "χ": r"$\chi$",
    "Δ": r"$\Delta$",
    "²": "$^2$",
}


def latex_tables(tables: Sequence[TextTable]) -> str:
    return "% Written by bomfit table.\n" + "\n".join(part for table in tables for part in _floats(table))


def escaped(text: str) -> str:
    """Any text as itself, in ASCII. Accents are dropped, and other scripts become question marks."""
    characters = (_COMMANDS.get(character) or _ascii(character) for character in " ".join(text.split()))
    return "".join(characters).replace("--", "-{}-")


def _ascii(character: str) -> str:
    base = unicodedata.normalize("NFD", character)[0]
    return base if base.isascii() and base.isprintable() and base not in _COMMANDS else "?"


def _floats(table: TextTable) -> Iterator[str]:
    """A float cannot break across pages, and LaTeX holds only a few dozen of them back."""
    for start in range(0, len(table.groups), _OBJECTS_PER_FLOAT):
        part = table._replace(groups=table.groups[start : start + _OBJECTS_PER_FLOAT])
        yield "\\clearpage\n" + _float(part, " (continued)") if start else _float(part, "")


def _float(table: TextTable, suffix: str) -> str:
    alignment = "".join("l" if index in table.words else "r" for index in range(len(table.header)))
    facts = table._replace(groups=[group._replace(notes=_facts(group.notes)) for group in table.groups])
    notes = [note[:_LONGEST_NOTE] + "..." * (len(note) > _LONGEST_NOTE) for note in facts.notes()]
    legend = escaped(table.legend).replace("1e-10", "$10^{-10}$")
    lines = [
        r"\begin{table*}",
        rf"\caption{{{escaped(table.title + suffix)}}}",
        r"\smallskip\centering\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        " & ".join(map(escaped, table.header)) + r" \\ \hline",
        *(line for group in table.groups for line in _lines(group, table.words)),
        r"\hline",
        r"\end{tabular}",
        rf"\par\smallskip\raggedright {legend}",
        *(rf"\par {escaped(note)}" for note in notes),
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _facts(notes: Sequence[str]) -> list[str]:
    """The notes without their advice on running bomfit, which has no place in a paper."""
    kept = []
    for sentence in re.split(r"(?<=\.) +", " ".join(notes)):
        clauses = re.split(r"(?=[:;] |, (?:so|and|or) )", sentence)
        if fact := "".join(takewhile(lambda clause: not _ADVICE.search(clause), clauses)):
            kept.append(fact if fact == sentence else f"{fact}.")
    return kept


def _lines(group: Group, words: Sequence[int]) -> Iterator[str]:
    for index, line in enumerate(group.lines):
        cells = [escaped(cell) if column in words else _number(cell) for column, cell in enumerate(line)]
        yield r"\quad " * (index > 0) + " & ".join(cells) + r" \\"


def _number(cell: str) -> str:
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", escaped(cell).replace("$", ""))
    return f"${text}$" if text else ""
