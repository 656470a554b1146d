import pytest
from click.testing import CliRunner

from bomfit.cli import COMMANDS, main
from bomfit.report.terminal.fit import fit_blocks
from bomfit.report.text import filled, plain_text

NUMBERS = ["(6.3 ± 6.5)e-11", "C0 < 4.3e-11", "1 to 5", "7.1 m", "2010 RF12"]


@pytest.mark.parametrize("columns", range(40, 70))
def test_a_paragraph_fits_the_terminal_and_no_number_is_broken(monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = filled(" and then ".join(NUMBERS * 3))
    assert max(map(len, text.splitlines())) <= columns
    assert [text.count(number) for number in NUMBERS] == [3] * len(NUMBERS)


def test_a_default_fit_leaves_its_answer_on_the_screen(demo_outcome):
    short, long = (plain_text(fit_blocks(demo_outcome.result, details)) for details in (False, True))
    assert len(short.splitlines()) <= 25 < len(long.splitlines())
    assert all(f"\n{model} " in short for model in demo_outcome.result.models)


def test_help_mentions_the_verdict_and_cuts_off_no_summary():
    text = " ".join(CliRunner().invoke(main, ["--help"], terminal_width=60).output.split())
    assert "verdict" in text and "..." not in text.partition("Commands:")[2]
    assert all(f" {name} " in text for name in COMMANDS)
