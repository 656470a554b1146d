import pytest
from click.testing import CliRunner

from bomfit.cli import main

RF12 = "--q 0.86082 --e 0.1883 --i 0.88262 --node 163.83821 --peri 267.58342"
PLAIN = "--a 1 --e 0.5"
HORIZONS = """JPL/HORIZONS                  (2099 AA1)              2024-Jun-26 07:46:05
IAU76/J2000 helio. ecliptic osc. elements (au, days, deg., period=Julian yrs):
  EPOCH=  2458355.5 ! 2018-Aug-25.00 (TDB)         Residual RMS= .1
   EC= .5   QR= .5   TP= 2458304.2
   OM= 10.  W=  20.  IN= 30.
Asteroid non-gravitational force model (AMRAT= m^2/kg;A1,A2,A3=au/d^2;R0=au):
   AMRAT=  0.
   A1= 1.E-10                  A2= 0.  A3= -2.E-11
 Standard model:
   ALN=  .1112620426   NK=  4.6142   NM=  2.15     NN=  5.093    R0=  2.808
*******************************************************************************
"""


def theory(line, *more):
    return CliRunner().invoke(main, ["theory", *line.split(), *map(str, more)])


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("rotation --period 0.178 --printed", ["0.57066", "yes", "0.623"]),
        ("rotation --period 1 --conductivity 0.001", ["0.057066", "no"]),
        ("insolation --declination 30 --printed", ["1.0472", "2.4674"]),
        ("obliquity-drift --acceleration 1e-10 --size 10 --period 0.5", ["0.17"]),
        (f"pole {RF12} --pole 32 14 --printed", ["34.6155", "88.3175", "126.8192"]),
        (f"pole {RF12} --seasons 0 0", ["73.8382", "89.1174"]),
        (f"pole {RF12} --ecliptic 0 90", ["270.0000", "66.5607"]),
        (f"components {PLAIN} --seasons 45 90 --c0 1 --printed", ["-1", "-0.25", "-0.5"]),
        ("components --a 1 --e 0 --seasons 90 90 --c0 1 --law water", ["0.5", "-"]),
        (f"rates {PLAIN} --seasons 40 30 --c0 1e-10 --law 3 --printed", ["1.6883e-07", "-"]),
        (f"invert {PLAIN} --a1 1e-10 --a2 1e-13 --a3 0", ["curve.", "NOT"]),
        (f"invert {PLAIN} --a1 -1e-10 --a2 0 --a3 0", ["positive."]),
        (f"invert {PLAIN} --a1 0.29904 --a2 0 --a3 -0.25 --time-average", ["45.000", "90.000"]),
    ],
)
def test_answers(line, expected):
    result = theory(line)
    assert result.exit_code == 0, result.output
    assert set(expected) <= set(result.output.split())


def test_an_orbit_file_brings_its_accelerations_and_their_law(tmp_path):
    (tmp_path / "orbit.txt").write_text(HORIZONS)
    output = theory("invert --a2 0 --orbit", tmp_path / "orbit.txt").output
    assert "A1, A2 and A3 multiply Marsden's g(r) for water ice" in output
    assert "A1 = 1e-10, A2 = 0, A3 = -2e-11" in output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rotation --period nan", "not a number"),
        ("rotation --period 0", "--period"),
        ("rates --a 1 --e -0.1 --seasons 1 1 --c0 1", "--e"),
        ("rates --a inf --e 0.1 --seasons 1 1 --c0 1", "--a"),
        ("rates --a 1 --e 1.2 --seasons 1 1 --c0 1", "given by --q"),
        ("rates --q 1 --e 1.2 --seasons 1 1 --c0 1", "not an ellipse"),
        ("rates --a 1 --q 1 --e 0.2 --seasons 1 1 --c0 1", "one of --a and --q"),
        (f"rates {PLAIN} --i 3 --seasons 1 1 --c0 1", "all of --i"),
        (f"rates {PLAIN} --pole 1 1 --c0 1", "needs the orbit's --i"),
        (f"rates {PLAIN} --c0 1", "exactly one of"),
        (f"rates {PLAIN} --seasons 1 1 --c0 -1e-10", "--c0"),
        (f"rates {PLAIN} --seasons 1 1 --c0 1 --law ice", "--law"),
        (f"rates {PLAIN} --seasons 1 1 --c0 1 --law water --printed", "only for powers"),
        (f"pole {RF12} --pole 10 91", "--pole"),
        (f"pole {RF12} --orbit x --pole 1 1", "not both"),
        ("pole --orbit no-such-file --pole 1 1", "Cannot read"),
        (f"invert {PLAIN} --a1 1e-10", "--a2 and --a3"),
        ("plot --out picture.doc", "format"),
    ],
)
def test_bad_input_is_refused(line, message):
    result = theory(line)
    assert result.exit_code == 2
    assert message in result.output


def test_the_plot_is_written_even_where_components_vanish(tmp_path):
    assert theory("plot --equinox 0 --out", tmp_path / "new" / "map.svg").exit_code == 0
    assert (tmp_path / "new" / "map.svg").read_text().count("zero everywhere") == 2
