"""The manual's examples run, on what `bomfit demo` leaves, and its links lead somewhere."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import bomfit
from bomfit.cli import main
from bomfit.config import load_config
from bomfit.report.terminal.fit import describe

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (language, code) in enumerate(
        re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S), start=1
    )
]


def run(arguments):
    ran = CliRunner(catch_exceptions=False).invoke(main, arguments)
    assert ran.exit_code == 0, ran.output
    return ran.stdout


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder, run(["demo", f"--out={folder}"])


def test_the_demo_shows_the_truth_beside_its_answer(demo):
    folder, answer = demo
    assert answer.startswith("SIMULATED") and re.search(r"^bom\+sunlight .*\n  truth .*C0", answer, re.M)
    low, high = map(float, re.search(r"Outgassing +C0 \S+ \(68% from (\S+) to (\S+)\)", answer).groups())
    assert "2010 VL65: BEYOND SUNLIGHT" in answer and 0.8 * low < 2e-9 < 1.2 * high
    assert (folder / "2010VL65/map-bom.png").exists()


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_an_example_runs(language, code, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(demo[0], "results/demo")
    if language == "python":
        exec(code, {})
    elif language == "toml":
        Path("example.toml").write_text(code, encoding="utf-8")
        load_config(Path("example.toml"))
    else:
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            assert program == "bomfit"
            run(arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.is_file(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_every_warning_code_is_explained():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("bomfit/**/*.py"))
    codes = set(re.findall(r'CodedWarning\(\s*"(\w+)"', source))
    page = (ROOT / "docs/warnings.md").read_text(encoding="utf-8")
    assert len(codes) > 30 and [code for code in codes if f"`{code}`" not in page] == []


@pytest.mark.parametrize(("page", "name"), [("README.md", "2010 RF12"), ("docs/dark-comet.md", "2003 RM")])
def test_a_verdict_that_is_shown_is_what_the_terminal_prints(shared, page, name):
    result = bomfit.fit(name, data=shared / "objects", models=["gravity"]).result
    ours, odds = words_and_odds(describe(result).partition("\n\n")[0])
    shown, shown_odds = words_and_odds((ROOT / page).read_text(encoding="utf-8"))
    assert ours in shown and shown_odds == pytest.approx(odds, abs=0.3, rel=0.07)


def words_and_odds(text):
    """The odds are sampled, so their last digit may differ from one machine to another."""
    pattern, text = r"sunlight are (\S+) to ([\de]+)", " ".join(text.split())
    gas, sunlight = map(float, re.search(pattern, text).groups())
    return re.sub(pattern, "", text), math.log10(gas / sunlight)
