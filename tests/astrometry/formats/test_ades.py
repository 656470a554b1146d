import numpy as np
import pytest
from astropy.coordinates import SkyCoord
from pytest import approx

from bomfit.astrometry.reading import read_astrometry
from bomfit.core.errors import InputError

OPTICAL = {
    "provID": "2010 VL65",
    "stn": "568",
    "obsTime": "2000-01-01T18:00:00.25Z",
    "ra": "90.00100",
    "dec": "60.00000",
}
RADAR = {"permID": "433", "trx": "253", "rcv": "251", "obsTime": "2000-01-01T18:00:00Z", "frq": "8560"}


def as_xml(record):
    fields = "".join(f"<{name}>{value}</{name}>" for name, value in record.items())
    kind = "radar" if "trx" in record else "optical"
    return f"<ades version='2022'>\n<{kind}>{fields}</{kind}></ades>"


def as_table(record, delimiter):
    return f"{delimiter.join(record)}\n{delimiter.join(record.values())}\n"


def read_text(text):
    return read_astrometry(text.encode(), "x")


@pytest.fixture(params=["xml", "|", ","])
def read(request):
    def read(base=OPTICAL, **fields):
        record = base | fields
        return read_text(as_xml(record) if request.param == "xml" else as_table(record, request.param))

    return read


def test_optical(read):
    (row,) = read(
        mode="ccd", prog="0F", astCat="Gaia3E", mag="21.5", band="G", sys="", pos1="",
        rmsRA="0.1", rmsDec="0.2", rmsCorr="-0.3", rmsTime="0.4",
        sigRA="0.5", sigDec="0.6", biasRA="0.07", biasDec="-0.08", selAst="d",
    ).rows  # fmt: skip
    assert (row.line, row.day_mjd, row.seconds_utc, row.ra_deg, row.dec_deg) == (
        2,
        51544,
        64800.25,
        90.001,
        60,
    )
    assert (row.mode, row.program, row.catalogue, row.magnitude, row.band) == ("CCD", "&", "X", 21.5, "G")
    assert (row.rms_ra_arcsec, row.rms_dec_arcsec, row.rms_correlation, row.rms_time_s) == (
        0.1,
        0.2,
        -0.3,
        0.4,
    )
    assert (row.adopted_sigma_ra_arcsec, row.adopted_sigma_dec_arcsec) == (0.5, 0.6)
    assert (row.adopted_bias_ra_arcsec, row.adopted_bias_dec_arcsec) == (0.07, -0.08)
    assert (row.adopted_rejection, row.superseded, row.observer_frame) == (True, False, "")


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, (0.01, 0.018, 0.036)),
        ({"dec": "60"}, (0.01, 0.018, 0.036)),
        ({"precTime": "10", "precRA": "6", "precDec": "60"}, (0.864, 45, 60)),
    ],
)
def test_precision(read, fields, expected):
    (row,) = read(**fields).rows
    assert (row.precision_time_s, row.precision_ra_arcsec, row.precision_dec_arcsec) == approx(expected)


@pytest.mark.parametrize(
    ("prog", "character"), [("02", "2"), ("0T", "_"), ("1V", "z"), ("1W", ""), ("%", "%")]
)
def test_program(read, prog, character):
    assert read(prog=prog).rows[0].program == character


@pytest.mark.parametrize("flag", ["X", "x", "True"])
def test_deprecated(read, flag):
    assert read(deprecated=flag).rows[0].superseded


@pytest.mark.parametrize(
    ("time", "expected"),
    [("2016-12-31T23:59:60.5Z", (57753, 86400.5)), ("2000-01-01T00:01:60.000Z", (51544, 120))],
)
def test_second_60(read, time, expected):
    (row,) = read(obsTime=time).rows
    assert (row.day_mjd, row.seconds_utc) == expected


