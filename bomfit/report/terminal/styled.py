"""Paragraphs and tables as rich sets them. They are passed as `Text`, so a user's [words] are no markup."""

from collections.abc import Iterable

from rich import box, cells, table
from rich.console import Console
from rich.text import Text

from bomfit.report.text import ALARMS, Block, Heading, Table, printable

_GAP = 2
_LEAST_WRAPPED = 32


def print_styled(blocks: Iterable[Block]) -> None:
    """Print on stdout, with headings in bold and alarms in red."""
    console = Console()
    for block in blocks:
        if isinstance(block, Table):
            _print_table(block, console.width)
        else:
            console.print(_text(block), soft_wrap=True)


def _text(words: str) -> Text:
    text = Text(printable(words), style="bold" if isinstance(words, Heading) else "")
    text.highlight_words(ALARMS, "red")
    return text


def _print_table(block: Table, screen_width: int) -> None:
    """Only a last column of words is wrapped. Rich would cut digits off to fit, so the rest may overrun."""
    header, *rows = block.cells()
    widths = [max(cells.cell_len(cell) for cell in column) for column in zip(header, *rows, strict=True)]
    needed = sum(widths) + _GAP * (len(widths) - 1)
    wraps = needed > screen_width and len(widths) - 1 in block.left and widths[-1] > _LEAST_WRAPPED
    if wraps:
        needed = max(screen_width, needed - widths[-1] + _LEAST_WRAPPED)
        rows = [
            [*row[:-1], _packed(row[-1], needed - sum(widths[:-1]) - _GAP * (len(widths) - 1))]
            for row in rows
        ]
    grid = table.Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for index, name in enumerate(header):
        grid.add_column(
            _text(name),
            justify="left" if index in block.left else "right",
            no_wrap=not (wraps and index == len(header) - 1),
            overflow="fold",
        )
    for row in rows:
        grid.add_row(*map(_text, row))
    Console(width=needed).print(grid)


def _packed(cell: str, width: int) -> str:
    """As many of a cell's values on each line as fit. Two spaces part the values."""
    lines: list[str] = []
    for value in cell.strip().split("  "):
        if lines and len(lines[-1]) + 2 + len(value) <= width:
            lines[-1] += f"  {value}"
        else:
            lines.append(value)
    return "\n".join(lines)
