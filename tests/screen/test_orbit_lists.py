import gzip
import io
import itertools
import json
import random

import numpy as np
import pytest
from skyfield.api import load
from skyfield.constants import GM_SUN_Pitjeva_2005_km3_s2
from skyfield.data import mpc

from bomfit.astrometry.listing import Listing
from bomfit.config.lists.bad_rows import BadRows
from bomfit.config.lists.reading import read_objects
from bomfit.core.designations import to_columns
from bomfit.core.errors import InputError
from bomfit.core.orbit import state_from_elements
from bomfit.screen.orbit_lists import read_orbit_list

HEADING = "full_name,pdes,H,diameter,epoch,e,a,i,om,w,ma"


def listed(tmp_path, content, notes=None):
    (tmp_path / "orbits").write_bytes(content if isinstance(content, bytes) else content.encode())
    return list(read_orbit_list(tmp_path / "orbits", notes))


def mpcorb_line(draw, name, readable):
    """Of a SYNTHETIC orbit."""
    anomaly, peri, node = (draw.uniform(0, 360) for _ in range(3))
    a = draw.uniform(0.6, 40)
    epoch = f"K{draw.randrange(30):02}{draw.choice('159AC')}{draw.choice('19AS')}"
    return (
        f"{to_columns(name).strip():7} 21.50  0.15 {epoch} {anomaly:9.5f}  {peri:9.5f}  {node:9.5f}  "
        f"{draw.uniform(0, 170):9.5f}  {draw.uniform(0, 0.95):9.7f} {0.9856076686 / a**1.5:11.8f} {a:11.7f}"
    ).ljust(166) + f"{readable:28}20240101\n"


def test_mpcorb_lines_put_objects_where_skyfield_does(tmp_path):
    draw = random.Random(0)
    lines = "".join(mpcorb_line(draw, f"2040 AA{n}", f"2040 AA{n}") for n in range(1, 21))
    ours = listed(
        tmp_path, gzip.compress(f"THE ORBITS\n\nDes'n     H     G\n{'-' * 160}\n{lines}\n".encode())
    )
    assert [one.designations for one in ours] == [(f"2040 AA{n}",) for n in range(1, 21)]
    scale = load.timescale(builtin=True)
    for one, (_, row) in zip(
        ours, mpc.load_mpcorb_dataframe(io.BytesIO(lines.encode())).iterrows(), strict=True
    ):
        theirs = (
            mpc.mpcorb_orbit(row, scale, GM_SUN_Pitjeva_2005_km3_s2).at(scale.tt_jd(2460000.5)).position.au
        )
        assert np.linalg.norm(state_from_elements(one.elements, 2460000.5)[:3] - theirs) < 1e-6
        assert one.listing.absolute_magnitude == 21.5


def test_a_numbered_line_keeps_its_designation(tmp_path):
    draw = random.Random(0)
    lines = mpcorb_line(draw, "654321", "(654321) 2040 AC3") + mpcorb_line(draw, "433", "   (433) Eros")
    assert [one.designations for one in listed(tmp_path, lines)] == [("654321", "2040 AC3"), ("433",)]


def test_jpls_csv_and_json_give_the_same(tmp_path):
    cells = [
        [
            "   433 Eros (A898 PA)",
            "433",
            "10.4",
            "16.84",
            "2460000.5",
            ".22",
            "1.46",
            "10.8",
            "304",
            "179",
            "0",
        ],
        ["     C/2040 J3 (ATLAS)", "2040 J3", None, None, "2460000.5", None, None, None, None, None, None],
    ]
    text = "\n".join([HEADING, *(",".join(f'"{cell}"' if cell else "" for cell in row) for row in cells)])
    eros, comet = listed(tmp_path, text)
    assert listed(tmp_path, json.dumps({"fields": HEADING.split(","), "data": cells})) == [eros, comet]
    assert (eros.designations, eros.listing.diameter_km) == (("433", "A898 PA"), 16.84)
    assert eros.elements == pytest.approx((1.46 * 0.78, 0.22, 10.8, 304, 179, 2460000.5))
    assert (comet.designations, comet.starting_orbit()) == (("C/2040 J3",), None)