@pytest.mark.parametrize(
    ("system", "position", "frame", "expected_km"),
    [
        ("ICRF_KM", "1 -2 3", "ICRF", (1, -2, 3)),
        ("ICRF_AU", "0 0.01 0", "ICRF", (0, 1495978.707, 0)),
        ("WGS84", "0 90 100", "ITRF", (0, 0, 6356.852314)),
        ("ITRF", "270 5000 -4000", "ITRF", (0, -5000, -4000)),
    ],
)
def test_observer(read, system, position, frame, expected_km):
    position = dict(zip(("pos1", "pos2", "pos3"), position.split(), strict=True))
    (row,) = read(sys=system, ctr="399.0", rmsRA="0.3", **position).rows
    assert (row.observer_frame, row.observer_km, row.rms_ra_arcsec) == (
        frame,
        approx(expected_km, abs=1e-6),
        0.3,
    )


@pytest.mark.parametrize(
    "offset", [{"deltaRA": "0.3", "deltaDec": "0.4"}, {"dist": "0.5", "pa": "36.869898"}]
)
def test_occultation(read, offset):
    (row,) = read(stn="244", ra="", dec="", raStar="10.000000000", decStar="60.000000000", **offset).rows
    assert ((row.ra_deg - 10) * 3600, (row.dec_deg - 60) * 3600) == approx((0.6, 0.4), abs=1e-5)
    assert row.mode == "OCC"


def test_radar(read):
    (delay,) = read(RADAR, delay="71.25", rmsDelay="0.5", com="False", selDelay="D").rows
    (doppler,) = read(RADAR, doppler="-12.5", rmsDoppler="0.1").rows
    assert (delay.kind, delay.radar_value, delay.radar_sigma) == ("delay", 71_250_000, 0.5)
    assert (delay.surface_bounce, delay.adopted_rejection, doppler.surface_bounce) == (True, True, False)
    assert (doppler.kind, doppler.radar_value, doppler.frequency_mhz) == ("doppler", -12.5, 8560)
    assert (doppler.transmitter, doppler.station) == ("253", "251")


@pytest.mark.parametrize(
    ("base", "fields", "reason"),
    [
        (OPTICAL, {"obsCenter": "Jupiter"}, "offsets"),
        (OPTICAL, {"sys": "ICRF_AU", "ctr": "10", "pos1": "1", "pos2": "0", "pos3": "0"}, "Earth's centre"),
        (OPTICAL, {"sys": "IAU", "pos1": "1", "pos2": "0", "pos3": "0"}, "Earth's centre"),
        (RADAR, {"doppler": "1", "rmsDoppler": "1", "frq": "0.0"}, "frequency"),
    ],
)
def test_what_is_not_modelled_is_left_out_with_a_warning(read, base, fields, reason):
    table = read(base, **fields)
    assert len(table) == 0
    assert table.warnings[0].startswith("x, line 2: left out") and reason in table.warnings[0]


@pytest.mark.parametrize(("name", "value"), [("astCat", "Plato1"), ("astCat", "9"), ("mode", "EMCCD")])
def test_an_unknown_catalogue_or_mode_is_a_warning(read, name, value):
    table = read(**{name: value})
    assert (table.catalogue[0], table.mode[0]) == ("", "UNK") and f"'{value}'" in table.warnings[0]


def test_a_drift_scan_from_a_spacecraft_without_an_mpc_code(read):
    table = read(mode="TDI", stn="S_C", sys="ICRF_KM", pos1="1", pos2="2", pos3="3")
    assert (table.mode[0], table.station[0], table.observer_frame[0], table.warnings) == (
        "TDI",
        "S_C",
        "ICRF",
        (),
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("rmsCorr", "1.2"),
        ("rmsRA", "-1"),
        ("rmsTime", "?"),
        ("mag", "20V"),
        ("precTime", "-1"),
        ("precRA", "x"),
    ],
)
def test_an_invalid_optional_field_costs_only_itself(read, name, value):
    table = read(rmsDec="0.3", **{name: value})
    assert repr(table.rows) == repr(read(rmsDec="0.3").rows)
    assert [(w.code, name in w) for w in table.warnings] == [("field_ignored", True)]


