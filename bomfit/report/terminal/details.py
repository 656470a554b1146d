"""The details under a verdict: the data, each model, the orbit and each pole."""

from collections.abc import Iterator, Mapping

from bomfit.forces.models import Model
from bomfit.records.body import Body, Property
from bomfit.records.estimate import Estimate, Interval, plus_minus, scientific, two_digits
from bomfit.records.poles import Omitted, PoleResult
from bomfit.records.results import ModelResult, Reference, Result
from bomfit.records.sunlight import SunlightResult
from bomfit.records.tabular.of_result import poor_fit_sentences
from bomfit.report.comparison import false_alarm, same_terms
from bomfit.report.terminal.others import ELEMENT_LABELS, others_line
from bomfit.report.text import Block, Heading, Table, columns, filled, labelled, screen_width

_WITHOUT_EXPONENT = {
    "ra_deg": "RA",
    "dec_deg": "Dec",
    "DT": "DT",
    "lambda0": "lambda0",
    "axis_ratio": "axis_ratio",
    "bond_albedo": "bond_albedo",
}
_OBJECTIONS = {
    "runaway": "is a runaway, with a force above the 95% interval",
    "improbable": "holds little of the probability",
}
_Row = tuple[str, str, str, str, str]


def summary_blocks(result: Result) -> Iterator[Block]:
    """The table of models with as little as explains it, and the test of any pole that the user gave."""
    seen, table = result.observations, model_table(result)
    years = " to ".join(dict.fromkeys((seen.first_utc[:4], seen.last_utc[:4])))
    counts = f"{seen.used} of {seen.read} observations, {years}"
    key = "; [ ] adds the shared ones" * _has_shared_sigmas(result)
    yield Heading(filled(f"The paper's method (independent errors{key}): {counts}"))
    yield table
    yield from map(filled, filter(None, [*poor_fit_sentences(result), others_line(result)]))
    for name, fit in result.models.items():
        given = _given_pole(fit.pole) if fit.pole else _given_north_pole(fit.sunlight) if fit.sunlight else ""
        if given:
            yield filled(f"Given pole under {name} {given}")


def detail_blocks(result: Result) -> Iterator[Block]:
    """The observations, the table of models, the orbit, and what is known of the body and of each pole."""
    yield filled(observations_line(result))
    yield model_table(result)
    yield from map(filled, footnotes(result))
    yield from section_blocks(result)


def section_blocks(result: Result) -> Iterator[Block]:
    """The orbit, and what is known of the body and of each pole."""
    for heading, text in _sections(result):
        if text:
            yield from ("", Heading(filled(f"{heading}:")), text)


def _sections(result: Result) -> Iterator[tuple[str, str]]:
    """That of a pole only if there is an acceleration for it to explain, or a pole to test."""
    yield _elements(result)
    if result.body and result.shows_acceleration:
        yield _body(result.body)
    for name, fit in result.models.items():
        if fit.pole and (fit.pole.given_pole or (fit.fits_data and result.shows_acceleration)):
            tested = {"Given pole": _given_pole(fit.pole)}
            lines = _pole_lines(fit.pole, result.detects_pole(name)) if fit.fits_data else tested
            yield _paragraph(f"Outgassing alone ({name})", lines)
        elif fit.sunlight and (fit.sunlight.given_pole or result.shows_acceleration):
            title = "Sunlight alone" if fit.fits_data else "What sunlight would need (POOR FIT)"
            yield _paragraph(title, _sunlight_lines(fit, fit.sunlight))


def interval_text(interval: Interval) -> str:
    """The median and the 68% interval, as in "1.9 (68% from 0.74 to 5.7)"."""
    median, low, high = map(two_digits, (interval.median, interval.low_68, interval.high_68))
    return f"{median} (68% from {low} to {high})"


def _paragraph(heading: str, lines: Mapping[str, str]) -> tuple[str, str]:
    return heading, labelled((label, text) for label, text in lines.items() if text)


def _body(body: Body) -> tuple[str, str]:
    def ranged(known: Property, unit: str = "") -> str:
        span = f", from {two_digits(known.low)} to {two_digits(known.high)}" * (known.low < known.high)
        return f"{two_digits(known.typical)}{unit}{span} ({known.source})"

    h = body.absolute_magnitude
    lines = {
        "H": f"{plus_minus(h)} ({body.absolute_magnitude_source})" if h else "",
        "Diameter": ranged(size, " m") if (size := body.diameter_m) else "unknown",
        "Density": ranged(body.density_kg_m3, " kg/m^3"),
    }
    if size and body.size_is_a_limit:
        lines["Diameter"] = f"under {two_digits(size.high)} m, since the magnitudes include the coma"
    return _paragraph("The body", lines)