EROS = "433 Eros (A898 PA),433,10.4,16.84,2460000.5,.22,1.46,10.8,304,179,0"


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADING}\n{EROS}".replace(",", ";"),
        f"{HEADING}\n{EROS}".replace(",", "\t"),
        f"sep=;\n{HEADING}\n{EROS}".replace(",", ";"),
        f"{HEADING.upper()}\n{EROS}",
        f"{HEADING.lower().replace('_', ' ')}\n{EROS}",
        f"{HEADING},Q\n{EROS},1.78",
        f"{HEADING}\n{EROS}".replace(",", ";").replace(".", ","),
        f"My targets\n\n{HEADING}\n{EROS}\n,,,\n",
        f"{HEADING}\n{EROS}".replace("pdes", "Designation"),
        f"{HEADING}\n{EROS}".replace("full_name,pdes", "designation,note").replace(",H,", ",H (mag),"),
        f"{HEADING}\n{EROS}".replace("diameter", "diameter_m").replace("16.84", "16840"),
    ],
)
def test_a_spreadsheets_copy_keeps_the_size_and_the_orbit(text, tmp_path):
    (eros,) = listed(tmp_path, text)
    assert (eros.designations, eros.listing.size()) == (("433", "A898 PA"), (10.4, 16840, ()))
    assert eros.elements == pytest.approx((1.46 * 0.78, 0.22, 10.8, 304, 179, 2460000.5))


def test_jpls_real_csv_gives_names_and_h_but_no_epoch(shared):
    found = list(read_orbit_list(shared / "truth/sbdb-nongrav-asteroids.csv"))
    assert (found[0].designations, found[0].listing.absolute_magnitude) == (("1566", "1949 MA"), 16.51)
    assert len(found) == 279 and not any(one.elements for one in found)


def test_a_plain_list_chooses_objects(tmp_path):
    assert [one.designations[0] for one in listed(tmp_path, "# mine\n2040aa1\n433\n")] == ["2040 AA1", "433"]


@pytest.mark.parametrize("name", ["2010 rf12", "2010 RF12 (faint)", "2040 J3", "(2010 RF12)"])
def test_a_year_is_never_taken_for_a_number(name, tmp_path):
    for heading in ("full_name", "designation"):
        found = listed(tmp_path, f"{heading},H\n{name},20\n433,10\n")
        assert not {"2010", "2040"} & {name for one in found for name in one.designations}


def test_a_row_never_joins_two_numbers(tmp_path):
    assert listed(tmp_path, "full_name,pdes\n90 Antiope,433\n")[0].designations == ("433",)


def test_a_list_keeps_what_equals_signs_join(tmp_path):
    assert listed(tmp_path, "2040 AA1 = K41B02C\n")[0].designations == ("2040 AA1", "2041 BC2")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",434,bright,,,,,,,,", "for '434', H 'bright' is not a number"),
        (",434,10,,60000,.2,1.4,10,3,1,0", "epoch 60000 is not between"),
        (",434,10,,2460000.5,1.2,1.4,10,3,1,0", "no small body has"),
        (",434,10,,2460000.5,.2,0,10,3,1,0", "for '434', no small body has a = 0"),
        (",434,10,,2460000.5,.2,NaN,10,3,1,0", "for '434', a 'NaN' is not a number"),
        (",434", "the row has 2 fields"),
        (',"434,10,,,,,,,,', "a quotation mark"),
        (",434\0,,,,,,,,,", "is not a designation"),
        (",../x,,,,,,,,,", "'../x' is not a designation"),
        ("C/-146 P1,-146 P1,,,,,,,,,", "'-146 P1' is not a designation"),
    ],
)
def test_a_bad_row_is_named_and_costs_only_itself(row, message, tmp_path):
    found = listed(tmp_path, f"{HEADING}\n{row}\n{EROS}\n", notes := [])
    assert [one.designations[0] for one in found] == ["433"]
    assert len(notes) == 1 and "line 2: " in notes[0] and message in notes[0]
    with pytest.raises(InputError, match="line 2: "):
        listed(tmp_path, f"{HEADING}\n{row}\n")


def test_a_damaged_mpcorb_line_costs_only_itself(tmp_path):
    lines = [mpcorb_line(random.Random(n), f"43{n}", "") for n in range(4)]
    lines[0], lines[2] = lines[0][:30] + "x" + lines[0][31:], lines[2][:60] + "\n"
    found = listed(tmp_path, "".join(lines), notes := [])
    assert [one.designations[0] for one in found] == ["431", "433"]
    assert [note.partition(", line ")[2][:2] for note in notes] == ["1:", "3:"]


