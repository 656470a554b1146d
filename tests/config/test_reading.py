import datetime
import re
from pathlib import Path

import pytest

import bomfit
from bomfit.config import Config, load_config, load_objects
from bomfit.core.errors import InputError
from bomfit.records.catalogue import lookup

LAYERED = """
step_deg = 2
until = 2022-12-31
[error_model]
timing_sigma_s = 3
adopt = ["sigmas"]
rules = [{ action = "exclude", stations = ["703"] }]

[objects.K03R00M]
until = 2018-12-31
error_model.radar = false
error_model.adopt = ["biases"]
error_model.rules = [{ action = "allow", since = 2018-01-01 }]
"""


def test_each_layer_overrides_those_before_it(write):
    config = load_config(write(LAYERED))
    own = config.settings_for(lookup("523599"), {"step_deg": 5, "error_model": {"debias": False}})
    assert (own.step_deg, own.until) == (5, datetime.date(2018, 12, 31))
    assert (own.error_model.timing_sigma_s, own.error_model.radar, own.error_model.debias) == (
        3,
        False,
        False,
    )
    assert own.error_model.adopt == ("biases",)
    assert "bom+A2" in own.models  # from the catalogue

    other = config.settings_for(lookup("433"))
    assert (other.step_deg, other.until, other.error_model.radar) == (2, datetime.date(2022, 12, 31), True)


def test_an_objects_rules_follow_the_common_ones(write):
    config = load_config(write(LAYERED))
    for name, actions in (("2003 RM", ["exclude", "allow"]), ("433", ["exclude"])):
        assert [rule.action for rule in config.settings_for(lookup(name)).error_model.rules] == actions


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_saved_on_windows_read_the_same(write, encoding):
    saved = write(f"# Vereš{LAYERED}".replace("\n", "\r\n"), "windows.toml", encoding)
    entry = lookup("2003 RM")
    assert load_config(saved).settings_for(entry) == load_config(write(LAYERED)).settings_for(entry)


def test_a_code_page_is_not_guessed(write):
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        load_objects(write("433\nŠteins", "list.txt", "cp1250"))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_table_gives_the_column_with_the_best_heading(write, separator):
    table = 'name,H,pdes\n"Eros, the first",10.4,433\n,28.4,"2010 RF12"\n,,\n'.replace(",", separator)
    assert list(load_objects(write(table, "query.csv")).objects) == ["433", "2010 RF12"]


def test_paths_are_relative_to_the_config_and_those_of_the_api_to_the_caller(write, tmp_path, monkeypatch):
    weights = write("sigma_arcsec\n1", "mine.csv")
    write('error_model.weights_table = "mine.csv"')
    monkeypatch.chdir(tmp_path.parent)
    from_file = load_config(Path(tmp_path.name, "run.toml")).settings_for(lookup("433"))
    given = {"error_model": {"weights_table": Path(tmp_path.name, "mine.csv")}}
    assert from_file == Config().settings_for(lookup("433"), given)
    assert from_file.error_model.weights_table == str(weights.resolve())


def test_a_result_reruns_to_the_same_fingerprint(write, simulated_data, tmp_path, monkeypatch):
    write("sigma_arcsec\n0.7", "mine.csv")
    config = write("""
        models = ["A3"]
        force_law = 3
        stations.X01 = { longitude_deg = 1, latitude_deg = 2 }
        [error_model]
        weights_table = "mine.csv"
        rules = [{ sigma_arcsec = [1, 2], since = 2022-01-01, until = 2022-12-31T10:00:00.5+02:00 }]
    """)
    first = bomfit.fit("2010 RF12", config=config, data=simulated_data, out=tmp_path, plots=False).result
    monkeypatch.chdir(simulated_data)
    again = bomfit.fit("2010 RF12", config=tmp_path / "2010RF12", data=simulated_data).result
    assert (again.fingerprint, again.models) == (first.fingerprint, first.models)

    stored = tmp_path / "2010RF12/result.json"
    assert list(load_objects(stored).objects) == ["2010 RF12"]
    with pytest.raises(InputError, match="is a result for 2010 RF12, not for 2003 RM"):
        load_config(stored).settings_for(lookup("2003 RM"))
    with pytest.raises(InputError, match="give a TOML config"):
        load_objects(write("433", "list.txt"), stored)


