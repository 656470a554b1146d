"""report.html as a reader meets it. Sorting and filtering need Chromium, and skip without it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from msgspec.structs import replace

from bomfit.report.html.templating import load_template
from bomfit.store.report_file import write_report

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
VALUES = ["(2.0 ± 0.1)e-12", "", "(-7.4 ± 0.6)e-12", "0.73", "< 1e-12", "28 ± 15", "3e-10", "-9"]
PAGE = """{% extends "base.html" %}{% block title %}A page{% endblock %}{% block body %}
<table class="sortable"><thead><tr><th class="w">Name</th><th>Value</th></tr></thead>
{% for value in values %}<tbody class="group"><tr><td>rock {{ loop.index }}</td><td>{{ value }}</td></tr>
<tr><td>paper</td><td>0</td></tr></tbody>{% endfor %}</table>{% endblock %}"""
CLICKS = """
const names = () => document.querySelectorAll("tbody:not([hidden]) tr:first-child td:first-child");
const shown = () => [...names()].map((cell) => cell.textContent);
const seen = [shown()], box = document.querySelector("input");
for (const column of [1, 1, 1, 0, 0]) {
  document.querySelectorAll("th button")[column].click();
  seen.push(shown());
}
document.querySelector(".controls button").click();
seen.push(shown());
box.value = "ROCK e-12";
box.dispatchEvent(new Event("input"));
document.body.textContent = JSON.stringify([...seen, shown()]);
"""


def report_of(folder, result):
    (folder / result.object.replace(" ", "")).mkdir()
    (folder / result.object.replace(" ", "") / "result.json").write_bytes(result.to_json())
    return html.unescape(write_report(folder).read_text(encoding="utf-8"))


def test_the_verdict_comes_first_and_each_warning_once(tmp_path, demo_outcome):
    result = demo_outcome.result
    page = report_of(tmp_path, result)
    places = [page.index(text) for text in ("Verdicts: 1", result.verdict.text, "To quote", "Orbit under")]
    assert places == sorted(places) and "report.html" not in page
    assert result.warnings_about("bom"), "the paper's table has such a warning as a note"
    assert [page.count(warning) for warning in result.warnings] == [1] * len(result.warnings)


def test_a_folder_with_none_of_the_papers_objects_does_not_list_them(tmp_path, demo_outcome):
    page = report_of(tmp_path, replace(demo_outcome.result, object="2020 AA"))
    assert "1 object: 1 SIMULATED." in page and "2016 NJ33" not in page


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_table_sorts_by_value_and_filters_in_a_browser(tmp_path):
    (tmp_path / "template.html").write_text(PAGE)
    page = load_template(tmp_path / "template.html").render(values=VALUES + ["100"] * 100)
    # The page's own script must pass its policy. The clicks get in by a nonce.
    page = page.replace("script-src ", "script-src 'nonce-clicks' ")
    (tmp_path / "page.html").write_text(f'{page}<script nonce="clicks">{CLICKS}</script>', encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    command = [
        CHROMIUM,
        *flags.split(),
        f"--user-data-dir={tmp_path}/user",
        (tmp_path / "page.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
    seen = json.loads(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1])
    first, up, down, again, _, names_down, whole, found = (
        [int(n.split()[1]) for n in names] for names in seen
    )
    assert first == again == list(range(1, 101))
    assert up[:8] == [8, 3, 5, 1, 7, 4, 6, 9] and down[0] == 9 and 2 not in up + down
    assert names_down[:2] == [108, 107] and len(whole) == 108
    assert found == [5, 3, 1]
