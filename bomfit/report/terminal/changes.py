"""What a reprocessing changed: two folders of results, object by object."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec

from bomfit.forces.models import Model
from bomfit.records.batches import StoredObject, StoredResults
from bomfit.records.estimate import Estimate, plus_minus, scientific
from bomfit.records.results import FittedElements, ModelResult, Result
from bomfit.records.verdict import Verdict, odds_text, probability_text
from bomfit.report.comparison import Parameters, differences_in_sigmas, fit_of, nearer_end
from bomfit.report.text import columns, filled, printable

_ANGLES = {"ra_deg": "RA", "dec_deg": "Dec"}
_COUNTS = ("read", "used", "rejected", "left_out", "radar_used", "first_utc", "last_utc")
_POLE_WORDS = {True: "detected", False: "not detected"}
_Line = tuple[str, str, str, str]


def describe_changes(before: StoredResults, after: StoredResults) -> Iterator[str]:
    """The changes of verdict between two folders of results, a paragraph for each object, and the totals."""
    counts: Counter[str] = Counter()
    verdicts, paragraphs = [], []
    for key in sorted({*before.keys, *after.keys}):
        old, new = before.find(key), after.find(key)
        outcome, text = _compare(old, new)
        counts[outcome] += 1
        paragraphs.append(printable(text))
        if old.result and new.result:
            verdicts.append(
                (old.result.finding == new.result.finding, _verdict_change(old.result, new.result))
            )
    same = sum(is_same for is_same, _ in verdicts)
    opening = (
        f"From {before.folder} to {after.folder}, verdicts: {len(verdicts) - same} changed, {same} the same."
    )
    yield printable(
        "\n".join([filled(opening), *(filled(line, "  ") for _, line in sorted(verdicts) if line)])
    )
    yield filled(
        "The paper's method, with independent errors. A shift is in the sigmas of the first, "
        "at the nearer end of the spin axis. Units: au/d^2 and ICRF degrees."
    )
    yield from paragraphs
    yield "Objects: " + ", ".join(f"{count} {outcome}" for outcome, count in counts.items()) + "."


def _verdict_change(old: Result, new: Result) -> str:
    """The findings, with those of their numbers that differ. Empty if nothing does."""
    before, after = _verdict_words(old.verdict), _verdict_words(new.verdict)
    if before == after:
        return ""
    finding = f"{before[0]} -> {after[0]}" if before[0] != after[0] else f"still {after[0]}"
    pairs = zip(
        ("false-alarm probability", "odds for more than sunlight"), before[1:], after[1:], strict=True
    )
    numbers = "".join(f"; {name} {a} -> {b}" for name, a, b in pairs if a != b)
    return f"{new.object}{' (SIMULATED)' * (old.simulated or new.simulated)}: {finding}{numbers}"


def _verdict_words(verdict: Verdict | None) -> tuple[str, str, str]:
    if not verdict:
        return "no verdict", "none", "none"
    odds = verdict.log10_odds_beyond_sunlight
    chance = probability_text(verdict.false_alarm_probability)
    return verdict.heading, chance, "none" if odds is None else odds_text(odds)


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
            seen = [_pole_is_seen(result, name) for result in (old, new)]
            if seen[0] != seen[1]:
                yield f"{name} pole", _POLE_WORDS[seen[0]], _POLE_WORDS[seen[1]], ""
            kept = [key for key in a.parameters if all(seen) or key in _linear_terms(name)]
            yield from _parameters(name, {key: a.parameters[key] for key in kept}, b.parameters)
            if a.elements and b.elements:
                yield _orbit(name, a.elements, b.elements)


def _pole_is_seen(result: Result, model: str) -> bool:
    """False if the model has a pole that means nothing, so that its shift would mean nothing either."""
    name = result.name_of(model) or model
    fit = result.models[name]
    if "ra_deg" not in fit.parameters:
        return True
    return fit.fits_data and (result.detects_pole(name) if fit.pole else result.shows_acceleration)


def _linear_terms(model: str) -> tuple[str, ...]:
    """The parameters that mean something without a pole."""
    parsed = Model.parse(model)
    return () if parsed.has_signed_pole else parsed.free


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
