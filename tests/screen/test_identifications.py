"""Arcs under several designations are one object, whichever file says so."""

import gzip

import pandas as pd
import pytest

from bomfit.config.lists.listed import Listed
from bomfit.core.errors import InputError
from bomfit.screen.identifications import Identifications
from bomfit.screen.orbit_lists import read_orbit_list
from tests.screen.screens import QUICK, rows, screen, sorted_out

PRIMARY, SECONDARY = (f"unpacked_{rank}_provisional_designation" for rank in ("primary", "secondary"))
TABLE = pd.DataFrame(
    {"id": [1, 2, 3], SECONDARY: ["2040 AA1", "2041 BC2", "2042 CD333"], PRIMARY: "2040 AA1"}
)
FORMS = {
    "ids.txt": b"K40A01AK41B02CK42CX3D\n",
    "dbl.txt": b"K40A01A  K41B02C  K42CX3D\r\n",
    "in a chain": b"K41B02CK42CX3D\nK40A01AK41B02C",
    "by hand": b"# mine\n2040 AA1 = 2041bc2 = K42CX3D\n",
    "csv": TABLE.to_csv(index=False).encode(),
    "csv.gz": gzip.compress(TABLE.to_csv(index=False).encode()),
    "spreadsheet": ("sep=;\n" + TABLE.to_csv(sep=";").upper()).encode("utf-16"),
    "packed": b"packed_primary_provisional_designation\tpacked_secondary_provisional_designation\n"
    b"K40A01A\tK41B02C\nK40A01A\tK42CX3D\nK40A01A\t\\N\n",
    "parquet": TABLE.to_parquet(),
}


def links(tmp_path, *contents):
    found, notes = Identifications(), []
    for content in contents:
        (tmp_path / "links").write_bytes(content)
        notes += found.read(tmp_path / "links")
    return found, notes


def arcs(tmp_path, *labels):
    record = "{:12}  C2020 01 {:02}.12345 10 01 30.12 +10 20 30.4          20.1 V      G96\n"
    (path := tmp_path / "arcs").write_text(
        "".join(record.format(name, n) for n, name in enumerate(labels, 1))
    )
    return path


def counts(inputs):
    return {
        name: sum(len(file.observations()) for file in files.astrometry) for name, files in inputs.items()
    }


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_links(form, tmp_path):
    found, notes = links(tmp_path, FORMS[form])
    names = map(found.principal, ["2040 AA1", "2041 BC2", "2042 CD333", "2043 EF4"])
    assert (list(names), notes) == (["2040 AA1"] * 3 + ["2043 EF4"], [])


@pytest.mark.parametrize(
    "numbered",
    [
        b"~08vZ K40A01A\n",
        b"~08vZ        K40A01A\n00001\n",
        b"~08vZ 1892 A K41B02C\n",
        f"permid,{PRIMARY}\n654321,2040 AA1\n".encode(),
    ],
)
def test_a_number_names_the_object_in_whatever_order_the_files_come(numbered, tmp_path):
    for contents in ((numbered, FORMS["ids.txt"]), (FORMS["ids.txt"], numbered)):
        found, notes = links(tmp_path, *contents)
        assert (found.principal("2042 CD333"), notes) == ("654321", [])


@pytest.mark.parametrize("row", [b"K43E04FK44?05G", b"K43E04F", b"some words", b"434 = 433"])
def test_a_bad_row_is_named_and_links_nothing(row, tmp_path):
    found, (note,) = links(tmp_path, row + b"\n" + FORMS["ids.txt"])
    assert (
        "line 1: " in note and found.principal("2041 BC2") == "2040 AA1" and found.principal("433") == "433"
    )


def test_a_table_whose_primary_column_is_empty_is_said_to_join_nothing(tmp_path):
    header = f"{PRIMARY},{PRIMARY.replace('primary', 'secondary')}\n"
    _, (note,) = links(tmp_path, f"{header},2041 BC2\n,2042 CD333\n".encode())
    assert "joins no arcs" in note


