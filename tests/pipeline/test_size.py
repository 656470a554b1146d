"""Which source of a size is used. The real 2010 RF12 has H = 28.4, and 1998 KY26 is 11 m across."""

import json
from dataclasses import replace

import pytest
from msgspec import structs

from bomfit.astrometry.listing import Listing
from bomfit.pipeline.analysis import settled
from bomfit.pipeline.body import body_of
from bomfit.records.body import BodySettings
from bomfit.records.catalogue import Entry, lookup
from bomfit.services.orbits import read_orbit
from scripts.validation.common import dataset_in
from tests.services import replies


@pytest.fixture(scope="module")
def body(shared):
    """The body of 2010 RF12's observations under other names and sources, and the warnings by code."""
    dataset = dataset_in(shared / "objects", "2010 RF12")
    problem, fit = settled(dataset, 1, lambda warning: None)

    def judged(given=None, **changes):
        settings = structs.replace(dataset.settings, body=given or BodySettings())
        changed = replace(
            dataset, **{"entry": Entry(name="2040 AA1"), "start": None, "settings": settings} | changes
        )
        return body_of(changed, problem, fit, (warnings := []).append), {w.code: w for w in warnings}

    return judged


def from_jpl(**physical):
    reply = json.loads(replies.sbdb(replies.ORBIT))
    ref = physical.pop("ref", None)
    reply["phys_par"] = [{"name": name, "value": value, "ref": ref} for name, value in physical.items()]
    return read_orbit(json.dumps(reply).encode(), "sbdb.json")


@pytest.mark.parametrize(
    ("ref", "diameter_m"),
    [(None, 11), ("Ostro et al., Science 285, 557 (1999)", 11), ("A paper of 2031", 30)],
)
def test_the_later_of_two_measured_diameters_is_used_and_the_other_is_named(body, ref, diameter_m):
    entry = structs.replace(lookup("1998 KY26"), absolute_magnitude=None)
    found, warnings = body(entry=entry, start=from_jpl(diameter="0.03", ref=ref))
    assert found.diameter_m.typical == diameter_m
    assert "30 m from JPL" in warnings["sizes_disagree"] and "11 m from bomfit" in warnings["sizes_disagree"]


@pytest.mark.parametrize("mark", ["0", "99", "99.99"])
def test_jpls_marks_for_unknown_are_not_taken(mark):
    start = from_jpl(H=mark, diameter=mark)
    assert (start.absolute_magnitude, start.diameter_m) == (None, None)
    assert [warning.code for warning in start.warnings] == ["size_ignored"] * 2


@pytest.mark.parametrize(
    "listing", [Listing(9.99), Listing(1), Listing(35), Listing(28.42, 1), Listing(None, 100)]
)
def test_a_figure_that_the_observations_rule_out_decides_nothing(body, listing):
    found, warnings = body(listing=listing)
    assert found.diameter_m.typical == pytest.approx(7.1, abs=0.2) and "size_ignored" in warnings


def test_another_h_that_disagrees_is_used_with_a_warning(body):
    found, warnings = body(listing=Listing(25.43))
    assert found.absolute_magnitude.value == 25.43 and "but 28.4 from the obs" in warnings["sizes_disagree"]
    assert body(listing=Listing(28.1, 0.008))[1] == {}


def test_the_users_own_figures_are_never_dropped(body):
    found, warnings = body(BodySettings(absolute_magnitude=10, diameter_m=5))
    assert (found.absolute_magnitude.value, found.diameter_m.typical) == (10, 5)
    assert set(warnings) == {"sizes_disagree", "diameter_against_h"}