@pytest.mark.parametrize("remark", ["A & B", "a\x01b\x1b", "&#1;&#x1F;", "SNR <3 & >1", "&eacute;", "]]>"])
def test_any_remark_is_harmless(read, remark):
    table = read(remarks=remark)
    assert repr(table.rows) == repr(read().rows) and not table.warnings


@pytest.mark.parametrize(
    ("fields", "simulated"),
    [
        ({"remarks": "Simulated tracking"}, False),
        ({"remarks": "SIMULATED non-sidereal tracking"}, False),
        ({"remarks": "simulated PSF fit", "ref": "MPS 1"}, False),
        ({"remarks": "simulated for a test"}, True),
        ({"remarks": "SIMULATED. Not an observation", "ref": "MPS 1"}, True),
    ],
)
def test_a_remark_marks_the_data_only_if_it_is_about_them(read, fields, simulated):
    assert read(**fields).simulated.tolist() == [simulated]


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("2000-01-01T20:00:00.25+02:00", (51544, 64800.25)),
        ("2000-01-01T18:00:00-10:00", (51545, 14400)),
        ("2000-01-01T01:00:00+05:30", (51543, 70200)),
        ("2017-01-01T08:59:60.5+09:00", (57753, 86400.5)),
    ],
)
def test_a_utc_offset_is_taken_off(read, time, expected):
    (row,) = read(obsTime=time).rows
    assert (row.day_mjd, row.seconds_utc) == expected


@pytest.mark.parametrize(
    ("ra", "dec"),
    [
        ("06:00:00.24", "-00:30:00.0"),
        ("6 00 00.24", "-0 30 0.0"),
        ("06h00m00.24s", "-00d30m00.0s"),
        ("90d00m03.6s", "-0\xb030\u203200.0\u2033"),
    ],
)
def test_sexagesimal_positions(read, ra, dec):
    (row,) = read(ra=ra, dec=dec).rows
    assert (row.ra_deg, row.dec_deg, row.precision_dec_arcsec) == approx((90.001, -0.5, 0.1), abs=1e-10)


def test_random_sexagesimal_positions_agree_with_astropy():
    rng = np.random.default_rng(3)
    sky = SkyCoord(rng.uniform(0, 360, 200), rng.uniform(-2, 2, 200) ** 5 * 2.8, unit="deg")
    for sep in (":", " ", "fromunit"):
        cells = zip(
            sky.ra.to_string("hour", sep=sep, precision=5),
            sky.dec.to_string(sep=sep, precision=4),
            strict=True,
        )
        table = read_text(
            "stn,obsTime,ra,dec\n" + "".join(f"568,{OPTICAL['obsTime']},{a},{d}\n" for a, d in cells)
        )
        assert [*table.ra_deg, *table.dec_deg] == approx([*sky.ra.deg, *sky.dec.deg], abs=3e-8)


@pytest.mark.parametrize(
    ("time", "expected"),
    [("18:00:00.043", (51544, 64800)), ("23:59:59.961", (51545, 0)), ("18:00:00.500", (51544, 64800.5))],
)
def test_radar_times_that_a_converter_left_off_the_second(read, time, expected):
    table = read(RADAR, obsTime=f"2000-01-01T{time}Z", delay="71.25", rmsDelay="0.5")
    assert (table.day_mjd[0], table.seconds_utc[0]) == expected and len(table.warnings) == 1
    assert (table.precision_time_s[0] > 0) == (expected[1] % 1 > 0)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"ra": "360.0"}, "less than 360"),
        ({"ra": "06:00:00.2"}, "both be decimal degrees"),
        ({"ra": "6h", "dec": "60:00:00"}, "both be decimal degrees"),
        ({"ra": "344:52:58.3", "dec": "60:00:00"}, "over 24 hours"),
        ({"ra": "06:61:00", "dec": "60:00:00"}, "under 60"),
        ({"ra": "06:00:00", "dec": "91:00:00"}, "beyond the pole"),
        ({"dec": "-90.1"}, "between -90 and 90"),
        ({"dec": "NaN"}, "dec is missing"),
        ({"stn": ""}, "stn is missing"),
        ({"obsTime": "2017-12-31T23:59:60Z"}, "that day had none"),
        ({"obsTime": "2000-01-01T18:00:00+25:00"}, "UTC"),
        ({"obsTime": "01/02/2000 18:00"}, "UTC"),
        ({"sys": "ICRF_KM"}, "pos1 is missing"),
        ({"pos1": "1"}, "sys"),
        ({"sys": "ITRF", "pos1": "10", "pos2": "0.7", "pos3": "0.7"}, "in km"),
    ],
)
def test_refusals(read, fields, cause):
    with pytest.raises(InputError, match=f"x, line 2: .*{cause}"):
        read(**fields)


