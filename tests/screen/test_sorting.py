"""Whatever the format and the order, an object gets the observations that reading the whole file gives it."""

import bz2
import gzip
import io
import json
import lzma
import random
import zipfile
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pytest
from astropy.table import Table

from bomfit.astrometry.reading import read_astrometry
from bomfit.config.lists.listed import Listed
from bomfit.core.errors import InputError
from bomfit.screen.sorting import bins, streams
from tests.screen.screens import sorted_out

NAMES = {"2040 AA1": ("", "2040 AA1"), "2040 AB2": ("", "2040 AB2"), "654321": ("654321", "2040 AC3")}
PACKED = {"2040 AA1": "     K40A01A", "2040 AB2": "     K40A02B", "654321": "~08vZK40A03C"}


@pytest.fixture(autouse=True)
def little_room(monkeypatch):
    """So that even these files are read in many blocks, and flushed many times."""
    monkeypatch.setattr(bins, "HELD_BYTES", 2000)
    monkeypatch.setattr(streams, "_BLOCK_BYTES", 701)


def frame(seed=0):
    draw = random.Random(seed)
    rows = [
        {
            "permID": number or None,
            "provID": provisional,
            "obsTime": f"2020-01-{day:02}T0{draw.randrange(10)}:10:20.{draw.randrange(1, 10)}Z",
            "ra": round(draw.uniform(1, 359), 5),
            "dec": round(draw.uniform(-80, 80), 5),
            "stn": "G96",
            "rmsRA": draw.choice([None, 0.25]),
        }
        for number, provisional in NAMES.values()
        for day in range(1, 26)
    ]
    draw.shuffle(rows)
    return pd.DataFrame(rows)


def obs80_lines():
    return [
        f"{packed}  C2020 01 {day:02}.12345 10 {day:02} 30.12 +1{index} 20 30.4          20.1 V      G96"
        for index, packed in enumerate(PACKED.values())
        for day in range(1, 26)
    ]


def xml(table):
    records = (
        "<optical>\n" + "".join(f"  <{k}>{v}</{k}>\n" for k, v in row.dropna().items()) + "</optical>\n"
        for _, row in table.iterrows()
    )
    return f'<?xml version="1.0"?>\n<ades version="2022">\n{"".join(records)}</ades>\n'.encode()


def through_astropy(table, format):
    stream = io.StringIO() if format == "ascii.ecsv" else io.BytesIO()
    Table.from_pandas(table.drop(columns="permID")).write(stream, format=format)
    return stream.getvalue().encode() if format == "ascii.ecsv" else stream.getvalue()


FORMATS = {
    "obs80": lambda: "\n".join(random.Random(0).sample(obs80_lines(), 75)).encode(),
    "indented obs80": lambda: "".join(f"  {line}\r\n" for line in obs80_lines()).encode(),
    "Find_Orb's directives": lambda: "\n".join(["#toffset 2", *obs80_lines()]).encode(),
    "csv": lambda: frame().to_csv(index=False).encode(),
    "quoted csv": lambda: (
        frame().assign(remarks="a, b\nc").to_csv(index=False, quoting=1).encode("utf-8-sig")
    ),
    "utf-16": lambda: frame().to_csv(index=False, sep="\t").encode("utf-16"),
    "psv with two headings": lambda: (
        frame()[:30].to_csv(index=False, sep="|")
        + "# more\n"
        + frame().iloc[30:, ::-1].to_csv(index=False, sep="|")
    ).encode(),
    "xml": lambda: xml(frame()),
    "json": lambda: frame().to_json(orient="records").encode(),
    "ecsv": lambda: through_astropy(frame(), "ascii.ecsv"),
    "votable": lambda: through_astropy(frame(), "votable"),
    "parquet": lambda: frame().rename(columns=str.lower).to_parquet(row_group_size=20),
    "parquet with timestamps": lambda: (
        frame().assign(obsTime=lambda t: pd.to_datetime(t.obsTime)).to_parquet()
    ),
}


def observations(inputs):
    return [row for file in inputs.astrometry for row in file.observations().rows]


def alike(rows):
    return sorted(map(repr, rows))  # NaN equals nothing, but its text does


def assert_as_whole(path, content, tmp_path):
    whole = read_astrometry(content, str(path)).rows
    inputs, _ = sorted_out(tmp_path, path)
    assert len(whole) and {name: alike(observations(own)) for name, own in inputs.items()} == {
        name: alike(row for row in whole if row.designation == name)
        for name in {r.designation for r in whole}
    }


