import math
import random
from dataclasses import replace

import pytest
from pytest import approx

from bomfit.astrometry.formats.mpc.obs80_writer import obs80_text
from bomfit.astrometry.reading import read_astrometry
from bomfit.astrometry.table import Observation
from bomfit.core.errors import InputError

CCD = "     K10V65L*2C2000 01 01.75000006 00 00.240-00 30 00.36         21.45GV~0001568"
SPACECRAFT = "     K10V65L  S2000 01 02.25000 06 00 00.24 +60 00 00.0                L~0001C51"
ITS_POSITION = "     K10V65L  s2000 01 02.25000 1 - 6000.5000 +123456.789 -    1.2500   ~0001C51"
ROVING = "     K10V65L  V2000 01 03.25000 06 00 00.24 +60 00 00.0                      247"
ITS_PLACE = "     K10V65L  v2000 01 03.25000 1 090.0000   +00.0000    1000                247"
RADAR = "     K10V65L  R2000 01 04.930556   7100000025  -    12345678   8560 253 JPLRS251"
ITS_SIGMAS = "     K10V65L  r2000 01 04.930556S         0250           01         253 JPLRS251"


def read(*lines):
    return read_astrometry("".join(f"{line}\n" for line in lines).encode(), "x.obs")


def put(line, column, text):
    return line[: column - 1] + text + line[column - 1 + len(text) :]


def test_full_precision():
    (row,) = read(CCD).rows
    assert (row.designation, row.day_mjd, row.station, row.line) == ("2010 VL65", 51544, "568", 1)
    assert (row.seconds_utc, row.ra_deg, row.dec_deg) == approx((64800, 90.001, -0.5001), abs=1e-10)
    assert (row.magnitude, row.band, row.catalogue, row.program, row.mode) == (21.45, "G", "V", "2", "CCD")
    assert (row.precision_time_s, row.precision_dec_arcsec) == approx((0.0864, 0.01))


@pytest.mark.parametrize(
    ("ra", "dec", "expected"),
    [
        ("06 00 24.0", "+60 00 00", (90.1, 60, 0.75, 1)),
        ("06 00.4", "-60 00.0", (90.1, -60, 45, 6)),
        ("06 00.40", " 60 00", (90.1, 60, 4.5, 60)),
        ("06 04", "-00 30", (91, -0.5, 899.966, 60)),
        ("23 59 60.00", "+00 00 60.0", (0, 1 / 60, 0.15, 0.1)),
    ],
)
def test_short_forms_keep_their_precision(ra, dec, expected):
    (row,) = read(put(CCD, 33, f"{ra:12}{dec:12}")).rows
    assert (row.ra_deg, row.dec_deg, row.precision_ra_arcsec, row.precision_dec_arcsec) == approx(
        expected, 1e-6
    )


@pytest.mark.parametrize("joint", ["\n", "\n\n", "", " "])
def test_pairs_on_two_lines_or_one(joint):
    spacecraft, roving = read(SPACECRAFT + joint + ITS_POSITION, ROVING + joint + ITS_PLACE).rows
    assert (spacecraft.observer_frame, spacecraft.observer_km) == ("ICRF", (-6000.5, 123456.789, -1.25))
    assert (roving.observer_frame, roving.observer_km) == ("ITRF", approx((0, 6379.137, 0), abs=1e-9))


def test_spacecraft_in_au():
    (row,) = read(SPACECRAFT, put(ITS_POSITION, 33, "2 +0.01000000 -0.00000000 +1.00000000")).rows
    assert row.observer_km == approx((1495978.707, 0, 149597870.7))


def test_t_is_a_spacecraft_only_with_a_second_line():
    lone, paired = read(put(CCD, 15, "T"), put(SPACECRAFT, 15, "T"), put(ITS_POSITION, 15, "t")).rows
    assert (lone.mode, lone.observer_frame, paired.mode, paired.observer_frame) == ("MER", "", "CCD", "ICRF")


def test_superseded_spacecraft_needs_no_second_line():
    table = read(put(SPACECRAFT, 15, "x"), put(SPACECRAFT, 15, "X"), ITS_POSITION, CCD)
    assert table.superseded.tolist() == [True, True, False]
    assert table.observer_frame.tolist() == ["", "ICRF", ""]


def test_radar_pair_with_both_measurements():
    delay, doppler = read(RADAR, ITS_SIGMAS).rows
    assert (delay.kind, delay.radar_value, delay.radar_sigma) == ("delay", 71000000.25, 0.25)
    assert (doppler.kind, doppler.radar_value, doppler.radar_sigma) == ("doppler", -123456.78, 0.1)
    assert (delay.seconds_utc, delay.transmitter, delay.station) == (80400, "253", "251")
    assert delay.surface_bounce and doppler.frequency_mhz == 8560