def test_spreadsheet():
    text = 'sep=;\nMy night\n"PERMID";Stn;ObsTime;RA;Dec;Remarks\n'
    text += '433,0;24;2000-01-01 18:00:00,5;90,001;-1,5;"a;\nb"\n;;;;;\n'
    table = read_text(text)
    (row,) = table.rows
    assert (row.designation, row.station, row.seconds_utc, row.ra_deg, row.dec_deg) == (
        "433",
        "024",
        64800.5,
        90.001,
        -1.5,
    )
    assert table.warnings == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stn,obsTime,ra,dec\n568,2000-01-01T00:00:00Z,90,001,1,500", "decimal commas"),
        ("stn;obsTime;ra;dec;pos1\n568;2000-01-01T00:00:00Z;90.01;1.5;6,378", "thousands"),
        ("stn,obsTime,ra,dec,mag\n568,2000-01-01T00:00:00Z,90.001,1.5", "4 fields"),
        ("stn,obsTime,ra,dec,RA\n", "twice"),
        (
            'stn,obsTime,ra,dec,notes\n568,2000-01-01T00:00:00Z,9.01,1.5,"a\n568,2000-01-02T00:00:00Z,9.01,1.5,b"',
            "takes in",
        ),
        ("code,time,alpha,delta\n568,2000-01-01T00:00:00Z,90.001,1.5", "ADES column names"),
        (as_xml(OPTICAL)[:-20], "cut short"),
        (as_xml(OPTICAL).replace("optical", "optic"), "outside any"),
        (as_xml(OPTICAL).replace("</dec>", "</dec><dec>1</dec>"), "twice"),
        (as_xml(OPTICAL).replace("Z<", "<"), "end in Z"),
        ('<!DOCTYPE ades [<!ENTITY a "568">]>\n' + as_xml(OPTICAL | {"stn": "&a;"}), "entities"),
    ],
)
def test_ambiguous_files_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


def test_a_line_break_in_the_first_field():
    table = read_text('remarks,stn,obsTime,ra,dec\n"SIMULATED\nby hand",568,2000-01-01T00:00:00Z,9.01,1.5')
    assert (table.line.tolist(), table.simulated.tolist(), table.warnings) == ([2], [True], ())


def test_a_misnamed_column_is_a_warning():
    assert "'star_catalog'" in read_text(as_table(OPTICAL | {"star_catalog": "UCAC4"}, ",")).warnings[0]


def test_joined_files():
    radar = RADAR | {"delay": "1", "rmsDelay": "1"}
    assert read_text(as_table(OPTICAL, "|") + as_table(radar, "|")).line.tolist() == [2, 4]
    assert read_text(
        f"{as_xml(OPTICAL)}\n<?xml version='1.0'?>\n{as_xml(radar)}<!-- end -->"
    ).line.tolist() == [2, 5]


def test_what_a_spreadsheet_makes_of_other_columns():
    (row,) = read_text("stn;obsTime;ra;dec;rmsRA\n568;2000-01-01 18:00:00;06:00:00.24;-00:30:00,0;0,25").rows
    assert (row.ra_deg, row.dec_deg, row.rms_ra_arcsec) == approx((90.001, -0.5, 0.25))
    (row,) = read_text("epoch,RA,DEC,observatory\n2.45154525E+06,90.001,-0.5,24").rows
    assert (row.day_mjd, row.seconds_utc, row.precision_time_s, row.station) == (
        51544,
        64800,
        approx(0.864),
        "024",
    )