@pytest.mark.parametrize("format", FORMATS)
def test_each_object_gets_its_rows_with_their_lines(format, tmp_path):
    (path := tmp_path / "many").write_bytes(content := FORMATS[format]())
    assert_as_whole(path, content, tmp_path)


@pytest.mark.parametrize(
    "pattern",
    [
        "replies/esa-neocc/*.rwo",
        "replies/not-verbatim/sb_radar-433.json",
        "format-samples/obs80/wise-j4767.txt",
        "format-samples/radar/4179.xml",
    ],
)
def test_real_files_are_split_as_they_are_read(pattern, shared, tmp_path):
    content = b"".join(file.read_bytes() for file in sorted((shared / "reference").glob(pattern)))
    (path := tmp_path / "joined").write_bytes(content)
    assert_as_whole(path, content, tmp_path)


def zipped(content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.txt", content)
    return stream.getvalue()


def zstd(content):
    return pa.compress(content, "zstd", asbytes=True)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress, zipped, zstd])
def test_a_compressed_file_is_read_and_one_cut_short_is_refused(compress, tmp_path):
    (path := tmp_path / "many").write_bytes(packed := compress(content := FORMATS["csv"]()))
    assert_as_whole(path, content, tmp_path)
    path.write_bytes(packed[:-30])
    with pytest.raises(InputError, match=r"many: it is cut short or damaged"):
        sorted_out(tmp_path, path)


def test_the_order_of_rows_and_other_objects_do_not_change_an_objects_hash(tmp_path):
    hashes = []
    for table in (frame(), frame()[::-1].query("provID != '2040 AB2'")):
        (tmp_path / "many").write_text(table.to_csv(index=False))
        hashes.append(sorted_out(tmp_path, tmp_path / "many")[0]["654321"].astrometry[0].sha256)
    assert hashes[0] == hashes[1]


def test_second_lines_find_their_first_in_a_shuffled_file(tmp_path):
    lines = obs80_lines()
    for day in range(1, 9):
        start = f"     K40A01A  S2021 02 0{day}.12345 "
        lines += [f"{start}10 20 30.12 +10 20 30.4".ljust(77) + "C51"]
        lines += [f"{start.replace('S', 's')}1 - 5634.173{day} - 2466.2657 + 3038.3924".ljust(77) + "C51"]
    whole = read_astrometry("\n".join(lines).encode(), "").rows
    (path := tmp_path / "many").write_text("\n".join(random.Random(1).sample(lines, len(lines))))
    ours = observations(sorted_out(tmp_path, path)[0]["2040 AA1"])
    assert sum(row.observer_frame == "ICRF" for row in ours) == 8
    assert alike(replace(row, line=0, source="") for row in ours) == alike(
        replace(row, line=0) for row in whole if row.designation == "2040 AA1"
    )


@pytest.mark.parametrize("listed", [None, "654321", "2040 AC3"])
def test_a_number_and_its_designation_are_one_object_whichever_is_listed(listed, tmp_path):
    """The rows that join the two come last, after the others have gone by."""
    lines = [line for line in obs80_lines() if line.startswith("~")]
    lines = (
        [f"     {line[5:]}" for line in lines[:10]]
        + [f"~08vZ       {line[12:]}" for line in lines[10:24]]
        + lines[24:]
    )
    (path := tmp_path / "many").write_text("\n".join(lines))
    inputs, _ = sorted_out(tmp_path, path, listed=listed and [Listed((listed,))])
    assert {name: len(observations(own)) for name, own in inputs.items()} == {listed or "654321": 25}


def test_a_longer_list_gets_what_a_shorter_one_dropped(tmp_path):
    (path := tmp_path / "many").write_bytes(FORMATS["parquet"]())
    for names in (["2040 AA1"], ["2040 AA1", "654321"], []):
        inputs, _ = sorted_out(tmp_path, path, listed=[Listed((name,)) for name in names])
        assert {name: len(observations(own)) for name, own in inputs.items()} == dict.fromkeys(
            names or NAMES, 25
        )


@pytest.mark.parametrize("write", [lambda t: t.to_csv(index=False).encode(), pd.DataFrame.to_parquet])
def test_unlinked_rows_of_obs_sbn_are_counted_and_left_out(write, tmp_path):
    table = frame().assign(status="P", trksub="abc").rename(columns=str.lower)
    table.loc[:4, ["status", "permid", "provid"]] = "I", None, None
    (path := tmp_path / "many").write_bytes(write(table))
    inputs, (note,) = sorted_out(tmp_path, path)
    assert inputs.keys() == NAMES.keys() and sum(len(observations(own)) for own in inputs.values()) == 70
    assert note.note.endswith("(status I): 5.")


