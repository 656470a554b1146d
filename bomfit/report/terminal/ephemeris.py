"""An ephemeris in the terminal."""

import math
from collections.abc import Iterator

import numpy as np

from bomfit.core.arrays import Floats, Ints
from bomfit.core.frames import ra_dec_deg
from bomfit.records.ephemeris import AGREES_WITHIN_SIGMAS, Agreement, Echoes, ObserverEphemeris
from bomfit.records.tabular.of_result import SIMULATED_BANNER
from bomfit.report.text import Block, Heading, Table, filled

_ROWS_BESIDE_A_FILE = 20
_WIDE_ARCSEC = 60.0  # other objects lie in an ellipse of this size by chance
_HALF_THE_SKY_ARCSEC = 90 * 3600.0
_NOTABLE_ARCSEC = 1.0

Cells = dict[str, list[str]]
"""The text of each column, by its heading."""


def ephemeris_blocks(ephemeris: ObserverEphemeris, is_written: bool) -> list[Block]:
    """What `bomfit ephemeris` prints. If a file has all the rows, only some are shown."""
    table = ephemeris.table
    rows = np.arange(len(table))
    if is_written and len(rows) > _ROWS_BESIDE_A_FILE:
        rows = np.linspace(0, len(rows) - 1, _ROWS_BESIDE_A_FILE).round().astype(np.intp)
    blocks: list[Block] = [*_heading(ephemeris), ""]
    if len(optical := rows[table.is_optical[rows]]):
        blocks += [_positions(ephemeris, optical), ""]
    if ephemeris.echoes and len(radar := rows[~np.isnan(table.frequency_mhz[rows])]):
        blocks += [_echoes(ephemeris, ephemeris.echoes, radar), ""]
    if len(rows) < len(table):
        blocks.append(f"These are {len(rows)} of the {len(table)} rows.")
    return [*blocks, *map(filled, _notes(ephemeris, is_written))]


def sexagesimal(ra_deg: float, dec_deg: float) -> tuple[str, str]:
    """As in `23 59 59.999` and `-00 30 00.00`. The seconds are rounded first, so that none reads 60."""
    minutes, milliseconds = divmod(round(ra_deg * 240_000) % 86_400_000, 60_000)
    arcminutes, hundredths = divmod(round(abs(dec_deg) * 360_000), 6000)
    return (
        f"{minutes // 60:02} {minutes % 60:02} {milliseconds / 1000:06.3f}",
        f"{'-' if dec_deg < 0 else '+'}{arcminutes // 60:02} {arcminutes % 60:02} {hundredths / 100:05.2f}",
    )


def angle_text(arcsec: float) -> str:
    """To two or three digits, in the unit that suits its size."""
    if arcsec >= _HALF_THE_SKY_ARCSEC:
        return "over 90 deg"
    return f"{arcsec / 3600:.1f} deg" if arcsec >= 3600 else f'{_size(arcsec)}"'


def _heading(ephemeris: ObserverEphemeris) -> Iterator[Block]:
    if ephemeris.simulated:
        yield SIMULATED_BANNER
    stations = set(ephemeris.table.station.tolist())
    source = f"station {stations.pop()}" if len(stations) == 1 else f"{len(stations)} stations"
    yield Heading(f"{ephemeris.result.object} from {source}: astrometric ICRF positions")
    yield filled(f"The one-sigma ellipse covers {ephemeris.covers}.")


def _positions(ephemeris: ObserverEphemeris, rows: Ints) -> Table:
    track, seen = ephemeris.track, ephemeris.track.circumstances
    places = [
        *map(sexagesimal, *(angles.tolist() for angles in ra_dec_deg(track.prediction.direction[rows])))
    ]
    major, minor, angle = (values[rows] for values in track.prediction.ellipse())
    marks = np.where(ephemeris.beyond_first_order[rows], "*", "")
    cells = _when_and_where(ephemeris, rows) | {
        "RA": [ra for ra, _ in places],
        "Dec": [dec for _, dec in places],
        'Major"': [f"{mark}{_size(size)}" for mark, size in zip(marks, major, strict=True)],
        'Minor"': [*map(_size, minor)],
        "PA": _fixed(angle, 0),
        "V": _fixed(track.magnitude[rows], 1),
    }
    if agreement := ephemeris.agreement:
        return _table(cells | _compared(agreement, rows, 'O-C RA"', 'O-C Dec"'))
    return _table(
        cells
        | {
            'RA"/min': _fixed(ephemeris.rates_arcsec_min[rows, 0], 3),
            'Dec"/min': _fixed(ephemeris.rates_arcsec_min[rows, 1], 3),
            "Delta": _fixed(track.distance_au[rows], 5),
            "r": _fixed(ephemeris.sun_distance_au[rows], 3),
            "Phase": _fixed(seen.phase_deg[rows], 0),
            "Elong": _fixed(seen.elongation_deg[rows], 0),
            "Alt": _fixed(seen.altitude_deg[rows], 0),
            "SunAlt": _fixed(seen.sun_altitude_deg[rows], 0),
            "Moon": _fixed(ephemeris.moon_distance_deg[rows], 0),
        }
    )


