"""A screen of real objects

All the controls are put in one table with ADES's columns, shuffled and compressed. The screen gets that file
and the folder of real objects. Each of its findings is compared with that of a full fit of the object's
original files. Nothing is debiased.
"""

import csv
import gzip
import io
import math
import random
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from bomfit.astrometry.reading import read_astrometry
from bomfit.astrometry.table import Observation
from bomfit.core.constants import DAY_S
from bomfit.core.errors import FitError
from bomfit.core.timescales import iso_time
from bomfit.pipeline.analysis import analyse
from bomfit.records.catalogue import lookup
from scripts.benchmark.stopwatch import BOMFIT, Command, cost
from scripts.validation.common import SHARED, Figure, on_all_cores, real
from scripts.validation.controls import control, control_names

_DARK_COMETS = ("2003 RM", "2012 UR158")


def figures() -> Iterator[Figure]:
    files = sorted(path for path in (SHARED / "controls").iterdir() if path.stem != "README")
    with TemporaryDirectory() as scratch:
        mixed, config, out = (Path(scratch) / name for name in ("controls.csv.gz", "settings.toml", "out"))
        mixed.write_bytes(gzip.compress(_shuffled_table(files).encode(), 1))
        config.write_text("error_model.debias = false")
        command: Command = [BOMFIT, "screen", mixed, SHARED / "objects", f"--config={config}", f"--out={out}"]
        cost([*command, "--no-plots"], may_fail=True)
        rows = {row["object"]: row for row in csv.DictReader((out / "screen.csv").read_text().splitlines())}
    names = control_names()
    names += sorted(path.name for path in (SHARED / "objects").iterdir() if path.is_dir())
    fitted = dict(zip((lookup(name).name for name in names), on_all_cores(_finding, names), strict=True))
    differing = [name for name, finding in fitted.items() if rows[name]["finding"] != finding]
    same = f"{len(fitted) - len(differing)} of {len(rows)}" + "".join(
        f"; {name} is {rows[name]['finding'] or rows[name]['status']}, not {fitted[name]}"
        for name in differing
    )
    yield Figure("The same finding as a fit", same, "all", not differing and len(fitted) == len(rows))
    candidates = [name for name, row in rows.items() if row["status"] == "candidate"]
    listed = ", ".join(f"{name} ({rows[name]['finding'].replace('_', ' ')})" for name in candidates)
    yield Figure("The candidates, in order", listed, "", True)
    for name in _DARK_COMETS:
        place = list(rows).index(name) + 1
        yield Figure(f"The place of {name}", str(place), "in the first 5", name in candidates[:5])


def _finding(name: str) -> str:
    try:
        return analyse(real(name) if (SHARED / "objects" / name).is_dir() else control(name)).result.finding
    except FitError:
        return "a failure"


def _shuffled_table(files: list[Path]) -> str:
    rows: list[dict[str, object]] = []
    for file in files:
        if file.suffix == ".csv":
            rows += csv.DictReader(file.read_text().splitlines())
        else:
            rows += map(_cells, read_astrometry(file.read_bytes(), file.name).rows)
    random.Random(0).shuffle(rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, sorted({name for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _cells(row: Observation) -> dict[str, object]:
    """An 80-column record in ADES's fields."""
    cells: dict[str, object] = {
        "permID" if row.designation.isdigit() else "provID": row.designation,
        "obsTime": f"{iso_time(row.day_mjd, 0)[:10]}T{_clock(row.seconds_utc)}Z",
        "deprecated": "X" * row.superseded,
    }
    if row.kind != "optical":
        value = row.radar_value / 1e6 if row.kind == "delay" else row.radar_value
        return cells | {
            row.kind: value,
            f"rms{row.kind.title()}": row.radar_sigma,
            "frq": row.frequency_mhz,
            "trx": row.transmitter,
            "rcv": row.station,
            "com": int(not row.surface_bounce),
        }
    if row.observer_frame:
        x, y, z = row.observer_km
        place = (
            (x, y, z)
            if row.observer_frame == "ICRF"
            else (math.degrees(math.atan2(y, x)), math.hypot(x, y), z)
        )
        cells |= dict(zip(("pos1", "pos2", "pos3"), place, strict=True))
        cells |= {"sys": {"ICRF": "ICRF_KM"}.get(row.observer_frame, "ITRF"), "ctr": 399}
    return cells | {
        "ra": f"{row.ra_deg:.8f}",
        "dec": f"{row.dec_deg:.8f}",
        "precTime": round(row.precision_time_s / DAY_S * 1e6, 3),
        "precRA": round(row.precision_ra_arcsec / 15 / math.cos(math.radians(row.dec_deg)), 5),
        "precDec": row.precision_dec_arcsec,
        "stn": row.station,
        "mode": row.mode,
        "astCat": row.catalogue or "UNK",
        "mag": row.magnitude,
        "band": row.band,
    }


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 4), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:07.4f}"
