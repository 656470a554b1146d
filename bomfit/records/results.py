"""result.json, as types. docs/results.md describes it for programs that read it.

Users keep these files, so a later release may add a field with a default, and may not rename or drop one.
Accelerations are in au/d^2 and poles are ICRF.
"""

import os
from pathlib import Path
from typing import TypeVar

import msgspec

from bomfit.astrometry.reading import read_bytes
from bomfit.core.errors import InputError
from bomfit.forces.models import Model
from bomfit.records.allowed_orbits import DrawnOrbits, LinearOrbits
from bomfit.records.body import Body
from bomfit.records.estimate import Estimate
from bomfit.records.poles import PoleResult
from bomfit.records.settings import Settings
from bomfit.records.sunlight import SunlightResult
from bomfit.records.verdict import Verdict

FORMAT = 1
RESULT_FILE = "result.json"


Stored = TypeVar("Stored")


class FittedElements(msgspec.Struct, frozen=True):
    """Heliocentric and osculating, on the J2000 ecliptic."""

    epoch_jd_tdb: float
    q_au: Estimate
    e: Estimate
    i_deg: Estimate
    node_deg: Estimate
    peri_deg: Estimate
    tp_jd_tdb: Estimate


class Covariance(msgspec.Struct, frozen=True):
    names: list[str]
    matrix: list[list[float]]


class FittedState(msgspec.Struct, frozen=True):
    """The solution as the integrator takes it, at the epoch at which it was fitted."""

    epoch_jd_tdb: float
    barycentric_icrf_au_day: list[float]
    names: list[str]
    covariance_root: list[list[float]]
    """L, with L L^T the covariance of `names`. A long arc's covariance is too ill-conditioned to factor."""
    prediction_root: list[list[float]] | None = None
    """If the sigmas are a posterior's: the same for the state and the model's `columns`, which are linear."""

    def __post_init__(self) -> None:
        sizes = {len(self.names), len(self.covariance_root), *map(len, self.covariance_root)}
        if len(self.barycentric_icrf_au_day) != 6 or len(sizes) > 1:
            raise ValueError("the state or its covariance has the wrong size")


class ModelResult(msgspec.Struct, frozen=True, kw_only=True):
    """A model that did not converge has its `failure` and no numbers."""

    converged: bool
    failure: str | None = None
    fits_data: bool = False
    """False if chi2 is too high for the sigmas, or far above that of another model."""
    poor_fit_reason: str | None = None
    chi2: float | None = None
    degrees_of_freedom: int | None = None
    aic: float | None = None
    bic: float | None = None
    rms_arcsec: float | None = None
    """Of one coordinate, unweighted."""
    radar_rms_sigmas: float | None = None
    parameters: dict[str, Estimate] = {}
    elements: FittedElements | None = None
    covariance: Covariance | None = None
    """Of the elements and the parameters."""
    state: FittedState | None = None
    pole: PoleResult | None = None
    sunlight: SunlightResult | None = None
    held: dict[str, float] = {}
    """Parameters of the force that were not fitted, such as the shape under sunlight."""


class ReferenceFit(msgspec.Struct, frozen=True):
    """The fit that settled the outliers. Each model's chi2 is judged against it too."""

    model: str
    chi2: float


class Observations(msgspec.Struct, frozen=True, kw_only=True):
    """read = used + rejected + left_out."""

    read: int
    used: int
    rejected: int
    """As outliers."""
    left_out: int
    """Before the fit: duplicates, superseded records, rules, dates, unknown stations."""
    radar_used: int
    first_utc: str
    last_utc: str
    apparitions: int
    designations: list[str]