def test_shipped_configs_are_found_by_name_unless_the_user_has_that_file(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(load_objects(Path("paper.toml")).objects) == 7
    assert len(load_objects(Path("configs/dark-comets.toml")).objects) == 14
    with pytest.raises(InputError, match=r"no file mine/paper\.toml.* are dark-comets\.toml, paper\.toml\.$"):
        load_objects(Path("mine/paper.toml"))
    write("objects = [433, '2010rf12']", "paper.toml")
    assert list(load_objects(Path("paper.toml")).objects) == ["433", "2010 RF12"]


def test_a_plain_list_takes_its_settings_from_a_config(write):
    listed = write(
        '"full_name"\r\n# near Earth\r\n"  433 Eros (A898 PA)",\r\n\r\n2003rm # A2\r\n', "neos.csv"
    )
    config = load_objects(listed, write(LAYERED + '[objects."1I"]'))
    assert list(config.objects) == ["433", "2003 RM"]
    assert [config.settings_for(lookup(name)).until.year for name in config.objects] == [2022, 2018]


@pytest.mark.parametrize(
    ("listed", "settings", "words"),
    [
        ("2020 AB1 =", None, "line 1: '' is not a designation"),
        ("PK\x03\x04\0\0", None, "line 1: .* plain text"),
        ("# nothing yet", None, "names no objects"),
        ("step_deg = 2", None, "names no objects"),
        ("objects = [433]", "", "is itself a config"),
        ("433\n1I", "designations = ['2021 UA12']", "sets designations for all objects"),
        ("433", "2003 RM", "line 1: this is not TOML"),
    ],
)
def test_a_bad_batch_is_refused(write, listed, settings, words):
    with pytest.raises(InputError, match=words):
        load_objects(write(listed, "list.txt"), None if settings is None else write(settings))


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("433\n\n00433", "line 3: '433' is the same object as '433'"),
        ("433\n2010 RF12, 2003 RM", "line 2: .* several columns"),
        ("433 = 2021 CD2\n2021 CD2", "line 2: .* is the same object"),
        ("sep=,\npdes,H\n433,10\nTotal,10", "line 4: 'Total' is not a designation"),
        ("433\n10.4", "line 2: '10.4' is not a designation"),
        ('"2010 RF12\n433', "line 1: a quotation mark"),
        ("433\n../up", "line 2: .* not a designation"),
        ("2003 RM\npdes\n433", "line 1: .* above the heading"),
        ("pdes,H\n433,10\n,22", "line 3: '' is not a designation"),
    ],
)
def test_a_bad_row_of_a_list_is_named_and_left_out(write, listed, words):
    config = load_objects(write(listed, "list.txt"))
    assert (list(config.objects), config.rows_left_out) == (["433"], 1) and re.search(words, config.notes[0])


def test_a_table_keeps_its_h_unless_the_config_has_one(write):
    table = write(
        "My list\ndesignation;H\n433;10,4\n2003 RM;19,7\n1I;0\n2010 RF12;faint\n2010 VL65\n", "list.csv"
    )
    config = load_objects(table, write('[objects."2003 RM".body]\nabsolute_magnitude = 20'))
    found = [config.settings_for(lookup(name)).body.absolute_magnitude for name in config.objects]
    assert (found, config.rows_left_out, len(config.notes)) == ([10.4, 20, None, None, None], 0, 2)


def test_mpcorb_lines_are_a_list(shared):
    config = load_objects(shared / "cases/bulk/h-unknown.orb")
    assert config.objects == {"2010 RZ99": {"body": {"absolute_magnitude": 28.42}}, "1991 TZ99": {}}


def test_a_list_can_join_designations(write):
    config = load_objects(
        write("2010 VL65 = 2021 UA12\nK20A01B=2021cd2 = 2022 EF3 # linked\n433", "list.txt")
    )
    joined = {name: config.settings_for(lookup(name)).designations for name in config.objects}
    assert joined == {"2010 VL65": ("2021 UA12",), "2020 AB1": ("2021 CD2", "2022 EF3"), "433": ()}