@pytest.mark.parametrize("edit", [str.strip, "    {}".format, "> {}".format, "{}  \t".format])
def test_lines_out_of_place(edit):
    lines = [CCD, SPACECRAFT, ITS_POSITION, put(CCD, 1, "00433")]
    assert repr(read(*map(edit, lines)).rows) == repr(read(*lines).rows)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([CCD[:70]], "has 70 columns"),
        ([" ".join(CCD.split())], "columns, not 80"),
        ([CCD[:60] + " " + CCD[60:]], "after column 80"),
        ([put(CCD, 21, "02 30")], "2000-02-30 does not exist"),
        ([put(CCD, 17, "O")], "date"),
        ([put(CCD, 33, "24 30")], "over 24 hours"),
        ([put(CCD, 36, "61")], "the RA"),
        ([put(CCD, 45, "+91")], "beyond the pole"),
        ([put(CCD, 45, "?")], "the Dec"),
        ([put(CCD, 78, " 68")], "station code"),
        ([SPACECRAFT, CCD], "needs a second line"),
        ([ITS_POSITION], "has no first line"),
        ([SPACECRAFT + put(ITS_POSITION, 25, "3")], "another date"),
        ([SPACECRAFT + put(ITS_POSITION, 33, "3")], "unit"),
        ([ROVING + put(ITS_PLACE, 47, "95")], "latitude"),
        ([RADAR + put(ITS_SIGMAS, 43, "    ")], "sigma of the delay"),
        (["2010 VL65|568|2000-01-01T00:00:00Z|90.001|1.001"], "not laid out like the rest"),
    ],
)
def test_damaged_records_are_refused_by_line(lines, cause):
    with pytest.raises(InputError, match=f"x.obs, line 2: .*{cause}"):
        read(CCD, *lines)


def test_lines_in_any_order_find_their_partners():
    doppler_alone, its_sigma = put(RADAR, 33, " " * 15), put(ITS_SIGMAS, 34, " " * 14)
    delay_alone, its_other_sigma = put(RADAR, 48, " " * 15), put(ITS_SIGMAS, 48, " " * 15)
    lines = [CCD, SPACECRAFT, ITS_POSITION, ROVING, ITS_PLACE]
    lines += [doppler_alone, its_sigma, delay_alone, its_other_sigma]

    def contents(table):
        return sorted(repr(replace(row, line=0)) for row in table.rows), table.warnings

    for seed in range(30):
        assert contents(read(*random.Random(seed).sample(lines, len(lines)))) == contents(read(*lines))


@pytest.mark.parametrize("more", [" 0.5", "\tgood night", "   # checked"])
def test_text_after_column_80_is_named_and_not_used(more):
    table = read(CCD + more, SPACECRAFT + more, ITS_POSITION + more)
    assert repr(table.rows) == repr(read(CCD, SPACECRAFT, ITS_POSITION).rows)
    assert table.warnings == (
        f"x.obs, lines 1-3: the text after column 80, such as {more.strip()!r}, was not used.",
    )


@pytest.mark.parametrize("placeholder", [" 0.0 ", "99.9 ", "99.99", "-9.99"])
def test_a_placeholder_is_no_magnitude(placeholder):
    table = read(put(CCD, 66, placeholder))
    assert math.isnan(table.magnitude[0]) and [warning.code for warning in table.warnings] == [
        "field_ignored"
    ]


def test_a_temporary_label_is_never_a_number():
    labels = ["A0001       ", "     A0001  ", "     00433  ", "     0001P  ", "     C12J001"]
    names = read(*(put(CCD, 1, label) for label in labels)).designation.tolist()
    assert names == ["100001", "trkSub A0001", "trkSub 00433", "trkSub 0001P", "C12J001"]


def test_nothing_is_left_out_in_silence():
    table = read("COD 568", "Dear all,", CCD, f"#{CCD}", put(CCD, 15, "O"), put(CCD, 15, "O"), CCD[:19])
    assert len(table) == 1
    assert [warning[:36] for warning in sorted(table.warnings)] == [
        "x.obs, line 4: left out: observation",
        "x.obs, line 7: ignored: text that is",
        "x.obs, lines 5-6: left out: offsets ",
    ]


def test_writer_gives_the_known_columns():
    assert obs80_text(read(CCD).rows, ["one"]) == f"COM one\n{put(put(CCD, 13, ' '), 73, ' ' * 5)}\n"


def test_written_records_read_back_within_half_a_digit():
    rng = random.Random(2)
    base = Observation(
        source="", line=0, designation="1I", day_mjd=0, seconds_utc=0, station="024", mode="CCD"
    )
    rows = [replace(base, seconds_utc=86399.99, ra_deg=359.9999999, dec_deg=-1e-9, simulated=True)]
    for _ in range(500):
        time = {"day_mjd": rng.randrange(-20000, 70000), "seconds_utc": rng.uniform(0, 86400)}
        rows.append(replace(base, **time, ra_deg=rng.uniform(0, 360), dec_deg=rng.uniform(-90, 90)))
    table = read(obs80_text(rows, [f"two lines\n{CCD[:50]}"]))
    assert table.simulated.all()
    for given, back in zip(rows, table.rows, strict=True):
        assert abs((back.day_mjd - given.day_mjd) * 86400 + back.seconds_utc - given.seconds_utc) <= 0.04321
        assert abs(math.remainder(back.ra_deg - given.ra_deg, 360)) * 240 <= 0.000501
        assert abs(back.dec_deg - given.dec_deg) * 3600 <= 0.00501
        assert (back.designation, back.station) == ("1I", "024")


def test_seconds_written_as_minus_zero():
    assert read(put(CCD, 45, "-03 18 -0.00")).dec_deg[0] == approx(-3.3)
    with pytest.raises(InputError, match="the Dec"):
        read(put(CCD, 45, "-03 18 -0.01"))


@pytest.mark.parametrize(("column", "text"), [(15, "?"), (72, "9"), (66, "2O.1")])
def test_an_unknown_code_or_a_bad_magnitude_is_a_warning(column, text):
    table = read(put(CCD, column, text))
    assert len(table) == 1 and text in table.warnings[0]
