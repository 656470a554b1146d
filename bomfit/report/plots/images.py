"""The plots of a result. They are plain Figures: nothing here touches pyplot or changes its settings."""

import io
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning, issue
from bomfit.pipeline.evidence.signal import stored_signal
from bomfit.records.forecast import Forecast
from bomfit.records.outcome import Outcome
from bomfit.report.plots.evidence import draw_evidence
from bomfit.report.plots.maps.gas_or_sunlight import draw_gas_or_sunlight
from bomfit.report.plots.maps.papers_map import draw_papers_maps
from bomfit.report.plots.maps.pole_map import draw_map
from bomfit.report.plots.parts import PUBLISHABLE_FONTS
from bomfit.report.plots.residuals import draw_residuals
from bomfit.report.plots.sheet import PAGE_IN, Sheet

_DPI, PRINT_DPI = 150, 300


def evidence_figure(outcome: Outcome, *, ax: Any = None, width: float = PAGE_IN) -> Figure:
    """What gravity alone leaves, as nightly means, with each model's curve and the weak points.

    Parameters
    ----------
    outcome : Outcome
        What `bomfit.fit` or `bomfit.load` returns.
    ax : matplotlib Axes or list of Axes, optional
        Matplotlib Axes to draw on, in place of a new figure.
    width : float
        The width of a new figure, in inches. A journal's column is about 3.4, and its page 7.1.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `ax`.
    """
    signal, sheet = stored_signal(_checked(outcome)), Sheet(width, ax)
    draw_evidence(sheet, outcome.result, signal)
    return sheet.finished()


def map_figure(
    outcome: Outcome,
    model: str = "bom",
    *,
    ax: Any = None,
    width: float = PAGE_IN,
    projection: str | None = None,
) -> Figure:
    """The map of a model's pole, with independent errors: chi2 and the credible regions.

    Parameters
    ----------
    outcome : Outcome
        What `bomfit.fit` or `bomfit.load` returns.
    model : str
        One of `outcome.maps`. Any other raises InputError.
    ax : matplotlib Axes or list of Axes, optional
        Matplotlib Axes for the whole sky, or a pair for that and the zoom, in place of a new figure.
    width : float
        The width of a new figure, in inches.
    projection : str, optional
        "equal-area", or None for a plain grid of RA and Dec.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `ax`.
    """
    name, sheet = _checked(outcome).mapped_name(model), Sheet(width, ax)
    draw_map(sheet, outcome, name, projection)
    issue(_mark_if_rough(sheet, outcome, [name]))
    return sheet.finished()


def gas_or_sunlight_figure(
    outcome: Outcome, *, ax: Any = None, width: float = PAGE_IN, projection: str | None = None
) -> Figure:
    """The verdict's posterior: its axis, and the strengths of gas and of sunlight.

    Without a posterior, it has the maps of `bom` and of `sunlight`. Without those, it raises InputError.

    Parameters
    ----------
    outcome : Outcome
        What `bomfit.fit` or `bomfit.load` returns.
    ax : matplotlib Axes or list of Axes, optional
        Matplotlib Axes for the first panel, or a list with one for each, in place of a new figure.
    width : float
        The width of a new figure, in inches.
    projection : str, optional
        "equal-area", or None for a plain grid of RA and Dec.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `ax`.
    """
    sheet = Sheet(width, ax)
    mapped = draw_gas_or_sunlight(sheet, _checked(outcome), projection)
    issue(_mark_if_rough(sheet, outcome, mapped, "; C₀ from five quantiles"))
    return sheet.finished()


def residuals_figure(
    outcome: Outcome, model: str | None = None, *, ax: Any = None, width: float = PAGE_IN
) -> Figure:
    """Observed minus computed against time, in RA, Dec and any radar.

    Parameters
    ----------
    outcome : Outcome
        What `bomfit.fit` or `bomfit.load` returns.
    model : str
        The one model to show. By default each that converged gets a row.
    ax : matplotlib Axes or list of Axes, optional
        Matplotlib Axes, or a list that the panels fill row by row, in place of a new figure.
    width : float
        The width of a new figure, in inches.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `ax`.
    """
    models, sheet = list(_checked(outcome).residuals.by_model), Sheet(width, ax)
    if model is not None and (model := outcome.result.name_of(str(model))) not in models:
        raise InputError(f"model must be one of those that converged: {', '.join(models)}.")
    draw_residuals(sheet, outcome, [model] if model else models)
    return sheet.finished()