def _sunlight_lines(fit: ModelResult, sunlight: SunlightResult) -> dict[str, str]:
    density, inertia = sunlight.density_kg_m3, sunlight.thermal_inertia
    excess = (fit.chi2 or 0) - sunlight.minimum.chi2
    return {
        "Quoted fit": _quoted_fit(sunlight.minimum_not_quoted, excess) if fit.fits_data else "",
        "Area/mass, m^2/kg": interval_text(sunlight.area_to_mass_m2_kg),
        "Density, kg/m^3": interval_text(density) if density else "",
        "Thermal inertia, SI": interval_text(inertia) if inertia and fit.fits_data else "",
        "Given pole": _given_north_pole(sunlight),
    }


def _given_north_pole(sunlight: SunlightResult) -> str:
    if not (given := sunlight.given_pole):
        return ""
    place = _region_edge(given.credibility) if given.phi > 0 else "but sunlight cannot give phi < 0"
    misfit = f"delta chi2 {given.chi2 - sunlight.minimum.chi2:z.1f}"
    return f"({given.ra_deg:g}, {given.dec_deg:g}): phi {given.phi:.3g}, {misfit}, {place}"


def observations_line(result: Result) -> str:
    """How many observations were used, their dates, and how many were not."""
    seen = result.observations
    others = [name for name in seen.designations if name != result.object]
    name = result.object + (f" ({', '.join(others)})" if others else "")
    radar = f", {seen.radar_used} of them radar" if seen.radar_used else ""
    dropped = {"rejected as outliers": seen.rejected, "left out before the fit": seen.left_out}
    line = f"{name}: {seen.used} of {seen.read} observations{radar}, "
    line += f"{seen.first_utc[:10]} to {seen.last_utc[:10]}"
    return line + "".join(f"; {count} {how}" for how, count in dropped.items() if count)


def model_table(result: Result) -> Table:
    """A row for each model, with the paper's values or a simulation's truth under it."""
    label, reference = ("truth", result.truth) if result.simulated else ("paper", result.paper)
    rows: list[_Row] = [("Model", "chi2", "dof", 'rms"', "Parameters (au/d^2, ICRF degrees, days)")]
    for name in result.models:
        rows += [_model_row(result, name), *_reference_rows(label, reference, name)]
    if result.truth and not any(same_terms(name, result.truth.model) for name in result.models):
        rows.append((f"truth ({result.truth.model})", "", "", "", _parameters(result.truth.parameters)))
    return Table(rows, left=(0, 4))


def _has_shared_sigmas(result: Result) -> bool:
    return any(found.sigma_shared for fit in result.models.values() for found in fit.parameters.values())


def footnotes(result: Result) -> Iterator[str]:
    """The sentences that explain the table of models."""
    reference = result.truth if result.simulated else result.paper
    if _has_shared_sigmas(result):
        yield "Sigmas take the errors as independent, as the paper does. Those in [ ] add the shared errors."
    if any(result.detects_pole(name) and fit.fits_data for name, fit in result.models.items()):
        yield "C0's errors are lopsided, so its sigma does not measure its significance."
    yield from poor_fit_sentences(result)
    if reference and any(name in reference.chi2 for name in result.models):
        yield f"paper: {reference.source}, on JPL's data and weights: only differences of chi2 compare."


def _model_row(result: Result, name: str) -> _Row:
    fit = result.models[name]
    if not fit.converged:
        return name, "-", "-", "-", f"FAILED: {fit.failure}"
    text = _parameters(fit.parameters)
    if fit.pole and not (fit.fits_data and result.detects_pole(name)):
        others = _parameters({key: fit.parameters[key] for key in Model.parse(name).free})
        text = f"{others}  {'no pole is detected' * fit.fits_data}".strip()
    if Model.parse(name).has_signed_pole and not (fit.fits_data and result.shows_acceleration):
        text = "" if not fit.fits_data else "no pole is detected"
    numbers = f"{fit.chi2:.1f}", str(fit.degrees_of_freedom), f"{fit.rms_arcsec:.2f}"
    return name, *numbers, text if fit.fits_data else f"POOR FIT  {text}"


def _reference_rows(label: str, reference: Reference | None, model: str) -> Iterator[_Row]:
    if reference is None:
        return
    its_own = same_terms(model, reference.model)
    text = _parameters(reference.parameters) if its_own else ""
    if its_own and reference.delta_chi2 is not None:
        text += f"delta chi2 {reference.delta_chi2:g} against {reference.null_model}"
    if text or model in reference.chi2:
        yield f"  {label}", f"{reference.chi2[model]:.1f}" if model in reference.chi2 else "", "", "", text