def test_a_list_that_stops_inside_a_line_is_refused(tmp_path):
    first, second = (mpcorb_line(random.Random(n), f"2040 AA{n}", "") for n in (1, 2))
    for length in range(1, 202):
        with pytest.raises(InputError, match="line 2: the file is cut short"):
            listed(tmp_path, first + second[:length])
    with pytest.raises(InputError, match="line 3: the file is cut short"):
        listed(tmp_path, f"{HEADING}\n{EROS}\n{EROS[:30]}")
    with pytest.raises(InputError, match="not a whole reply"):
        listed(tmp_path, '{"fields": ["pdes"], "data": [["4')


def test_a_last_cell_that_may_be_cut_is_noted(tmp_path):
    listed(tmp_path, "designation,H\n2040 AA1,28.42\n2040 AA2,2", notes := [])
    assert "may be cut short" in notes[0]


@pytest.mark.parametrize(
    "line",
    [
        "     K40A01A  C2020 01 01.12345 10 01 30.12 +10 20 30.4          20.1 V      G96",
        "provID,obsTime,ra,dec,stn",
        '<?xml version="1.0"?>',
        "PAR1\0\0",
    ],
)
def test_observations_are_refused_at_the_first_line_of_an_endless_file(line):
    with pytest.raises(InputError, match="x, line 1: this is "):
        read_objects(itertools.repeat(line), BadRows("x"))


def test_an_endless_file_of_anything_else_is_soon_refused():
    with pytest.raises(InputError, match=r"line 1: .* Most of the file's other rows"):
        list(read_objects(itertools.repeat("12.5 * 13.5"), BadRows("x")))


@pytest.mark.parametrize("column", ["H", "diameter"])
@pytest.mark.parametrize("mark", ["0", "0.00", "99.99", "99", "-1", "-9.99", "9999"])
def test_a_placeholder_is_no_size(column, mark, tmp_path):
    (one,) = listed(tmp_path, f"designation,{column}\n2040 AA1,{mark}\n")
    h, diameter_m, (warning,) = one.listing.size()
    assert (h, diameter_m, warning.code) == (None, None, "size_ignored")


def test_the_mpcs_extended_files_give_the_other_designations_and_the_arc(tmp_path):
    line = mpcorb_line(random.Random(0), "654321", "(654321) Invented").rstrip()
    line = (
        f"{line[:117]}  349   3 2010-2022{line[136:]} 2457513.61000 1892 A     2040 AC3   2041 BD444 2040 P-L"
    )
    row = {"Number": "(654321)", "Name": "Invented", "Principal_desig": "2040 AC3", "H": 21.5, "Num_obs": 349}
    row |= {"Other_desigs": ["2041 BD444", "2040 P-L"], "Arc_years": "2010-2022", "Last_obs": "2024-01-01"}
    for content in (line + "\n", json.dumps([row])):
        (one,) = listed(tmp_path, content)
        assert one.designations == ("654321", "2040 AC3", "2041 BD444", "2040 P-L")
        assert one.listing == Listing(21.5, None, 349, 4749)  # from the last day of 2010


def test_the_mpcs_comets_are_where_skyfield_puts_them(shared):
    path, scale = shared / "cases/bulk/comet-elements.txt", load.timescale(builtin=True)
    ours = list(read_orbit_list(path))
    assert [one.designations for one in ours] == [("2P",), ("C/2023 A3",)]
    with path.open("rb") as file:
        for one, (_, row) in zip(ours, mpc.load_comets_dataframe(file).iterrows(), strict=True):
            theirs = mpc.comet_orbit(row, scale, GM_SUN_Pitjeva_2005_km3_s2).at(scale.tt_jd(2461000.5))
            assert (
                np.linalg.norm(state_from_elements(one.elements, 2461000.5)[:3] - theirs.position.au) < 1e-6
            )
            assert one.listing.absolute_magnitude is None


@pytest.mark.parametrize(("name", "count"), [("NEA-2019.txt.gz", 20_060), ("sbdb-query-100.json", 100)])
def test_real_lists_are_read_whole(shared, name, count):
    found = list(read_orbit_list(shared / "cases/bulk" / name, notes := []))
    assert (len(found), notes) == (count, []) and all(
        one.elements and one.listing.observations for one in found
    )