@pytest.mark.parametrize(
    ("format", "mark"),
    [("obs80", b"\nCOM SIMULATED"), ("csv", b"# SIMULATED\n"), ("xml", b"<!-- SIMULATED -->")],
)
def test_a_mark_at_the_end_makes_every_object_simulated(format, mark, tmp_path):
    (path := tmp_path / "many").write_bytes(FORMATS[format]() + mark)
    inputs, _ = sorted_out(tmp_path, path)
    assert [row.simulated for own in inputs.values() for row in observations(own)] == [True] * 75


def test_a_damaged_record_costs_itself_and_many_cost_their_object(tmp_path):
    lines = obs80_lines()
    for index in (3, 30, 31, 32):
        lines[index] = lines[index].replace(" 30.12 ", " 3x.12 ")
    (path := tmp_path / "many").write_text("\n".join(lines))
    inputs, _ = sorted_out(tmp_path, path)
    table = inputs["2040 AA1"].astrometry[0].observations()
    assert len(table) == 24 and [w.code for w in table.warnings if "many, line 4:" in w] == [
        "record_left_out"
    ]
    with pytest.raises(InputError, match=r"many, line 32: "):
        observations(inputs["2040 AB2"])
    assert len(observations(inputs["654321"])) == 25


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: FORMATS["xml"]()[:-200], r"line \d+: the XML is cut short"),
        (lambda: FORMATS["parquet"]()[:-20], "cannot be read as Parquet"),
        (lambda: FORMATS["csv"]()[:-30], "line 76: the file is cut short"),
        (lambda: "\n".join(obs80_lines())[:-72].encode(), "line 75: the file is cut short"),
        (lambda: "\n".join(obs80_lines())[:-9].encode("utf-16"), "line 75: the file is cut short"),
        (lambda: through_astropy(frame(), "ascii.ecsv")[:-30], "the file is cut short"),
        (lambda: frame().astype({"ra": "float32"}).to_parquet(), "too few digits"),
    ],
)
def test_damage_that_could_shorten_any_arc_stops_the_screen(content, cause, tmp_path):
    (path := tmp_path / "many").write_bytes(content())
    with pytest.raises(InputError, match=cause):
        sorted_out(tmp_path, path)


def test_a_huge_file_of_something_else_is_refused_unread(tmp_path, monkeypatch):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(10**10)  # it takes no room on the disk
    monkeypatch.delattr(streams.Source, "sha256")
    _, (note,) = sorted_out(tmp_path, path)
    assert "is over 100 MB" in note.fault


def test_a_stray_quotation_mark_costs_one_row(tmp_path):
    (path := tmp_path / "many").write_bytes(FORMATS["csv"]().replace(b",G96", b',"G96', 1))
    inputs, _ = sorted_out(tmp_path, path)
    tables = [files.astrometry[0].observations() for files in inputs.values()]
    assert sorted(map(len, tables)) == [24, 25, 25]
    assert [warning[-70:] for table in tables for warning in table.warnings if "line 2: " in warning]


def test_a_last_cell_that_may_be_cut_is_noted(tmp_path):
    text = frame().drop(columns="rmsRA")[["provID", "obsTime", "stn", "ra", "dec"]].to_csv(index=False)
    (path := tmp_path / "many").write_text(text[:-4])
    _, (note,) = sorted_out(tmp_path, path)
    assert "may be cut short" in note.note


@pytest.mark.parametrize("write", [lambda t: t.to_csv(index=False).encode(), pd.DataFrame.to_parquet, xml])
def test_a_tracklets_label_is_not_a_number(write, tmp_path):
    table = frame().assign(provID=None, permID=["100001"] * 30 + [None] * 45, trkSub="A0001")
    (path := tmp_path / "many").write_bytes(write(table))
    inputs, _ = sorted_out(tmp_path, path)
    assert {name: len(observations(files)) for name, files in inputs.items()} == {
        "100001": 30,
        "trkSub A0001": 45,
    }


def test_a_file_of_something_else_is_noted(tmp_path):
    (tmp_path / "notes").write_text("Nothing to see")
    (tmp_path / "reply").write_text(json.dumps(frame().to_dict("records"))[:-50])
    _, notes = sorted_out(tmp_path, tmp_path / "notes", tmp_path / "reply")
    assert [(bool(note.note), bool(note.fault)) for note in notes] == [(True, False), (False, True)]