def paper_figure(
    outcomes: Outcome | Sequence[Outcome],
    *,
    ax: Any = None,
    width: float = PAGE_IN,
    projection: str | None = None,
) -> Figure:
    """Figure 2 of Taylor et al. 2024: delta chi2 contours, a cross at the minimum, and black where C0 < 0.

    Parameters
    ----------
    outcomes : Outcome or list of Outcome
        One outcome, or a list for a panel each. Each needs a model with `bom`.
    ax : matplotlib Axes or list of Axes, optional
        Matplotlib Axes, one for each outcome, in place of a new figure.
    width : float
        The width of a new figure, in inches.
    projection : str, optional
        "equal-area", or None for the paper's plain grid of RA and Dec.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or the one that holds `ax`.
    """
    listed, sheet = (
        outcomes if isinstance(outcomes, list | tuple) and outcomes else [outcomes],
        Sheet(width, ax),
    )
    draw_papers_maps(sheet, [*map(_checked, listed)], projection)
    return sheet.finished()


def forecast_figure(forecast: Forecast) -> Figure:
    """How far the models are apart on each date, how sure each is, and when one can look.

    Parameters
    ----------
    forecast : Forecast
        What `bomfit.forecast` returns.

    Returns
    -------
    matplotlib.figure.Figure
        A new figure.
    """
    from bomfit.report.plots import forecast as drawing  # a fit's plots do not need it

    if not isinstance(forecast, Forecast):
        raise InputError(f"Give what bomfit.forecast returns, not this {type(forecast).__name__}.")
    return drawing.forecast_figure(forecast)


def png_files(figures: Iterable[tuple[str, Figure]]) -> dict[str, bytes]:
    """Each named figure as the content of a PNG file."""
    # Compression holds no interpreter lock, so it goes on while the next figure is drawn.
    with ThreadPoolExecutor(1) as compressor:
        files = {name: compressor.submit(_png, _pixels(figure)) for name, figure in figures}
    return {name: file.result() for name, file in files.items()}


def _pixels(figure: Figure) -> Image.Image:
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombuffer("RGBA", size, pixels)


def _png(pixels: Image.Image) -> bytes:
    """No alpha channel and a light compression: half the time of `savefig`'s, and no larger a file."""
    file = io.BytesIO()
    pixels.convert("RGB").save(file, "png", dpi=(_DPI, _DPI), compress_level=3)
    return file.getvalue()


def figure_bytes(figure: Figure, format: str = "png", dpi: int = _DPI) -> bytes:
    """A figure as the content of a file, in any format that matplotlib writes, such as pdf or svg."""
    image = io.BytesIO()
    with rc_context(PUBLISHABLE_FONTS):
        figure.savefig(image, format=format, dpi=dpi)
    return image.getvalue()


def _checked(outcome: Any) -> Outcome:
    if not isinstance(outcome, Outcome):
        raise InputError(f"Give what bomfit.fit or bomfit.load returns, not this {type(outcome).__name__}.")
    return outcome


def _mark_if_rough(sheet: Sheet, outcome: Outcome, models: list[str], more: str = "") -> list[CodedWarning]:
    """Say on the figure that a stored map is not as the fit drew it, and return the same as a warning."""
    if not any(outcome.maps[model].from_raster for model in models):
        return []
    note = f"ROUGH: interpolated in the {outcome.result.settings.step_deg:g}° raster, with no regions{more}"
    sheet.alarm(note)
    advice = "The folder lacks this run's map-<model>.npz. For the whole map, fit again with plots."
    return [CodedWarning("map_from_raster", f"{note}. {advice}")]
