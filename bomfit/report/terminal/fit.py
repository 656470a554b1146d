"""One result as a screen of text: the verdict, then the numbers to quote, then the details."""

from collections.abc import Iterator

from bomfit.records.results import Result
from bomfit.records.tabular.of_result import SIMULATED_BANNER
from bomfit.report.terminal.details import detail_blocks, summary_blocks
from bomfit.report.terminal.others import others_blocks
from bomfit.report.terminal.quoting import exclusions_line, to_quote
from bomfit.report.text import Block, Heading, filled, labelled, plain_text, printable


def fit_blocks(result: Result, details: bool = True) -> Iterator[Block]:
    """What `bomfit fit` prints on stdout. The warnings are not in it: they belong on stderr."""
    if result.simulated:
        yield filled(SIMULATED_BANNER)
    if verdict := result.verdict:
        text = f"{verdict.text} {exclusions_line(result)}".strip()
        yield from (Heading(f"{result.object}: {verdict.heading}"), filled(text, indent="  "), "")
        if (quoted := to_quote(result)).lines:
            yield from (Heading(filled(f"{quoted.title}:")), labelled(quoted.lines))
            yield from [filled(quoted.key, "  ")] * details + [""]
    if not details:
        yield from summary_blocks(result)
        return
    yield Heading(filled("The paper's method: each model's own best fit, with independent errors"))
    yield from detail_blocks(result)
    yield from (*others_blocks(result), "")


def describe(result: Result) -> str:
    """The verdict, the numbers to quote and the details, as plain text."""
    return plain_text(fit_blocks(result))


def describe_warnings(result: Result) -> str:
    """Each of the result's warnings as a paragraph."""
    return printable("\n".join(filled(f"Warning: {text}") for text in result.warnings))