def _parameters(parameters: Mapping[str, Estimate]) -> str:
    return "  ".join(
        f"{_WITHOUT_EXPONENT[name]} {plus_minus(found)}"
        if name in _WITHOUT_EXPONENT
        else f"{name} {scientific(found, shared=True)}"
        for name, found in parameters.items()
    )


def _elements(result: Result) -> tuple[str, str]:
    fit: ModelResult = result.models[name := result.preferred_model]
    if not (orbit := fit.elements):
        return "", ""
    values = [(label, plus_minus(getattr(orbit, key))) for key, label in ELEMENT_LABELS.items()]
    table = columns(
        [(f"  {a}", x, *beside) for (a, x), beside in zip(values, values[3:], strict=False)], range(4)
    )
    if len(max(table.splitlines(), key=len)) > screen_width():
        table = labelled(values)
    return f"Orbit under {name} (heliocentric, J2000 ecliptic, at JD {orbit.epoch_jd_tdb} TDB)", table


def _pole_lines(pole: PoleResult, detected: bool) -> dict[str, str]:
    if not detected:  # with a prior of C0 >= 0, no interval ever holds zero
        limit = f"NOT DETECTED; below {pole.c0_interval.high_95:.2g} with 97.5% probability"
        return {"C0": limit, "Significance": _significance(pole), "Given pole": _given_pole(pole)}
    return {
        "Quoted fit": _quoted_fit(pole.minimum_not_quoted, pole.quoted_delta_chi2),
        "C0": interval_text(pole.c0_interval) + "; the data set no upper bound" * pole.c0_unbounded,
        "Pole": _regions(pole),
        "Significance": _significance(pole),
        "Weakest case": _weakest(pole.robustness.weakest[0]) if pole.robustness.weakest else "",
        "Given pole": _given_pole(pole),
        "Seasons": _seasons(pole),
    }


def _quoted_fit(objection: str | None, excess_chi2: float) -> str:
    if not objection:
        return ""
    minimum = f"The chi2 minimum, {excess_chi2:z.1f} lower, {_OBJECTIONS[objection]}."
    return f"at the most probable pole, with the posterior's sigmas. {minimum}"


def _regions(pole: PoleResult) -> str:
    areas = " / ".join(two_digits(region.area_deg2) for region in pole.regions)
    count, share = len(pole.minima), pole.minima[0].probability
    several = count > 1 and not pole.minimum_not_quoted
    modes = f"; the deepest of {count} minima holds {share:.0%}" if several else ""
    return f"68 / 95 / 99.7% regions of {areas} deg^2{modes}"


def _significance(pole: PoleResult) -> str:
    test = pole.significance
    text = f"delta chi2 {test.delta_chi2:.1f} against {test.null_model}"
    if test.shared_delta_chi2 is None:
        return f"{text}; false-alarm probability {false_alarm(test)}"
    shared = f"with shared errors, adding the outgassing lowers chi2 by {test.shared_delta_chi2:.1f}"
    return f"{text} with independent errors\n{shared}"


def _weakest(omitted: Omitted) -> str:
    moved = "" if omitted.pole_shift_deg is None else f", pole moves {omitted.pole_shift_deg:.0f} deg"
    return f"without the {omitted.kind} {omitted.label}, delta chi2 is {omitted.delta_chi2:.1f}{moved}"


def _given_pole(pole: PoleResult) -> str:
    if not (given := pole.given_pole):
        return ""
    place = _region_edge(given.credibility) if given.c0.value > 0 else "but outgassing cannot give C0 < 0"
    fit = f"C0 {scientific(given.c0)}, delta chi2 {given.delta_chi2:.1f}"
    return f"({given.ra_deg:g}, {given.dec_deg:g}): {fit}, {place}"


def _region_edge(credibility: float) -> str:
    return (
        f"on the edge of the {credibility:.1%} region" if credibility < 0.999 else "outside the 99.9% region"
    )


def _seasons(pole: PoleResult) -> str:
    theory = pole.theory
    text = f"obliquity {theory.obliquity_deg:.0f} deg, equinox angle {theory.equinox_angle_deg:.0f} deg"
    if spin := theory.rotation:
        outcome = "meets" if spin.holds else "FAILS"
        text += f"; the {spin.period_h:g} h spin {outcome} the {spin.limit_h:.2f} h limit"
    return text
