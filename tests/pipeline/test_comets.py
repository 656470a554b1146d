"""What the verdict makes of a comet."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

import bomfit
from bomfit.core.arrays import dot, unit
from bomfit.core.comets import comet_type
from bomfit.core.constants import ARCSEC_PER_RAD
from bomfit.core.designations import normalise
from bomfit.dynamics.ephemeris import MajorBody
from bomfit.pipeline.analysis import judge, settled
from scripts.validation.common import dataset_in, with_positions

NAME = "2003 RM"


@pytest.mark.parametrize(
    ("written", "letter"),
    [
        *[("67P/Churyumov-Gerasimenko", "P"), ("73P-B", "P"), ("P/1998 SH2", "P"), ("CK22E030", "C")],
        *[("3D", "D"), ("X/1106 C1", "X"), ("2I", "I"), ("A/2017 U1", ""), ("2010 RF12", ""), ("433", "")],
        *[("2040 P-L", ""), ("P10abcd", ""), ("C12J001", ""), ("2013-070B", ""), ("12Pabc", "")],
    ],
)
def test_a_comet_is_known_by_its_designation(written, letter):
    assert comet_type(normalise(written)) == letter


def as_comet(dataset, absolute_magnitude):
    entry = structs.replace(
        dataset.entry, name="P/2003 RM", absolute_magnitude=absolute_magnitude, diameter_m=None
    )
    return replace(dataset, entry=entry)


def test_a_bright_coma_is_only_an_upper_limit_on_the_size(tmp_path):
    data = bomfit.simulate(NAME, out=tmp_path, c0=0, a1=1e-8).parent
    comet = as_comet(dataset_in(data, NAME), 3)
    _, _, verdict, warnings, _ = judge(comet)
    assert verdict.finding == "beyond_sunlight" and "a nucleus of 100 m or more" in verdict.text
    assert verdict.body.size_is_a_limit and verdict.body.diameter_m.high > 1e5
    assert "centre of light" in verdict.text and "comet_force_law" in [warning.code for warning in warnings]

    asteroid = replace(comet, entry=structs.replace(comet.entry, name=NAME))
    assert "no body could have" in judge(asteroid).verdict.text
    icy = as_comet(dataset_in(data, NAME, force_law="water-ice", body={"diameter_m": 900}), 6)
    _, _, verdict, warnings, _ = judge(icy)
    assert not verdict.body.size_is_a_limit and "comet_force_law" not in [
        warning.code for warning in warnings
    ]


def test_a_coma_that_is_off_centre_is_doubtful_and_no_acceleration(tmp_path):
    dataset = dataset_in(bomfit.simulate(NAME, out=tmp_path, c0=0, noise=0.1).parent, NAME)
    problem, fit = settled(dataset, 1, print)
    days, seen = problem.measurements.days_tdb, problem.measurements.direction
    away = (
        fit.evaluation.trajectory.states(days) - problem.propagator.ephemeris.states(MajorBody.SUN, days)
    )[:, :3]
    tailward = unit(away - dot(away, seen)[:, None] * seen)
    shifted = with_positions(dataset, problem, seen + 2.2 / ARCSEC_PER_RAD * np.array(tailward))
    assert judge(shifted).verdict.finding not in ("no_acceleration", "doubtful")
    verdict = judge(as_comet(shifted, 15)).verdict
    assert verdict.finding == "doubtful" and "an offset of the coma" in verdict.text
