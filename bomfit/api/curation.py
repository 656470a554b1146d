"""Curating from Python: the `exclude` argument, and a table of residuals given back as astrometry."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bomfit.api.arguments import several, wrong
from bomfit.api.quantities import plain
from bomfit.astrometry.error_model.exclusions import exclusion_rule
from bomfit.astrometry.in_memory import is_instance
from bomfit.core.errors import InputError
from bomfit.records.outcome import NOT_LINKED, OUTLIER, USED
from bomfit.records.tabular.of_outcome import SIGMA_SUM

_ADES_NAMES = {
    "time_utc": "obsTime",
    "station": "stn",
    "ra_deg": "ra",
    "dec_deg": "dec",
    "magnitude": "mag",
    "band": "band",
    "mode": "mode",
    "catalogue": "astCat",
    "program": "prog",
    "precision_dec_arcsec": "precDec",
    "rms_ra_arcsec": "rmsRA",
    "rms_dec_arcsec": "rmsDec",
    "rms_correlation": "rmsCorr",
    "rms_time_s": "rmsTime",
}
_NEEDED = (
    *_ADES_NAMES,
    *("designation", "provisional", "kind", "status", "data", "missing_columns"),
    *("precision_time_s", "precision_ra_arcsec", "sigma_ra_arcsec", "sigma_dec_arcsec", SIGMA_SUM),
)
_MICRODAY_S = 0.0864


def exclusion_rules(exclude: Any) -> list[dict[str, Any]]:
    """The rules for one value of `exclude`, or for a list of them. Raises InputError."""
    rules = []
    for what in [] if exclude is None else several(exclude):
        value = plain(what, "exclude")
        if not isinstance(value, str) and not hasattr(value, "isoformat"):
            raise wrong("exclude", 'text such as "T09", "2011-05-30" or "T09@2011-05-30"', what)
        rules.append(exclusion_rule(value if isinstance(value, str) else value.isoformat()))
    return rules


def is_residuals_table(source: Any) -> bool:
    """Whether this is a DataFrame from `Residuals.to_pandas`."""
    return is_instance(source, "pandas", "DataFrame") and {"time_utc", "station"} <= set(source.columns)


def as_astrometry(residuals: Any) -> tuple[Any, list[dict[str, Any]]]:
    """The rows to fit as a DataFrame with ADES's names, and a rule for each sigma that was edited.

    A row is left out if its status is none of used, outlier and not linked. Raises InputError.
    """
    if lacking := [name for name in _NEEDED if name not in residuals.columns]:
        raise InputError(
            f"This table of residuals lacks the columns {', '.join(lacking)}, without which its observations "
            "would get other weights. Keep every column. If an earlier release stored it, fit again first."
        )
    rows = residuals[residuals["status"].isin([USED, OUTLIER, NOT_LINKED])].reset_index(drop=True)
    ades = rows[list(_ADES_NAMES)].rename(columns=_ADES_NAMES)
    ades = ades.assign(
        permID=rows["designation"],
        provID=rows["provisional"],
        precTime=rows["precision_time_s"] / _MICRODAY_S,
        precRA=rows["precision_ra_arcsec"] / 15 / np.cos(np.radians(rows["dec_deg"])),
        simulated=(rows["data"] == "SIMULATED").astype(int),
        **_observers(rows),
        **_radar(rows),
    )
    # To ADES a blank means that the file does not say, and UNK that the observer did not.
    for name in ("astCat", "mode"):
        ades[name] = ades[name].fillna("").replace("", "UNK").mask(_lacks(rows, name), "")
    return ades.drop(columns=["prog"] * bool(_lacks(rows, "prog").all())), list(_sigma_rules(rows))


def _lacks(rows: Any, name: str) -> Any:
    return rows["missing_columns"].fillna("").astype(str).str.contains(name)


def _observers(rows: Any) -> dict[str, Any]:
    if "observer_frame" not in rows.columns:
        return {}
    x, y, z = (rows[f"observer_{axis}_km"] for axis in "xyz")
    on_earth = rows["observer_frame"] == "ITRF"
    return {
        "sys": rows["observer_frame"].replace("ICRF", "ICRF_KM"),
        "pos1": x.mask(on_earth, np.degrees(np.arctan2(y, x))),
        "pos2": y.mask(on_earth, np.hypot(x, y)),
        "pos3": z,
    }


def _radar(rows: Any) -> dict[str, Any]:
    delay, doppler = (rows["kind"] == kind for kind in ("delay", "doppler"))
    if not (delay | doppler).any():
        return {}
    if lacking := {"radar_value", "sigma_radar", "transmitter", "frequency_mhz", "surface_bounce"} - {*rows}:
        raise InputError(f"This table of residuals lacks radar's columns {', '.join(sorted(lacking))}.")
    return {
        "rcv": rows["station"].where(delay | doppler),
        "trx": rows["transmitter"],
        "frq": rows["frequency_mhz"],
        "com": 1 - rows["surface_bounce"].astype(int),
        "delay": rows["radar_value"].where(delay) / 1e6,
        "rmsDelay": rows["sigma_radar"].where(delay),
        "doppler": rows["radar_value"].where(doppler),
        "rmsDoppler": rows["sigma_radar"].where(doppler),
    }


def _sigma_rules(rows: Any) -> Iterator[dict[str, Any]]:
    sigmas = rows[["sigma_ra_arcsec", "sigma_dec_arcsec"]].to_numpy(float)
    edited = np.abs(sigmas.sum(axis=1) / rows[SIGMA_SUM].to_numpy(float) - 1) > 1e-4
    for row in np.flatnonzero(edited):
        time = rows["time_utc"].iloc[row]
        yield {
            "stations": [rows["station"].iloc[row]],
            "time": time if isinstance(time, str) else time.isoformat(),
            "sigma_arcsec": sigmas[row].tolist(),
            "note": "edited in a table of residuals",
        }
