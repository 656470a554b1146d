"""What a reprocessing changed: two folders of results, object by object."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec

from bomfit.records.batches import StoredObject, StoredResults
from bomfit.records.estimate import Estimate, plus_minus, scientific
from bomfit.records.results import FittedElements, ModelResult, Result
from bomfit.report.comparison import Parameters, differences_in_sigmas, fit_of, nearer_end
from bomfit.report.text import columns, printable

_ANGLES = {"ra_deg": "RA", "dec_deg": "Dec"}
_COUNTS = ("read", "used", "rejected", "left_out", "radar_used", "first_utc", "last_utc")
_Line = tuple[str, str, str, str]


def describe_changes(before: StoredResults, after: StoredResults) -> Iterator[str]:
    """A paragraph for each object on what differs between two folders of results, and then the totals."""
    yield printable(
        f"From {before.folder} to {after.folder}.\nA shift is in the sigmas of the first, "
        "at the nearer end of the spin axis. Units: au/d^2 and ICRF degrees."
    )
    counts: Counter[str] = Counter()
    for key in sorted({*before.keys, *after.keys}):
        outcome, text = _compare(before.find(key), after.find(key))
        counts[outcome] += 1
        yield printable(text)
    yield "Objects: " + ", ".join(f"{count} {outcome}" for outcome, count in counts.items()) + "."


def _compare(old: StoredObject, new: StoredObject) -> tuple[str, str]:
    labels = dict.fromkeys(found.data + ", STALE" * found.stale for found in (old, new))
    heading = f"{old.name if old.result else new.name} ({' -> '.join(labels)})"
    causes = [
        f"  {which}: {found.cause}" for which, found in (("before", old), ("after", new)) if found.cause
    ]
    if not old.result or not new.result:
        return "not compared", "\n".join([f"{heading}: not compared", *causes])
    numbers = [*_observations(old.result, new.result), *_models(old.result, new.result)]
    reasons = [*causes, *_provenance(old.result, new.result)]
    if not numbers:
        return "unchanged", "\n".join([f"{heading}: the same fits", *reasons])
    table = columns([("", "before", "after", "shift"), *((f"  {name}", *rest) for name, *rest in numbers)])
    return "changed", "\n".join([heading, table, *reasons])


def _observations(old: Result, new: Result) -> Iterator[_Line]:
    for name in _COUNTS:
        a, b = getattr(old.observations, name), getattr(new.observations, name)
        if a != b:
            yield f"observations {name}", str(a), str(b), f"{b - a:+d}" if isinstance(a, int) else ""


def _models(old: Result, new: Result) -> Iterator[_Line]:
    for name in [*old.models, *(name for name in new.models if not fit_of(old, name))]:
        a, b = fit_of(old, name), fit_of(new, name)
        if not a or not b or a.chi2 is None or b.chi2 is None:
            if _chi2(a) != _chi2(b):
                yield f"{name} chi2", _chi2(a), _chi2(b), ""
        elif (a.chi2, a.fits_data, a.parameters, a.elements) != (
            b.chi2,
            b.fits_data,
            b.parameters,
            b.elements,
        ):
            yield f"{name} chi2", _chi2(a), _chi2(b), f"{b.chi2 - a.chi2:+z.2f}"
            yield from _parameters(name, a.parameters, b.parameters)
            if a.elements and b.elements:
                yield _orbit(name, a.elements, b.elements)


def _chi2(fit: ModelResult | None) -> str:
    if fit is None:
        return "not fitted"
    return f"{'' if fit.fits_data else 'POOR FIT '}{fit.chi2:.2f}" if fit.converged else "FAILED"


def _parameters(model: str, old: Parameters, new: Parameters) -> Iterator[_Line]:
    nearer = nearer_end(new, old)
    for name, shift in differences_in_sigmas(new, old).items():
        show = plus_minus if name in _ANGLES else scientific
        yield (
            f"{model} {_ANGLES.get(name, name)}",
            show(old[name]),
            show(nearer[name]),
            f"{shift:+z.2f} sigma",
        )


def _orbit(model: str, old: FittedElements, new: FittedElements) -> _Line:
    if old.epoch_jd_tdb != new.epoch_jd_tdb:
        return f"{model} elements", f"JD {old.epoch_jd_tdb}", f"JD {new.epoch_jd_tdb}", "epochs differ"
    shifts = {
        name: _element_shift(name, estimate, getattr(new, name))
        for name, estimate in msgspec.structs.asdict(old).items()
        if isinstance(estimate, Estimate) and estimate.sigma > 0
    }
    name = max(shifts, key=lambda name: abs(shifts[name]))
    return f"{model} elements, most in {name}", "", "", f"{shifts[name]:+z.2f} sigma"


def _element_shift(name: str, old: Estimate, new: Estimate) -> float:
    shift = new.value - old.value
    return (shift - 360 * round(shift / 360) if name.endswith("_deg") else shift) / old.sigma


def _provenance(old: Result, new: Result) -> Iterator[str]:
    yield from _differing("setting", *(_flat(msgspec.to_builtins(r.settings)) for r in (old, new)))
    # By content: a file that has only moved changes nothing.
    for word, these, those in (("dropped", old, new), ("added", new, old)):
        known = {(file.role, file.sha256) for file in those.inputs}
        for file in these.inputs:
            if (file.role, file.sha256) not in known:
                yield f"  input {word}: {file.role} {file.name} (sha256 {file.sha256[:8]})"
    yield from _differing("version", old.versions, new.versions)


def _differing(kind: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            yield f"  {kind} {name}: {old.get(name, 'not set')} -> {new.get(name, 'not set')}"


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """By dotted key, without what is not set."""
    flat: dict[str, str] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
            flat |= _flat({str(number): item for number, item in enumerate(value, 1)}, f"{prefix}{key}.")
        elif value not in (None, "", [], ()):
            flat[prefix + key] = json.dumps(value, ensure_ascii=False)
    return flat