def test_one_odd_name_costs_none_of_the_rows_other_links(tmp_path):
    found, (note,) = links(tmp_path, b"K43E04FK44G05H\nK40A01AJ1?????K41B02C\n")
    assert "line 2: 'J1?????' is not" in note and found.principal("2041 BC2") == "2040 AA1"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FORMS["ids.txt"] + b"K43E04FK44G", "line 2: the file is cut short"),
        (FORMS["ids.txt"] + b"K43E04F", "line 2: the file is cut short"),
        (FORMS["csv"][:-12], "line 4: the file is cut short"),
        (FORMS["parquet"][:-9], "cannot be read as Parquet"),
        (b"provID,obsTime,ra,dec,stn\n", "file of observations"),
        (b"2040 AA1\n2041 BC2\n", "line 1: .* does not give two designations"),
        (b"1,2040 AA1,2041 BC2\n", "line 1: "),
        (b"00433   11.16  0.46 K1972  84.17190  178.83549\n", "list of orbits"),
        (b"", "holds no identifications"),
    ],
)
def test_a_cut_or_wrong_file_is_refused(content, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        links(tmp_path, content)


@pytest.mark.parametrize("name", [None, "2040 AA1", "2041 BC2"])
def test_the_arcs_are_joined_whichever_designation_is_listed(name, tmp_path):
    (ids := tmp_path / "ids.txt").write_bytes(FORMS["ids.txt"])
    path = arcs(tmp_path, "     K41B02C", "     K42CX3D", "     K40A01A", "     K43E04F")
    inputs, _ = sorted_out(tmp_path, path, listed=name and [Listed((name,))], identifications=[ids])
    assert counts(inputs) == ({name: 3} if name else {"2040 AA1": 3, "2043 EF4": 1})


def test_identifications_reach_a_number_that_only_the_records_give(tmp_path):
    (ids := tmp_path / "ids.txt").write_bytes(FORMS["ids.txt"])
    path = arcs(tmp_path, "     K42CX3D", "~08vZK41B02C")
    assert counts(sorted_out(tmp_path, path, listed=[Listed(("654321",))], identifications=[ids])[0]) == {
        "654321": 2
    }


def test_a_minor_planet_that_became_a_comet_is_one_object(tmp_path):
    path = arcs(tmp_path, "     K40A01A", "    PK40A01A", "     J98S02H", "    PJ98S02H", "~14NX")
    assert counts(sorted_out(tmp_path, path)[0]) == {"P/2040 AA1": 2, "1998 SH2": 3}


@pytest.fixture
def screened(shared, tmp_path):
    """Screens files of the reference data, and gives the rows and the summary in one line."""
    (tmp_path / "quick.toml").write_text(QUICK)

    def run(*words):
        given = [path if (path := shared / "cases/bulk" / word).is_file() else word for word in words]
        ran = screen(tmp_path / "out", *given, "--config", tmp_path / "quick.toml", "--workers=1")
        assert ran.exit_code == 0, ran.output
        return rows(tmp_path / "out"), " ".join(ran.output.split())

    return run


def test_a_lost_arc_is_warned_of_and_identifications_bring_it_back(screened, tmp_path):
    found, said = screened("linked-arcs.obs", "--orbits", "h-zero.orb")
    row = found["2010 RZ99"]
    assert {"arc_shorter_than_listed", "size_ignored"} <= set(row["warnings"].split())
    assert "No --identifications were given" in said and "(2010 RZ99) the files hold far fewer" in said

    (tmp_path / "ids.txt").write_text("K10R99ZK22Q99Z\n")
    found, said = screened(
        "linked-arcs.obs", "--orbits", "h-zero.orb", f"--identifications={tmp_path}/ids.txt"
    )
    row = found["2010 RZ99"]
    assert (
        row["status"] == "candidate" and float(row["arc_days"]) > 4300 and 5 < float(row["diameter_m"]) < 10
    )
    assert "identifications" not in said and "arc_shorter" not in row["warnings"]


def test_the_lists_other_designations_and_the_primary_designation_join_arcs(shared, tmp_path):
    cases = shared / "cases/bulk"
    inputs, _ = sorted_out(
        tmp_path, cases / "linked-arcs.obs", listed=read_orbit_list(cases / "linked-arcs.orb")
    )
    assert counts(inputs) == {"2010 RZ99": 349}
    assert counts(sorted_out(tmp_path, cases / "obs_sbn-secondary.csv")[0]) == {"2010 RF12": 349}


def test_labels_that_share_a_folders_name_get_two_folders(screened, tmp_path):
    found, _ = screened("same-folder.obs")
    assert found["myobj"]["folder"] == "myobj" != found["my obj"]["folder"]
    assert all(
        f'"{name}"' in (tmp_path / "out" / row["folder"] / "result.json").read_text()
        for name, row in found.items()
    )