def _echoes(ephemeris: ObserverEphemeris, echoes: Echoes, rows: Ints) -> Table:
    cells = _when_and_where(ephemeris, rows) | {
        "MHz": [f"{frequency:g}" for frequency in ephemeris.table.frequency_mhz[rows]],
        "Delay us": _fixed(echoes.values[rows, 0], 2),
        "+- us": [*map(_size, echoes.sigmas[rows, 0])],
        "Doppler Hz": _fixed(echoes.values[rows, 1], 3),
        "+- Hz": [*map(_size, echoes.sigmas[rows, 1])],
    }
    if agreement := ephemeris.agreement:
        cells |= {"Measured": ephemeris.table.kind[rows].tolist(), **_compared(agreement, rows, "O-C")}
    return _table(cells)


def _when_and_where(ephemeris: ObserverEphemeris, rows: Ints) -> Cells:
    """Times have only the digits that they need, and the station is named only if there are several."""
    times = np.array(ephemeris.times_utc)[rows].tolist()
    digits = next(
        (n for n, end in ((16, ":00.000Z"), (19, ".000Z")) if all(t.endswith(end) for t in times)), 23
    )
    cells = {"UTC": [time[:digits].replace("T", " ") for time in times]}
    stations = ephemeris.table.station
    return cells | ({"Station": stations[rows].tolist()} if len(set(stations.tolist())) > 1 else {})


def _compared(agreement: Agreement, rows: Ints, *headings: str) -> Cells:
    offsets = {heading: _fixed(agreement.offsets[rows, part], 2) for part, heading in enumerate(headings)}
    return offsets | {"Sigmas": _fixed(agreement.sigmas[rows], 1)}


def _table(cells: Cells) -> Table:
    """A column that is empty throughout, such as the altitude from the geocentre, is left out."""
    kept = {heading: column for heading, column in cells.items() if set(column) != {"-"}}
    return Table([list(kept), *zip(*kept.values(), strict=True)])


def _notes(ephemeris: ObserverEphemeris, is_written: bool) -> Iterator[str]:
    major = ephemeris.track.prediction.ellipse()[0]
    if not ephemeris.agreement:
        yield (
            "The rate in RA includes cos(Dec). Delta and r are in au, and the angles after them in degrees. "
            "Moon is the angle from the Moon."
        )
        yield from _visibility(ephemeris)
    if ephemeris.cloud:
        yield (
            f"* First order fails here, so the ellipse is that of {ephemeris.cloud.offsets_arcsec.shape[1]} "
            "clones. Their cloud may be bent or lopsided."
            + " Give --out for a plot of it."
            * (not is_written)
        )
    elif ephemeris.beyond_first_order.any():
        yield "* First order fails here, so the ellipse is unreliable."
    yield (
        f"Where the ellipse is widest, 99% of the orbits lie within "
        f"{angle_text(ephemeris.within_99_arcsec[major.argmax()])} of the position."
    )
    if (reach := ephemeris.dark_comet_arcsec) is not None:
        matters = np.any((reach > 2 * major) & (reach > _NOTABLE_ARCSEC))
        yield (
            "No acceleration was detected. A dark comet's force, as far as the data allow one, would put the "
            f"object up to {angle_text(reach.max())} (RMS) from these positions."
            + " Give --dark-comet to allow for that."
            * bool(matters)
        )
    if ephemeris.agreement:
        yield _summary(ephemeris, ephemeris.agreement.sigmas, major)


def _visibility(ephemeris: ObserverEphemeris) -> Iterator[str]:
    """Off the ground the altitudes are NaN, so no time counts as hidden."""
    seen = ephemeris.track.circumstances
    is_hidden = ephemeris.table.is_optical & ((seen.altitude_deg < 0) | (seen.sun_altitude_deg > 0))
    if is_hidden.any():
        yield (
            f"At {is_hidden.sum()} of the {len(is_hidden)} times, the object is below the horizon (Alt) "
            "or the Sun is above it (SunAlt)."
        )


def _summary(ephemeris: ObserverEphemeris, sigmas: Floats, major_arcsec: Floats) -> str:
    agrees, worst = sigmas <= AGREES_WITHIN_SIGMAS, ephemeris.table.rows[int(sigmas.argmax())]
    text = (
        f"{agrees.sum()} of {len(sigmas)} measurements lie within {AGREES_WITHIN_SIGMAS} sigmas of the "
        f"prediction. The median is {np.median(sigmas):.1f}, and the worst is {sigmas.max():.1f}, on line "
        f"{worst.line}."
    )
    if agrees.any() and np.median(major_arcsec[agrees]) > _WIDE_ARCSEC:
        text += (
            " The ellipse is so wide that another object could agree too. Only a fit of both can link them."
        )
    return text


def _fixed(values: Floats, decimals: int) -> list[str]:
    return ["-" if math.isnan(value) else f"{value:z.{decimals}f}" for value in values.tolist()]


def _size(value: float) -> str:
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2 if value >= 0.1 else 3}f}"
