"""The truth of a simulation. It travels in the header of the astrometry, and never enters a fit."""

import re
from collections.abc import Iterable, Mapping

from bomfit.core.errors import InputError
from bomfit.core.frames import axis_ra_dec_deg, direction
from bomfit.forces.outgassing import BOM
from bomfit.forces.registry import TERMS
from bomfit.forces.sunlight import SUNLIGHT
from bomfit.records.estimate import Estimate
from bomfit.records.results import Reference

_LINE = re.compile(rb"^COM SIMULATED truth: (\w+) = (-?\d+(?:\.\d+)?(?:e[-+]\d\d)?)\s*$", re.M)


def chosen_truth(
    paper: Reference | None, c0: float | None, pole: tuple[float, float] | None, marsden: Mapping[str, float]
) -> dict[str, float]:
    """The force to simulate.

    The paper's fit fills in a C0 or a pole that was not chosen, and its A1 too if neither was.
    """
    published = {name: estimate.value for name, estimate in paper.parameters.items()} if paper else {}
    if c0 == 0 or (marsden and "C0" not in published and c0 is None and pole is None):
        return dict(marsden)
    if "C0" not in published and (c0 is None or pole is None):
        raise InputError(
            "The paper has no pole for this object. Give --c0 and --pole, or --a1, --a2 or --a3."
        )
    if c0 is None and pole is None:
        return published | dict(marsden)
    ra_deg, dec_deg = axis_ra_dec_deg(direction(*(pole or (published["ra_deg"], published["dec_deg"]))))
    return {**marsden, "C0": c0 or published["C0"], "ra_deg": float(ra_deg), "dec_deg": float(dec_deg)}


def sunlit_truth(
    pole: tuple[float, float] | None, chosen: Mapping[str, float | None], c0: float | None = None
) -> dict[str, float]:
    """Sunlight's parameters, with its defaults for those that are None. `pole` is the spin's north.

    With `c0`, the body also outgasses along that axis.
    """
    if pole is None or not chosen["phi"]:
        raise InputError("Sunlight needs --phi and --pole, which is then the north pole of the spin.")
    given = {name: value for name, value in chosen.items() if value is not None} | {
        "ra_deg": pole[0],
        "dec_deg": pole[1],
    }
    truth = {
        parameter.name: given.get(parameter.name, parameter.default) for parameter in SUNLIGHT.parameters
    }
    return {"C0": c0} | truth if c0 else truth


def truth_comments(parameters: Mapping[str, float]) -> list[str]:
    """The comment lines in which a simulated file keeps its force."""
    return [f"SIMULATED truth: {name} = {value:.12g}" for name, value in parameters.items()]


def read_truth(files: Iterable[bytes]) -> Reference | None:
    """The force that simulated files state. None unless every file has the same one."""
    truths = {tuple(_LINE.findall(content)) for content in files}
    if len(truths) != 1 or not (lines := truths.pop()):
        return None
    parameters = {name.decode(): Estimate(float(value), 0.0) for name, value in lines}
    terms = [BOM] * ("C0" in parameters) + [term for term, names in TERMS.items() if names[0] in parameters]
    if not terms:
        return None
    return Reference(source="SIMULATED", model="+".join(terms), parameters=parameters)