class Reference(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Figures to set beside ours: a published fit, or the truth of a simulation."""

    source: str
    model: str
    parameters: dict[str, Estimate] = {}
    chi2: dict[str, float] = {}
    """By model."""
    null_model: str | None = None
    delta_chi2: float | None = None
    """Of `null_model` over `model`."""


class Difference(msgspec.Struct, frozen=True, kw_only=True):
    """One element or acceleration of someone else's solution, beside ours."""

    name: str
    ours: Estimate
    theirs: Estimate
    """Its sigma is 0 if it is not known."""
    sigmas: float
    """Ours minus theirs, in our sigma. The two fits share most of their data, so the sigmas do not add."""


class OtherSolution(msgspec.Struct, frozen=True, kw_only=True):
    """JPL's solution or a published one, beside our fit of `model` with independent errors."""

    source: str
    model: str
    differences: list[Difference]
    epoch_jd_tdb: float | None = None
    """Of their elements, to which ours were carried."""
    note: str = ""
    """Why the two are not quite alike."""


class InputHash(msgspec.Struct, frozen=True):
    role: str
    name: str
    sha256: str
    named_path: str | None = None
    """The absolute path, if the file was named and did not come from the data folder."""


class WarningRecord(msgspec.Struct, frozen=True):
    code: str
    """It stays the same from release to release, while the text may change."""
    model: str | None
    """The model that it concerns, if only one."""
    text: str


class Result(msgspec.Struct, frozen=True, kw_only=True):
    """One object's verdict and fits, with all that is needed to audit and rerun them."""

    format: int = FORMAT
    object: str
    simulated: bool
    data: str
    """"SIMULATED" or "observed", for a person who opens the file."""
    verdict: Verdict | None = None
    """None only in a result from before there were verdicts."""
    observations: Observations
    models: dict[str, ModelResult]
    reference_fit: ReferenceFit
    warnings: list[str]
    warning_records: list[WarningRecord] = []
    """The same warnings in the same order, for programs."""
    paper: Reference | None
    truth: Reference | None
    others: list[OtherSolution] = []
    absolute_magnitude: float | None
    starting_orbit: str | None
    """None if the orbit was found from the observations alone."""
    settings: Settings
    inputs: list[InputHash]
    versions: dict[str, str]
    fingerprint: str
    """A hash of the inputs, the settings and the versions: runs that share it give the same numbers."""
    allowed_orbits: LinearOrbits | DrawnOrbits | None = None
    """What an ephemeris is made from. None in a result from before there were ephemerides."""

    def __post_init__(self) -> None:
        for name, fit in self.models.items():
            wanted = Model.parse(name).parameter_names
            whole = fit.state and fit.elements and tuple(fit.state.names[6:]) == wanted
            if fit.converged and not (whole and set(fit.parameters) == set(wanted)):
                raise ValueError(f"the model {name} lacks its orbit or its parameters")

    @property
    def finding(self) -> str:
        """The verdict's, or "" in a result that has none."""
        return self.verdict.finding if self.verdict else ""

    @property
    def body(self) -> Body | None:
        """The size and properties by which the verdict was judged."""
        return self.verdict.body if self.verdict else None

    @property
    def mapped_models(self) -> list[str]:
        """The models that have a raster and a map."""
        return [name for name, fit in self.models.items() if fit.pole or fit.sunlight]

    @property
    def gas_and_sunlight(self) -> tuple[str, str] | None:
        """The best model of outgassing with a pole, and that of sunlight, if both converged."""
        gas = [name for name, fit in self.models.items() if fit.pole]
        sunlight = next((name for name, fit in self.models.items() if fit.sunlight), None)
        ranks = {name: (not self.models[name].fits_data, not self.detects_pole(name)) for name in gas}
        best = min(gas, key=lambda name: (*ranks[name], self.models[name].aic), default=None)
        return (best, sunlight) if best and sunlight else None

    @property
    def shows_acceleration(self) -> bool:
        """False if the verdict is that gravity is enough."""
        return self.verdict is None or self.verdict.is_significant

    @property
    def preferred_model(self) -> str:
        """Gravity if that is enough and was fitted; otherwise that of lowest AIC, without an idle pole."""
        aic = {name: fit.aic for name, fit in self.models.items() if fit.aic is not None}
        if "gravity" in aic and not self.shows_acceleration:
            return "gravity"
        idle = {name for name in aic if self.models[name].pole and not self.detects_pole(name)}
        return min(aic, key=lambda name: (name in idle, aic[name]), default=next(iter(self.models)))

    def detects_pole(self, model: str) -> bool:
        """Whether that model has a pole that means anything."""
        pole = self.models[model].pole
        return bool(pole and pole.significance.detected and self.shows_acceleration)

    def shows_pole(self, model: str) -> bool:
        """Whether that model fits, and has an axis or a north pole that is worth a large map."""
        fit = self.models[model]
        return fit.fits_data and (self.shows_acceleration if fit.sunlight else self.detects_pole(model))

    def name_of(self, model: str) -> str | None:
        """The key in `models` of the one with these terms, in whichever order."""
        return next((name for name in self.models if Model.parse(name) == Model.parse(model)), None)

    def warnings_about(self, model: str) -> list[str]:
        """The warnings that concern this model, as text."""
        name = self.name_of(model)
        return [f"{name}: {record.text}" for record in self.warning_records if name and record.model == name]

    def to_json(self) -> bytes:
        return msgspec.json.format(msgspec.json.encode(self, enc_hook=float), indent=1) + b"\n"


class _Header(msgspec.Struct):
    format: int


def read_result(path: str | Path) -> Result:
    """Read the numbers of an earlier fit, without its residuals and maps.

    Parameters
    ----------
    path
        A result.json of this or any earlier release, or its folder.

    Returns
    -------
    Result
        The file's keys as attributes, such as `verdict`, `models` and `warnings`.

    Raises
    ------
    InputError
        If the file is missing, damaged or not a result.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a result.json or its folder, not this {type(path).__name__}.")
    path = Path(path) / RESULT_FILE if Path(path).is_dir() else Path(path)
    result = read_stored(path, Result, FORMAT, "a result of bomfit")
    return result if result.warning_records else _with_warning_records(result)


def _with_warning_records(result: Result) -> Result:
    """For a result from before warnings had codes, in which only a warning's first word names its model."""
    records = []
    for warning in result.warnings:
        model, _, text = warning.partition(": ")
        about_model = model in result.models
        records.append(WarningRecord("uncoded", *((model, text) if about_model else (None, warning))))
    return msgspec.structs.replace(result, warning_records=records)


def read_stored(path: Path, kind: type[Stored], newest_format: int, what: str) -> Stored:
    """A JSON file with a `format`, which is checked first: a later one may differ in any way."""
    content = read_bytes(path)
    try:
        if (found := msgspec.json.decode(content, type=_Header).format) > newest_format:
            raise InputError(f"{path} has format {found}, from a later bomfit. Upgrade to read it.")
        return msgspec.json.decode(content, type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not {what}: {error}.") from error
