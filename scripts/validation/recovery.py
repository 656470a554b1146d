"""Recovery of SIMULATED poles

Five sets of SIMULATED astrometry, made by an independent program with the paper's poles, stand in for the
objects whose real astrometry was not at hand. They test the fitter, and say nothing about those objects.
"""

from collections.abc import Iterator

import msgspec

from scripts.validation.common import INDEPENDENT, Figure, dataset_in, result_of

_KEYS = {"A1": "a1", "C0": "c0", "ra_deg": "ra_deg", "dec_deg": "dec_deg"}


def figures() -> Iterator[Figure]:
    for name, truth in msgspec.json.decode((INDEPENDENT / "simulated/truth.json").read_bytes()).items():
        model = "bom+A1" if truth["a1"] else "bom"
        fitted = (
            result_of(dataset_in(INDEPENDENT / "simulated", name, models=[model])).models[model].parameters
        )
        sigmas = {key: (ours.value - truth[_KEYS[key]]) / ours.sigma for key, ours in fitted.items()}
        ours = ", ".join(f"{key} {miss:+.1f}" for key, miss in sigmas.items())
        met = all(abs(miss) < 2 for miss in sigmas.values())
        yield Figure(f"SIMULATED {name}, {model}: fit less truth, in sigmas", ours, "within 2", met)
