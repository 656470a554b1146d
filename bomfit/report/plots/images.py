"""The plots of a result. They are plain Figures: nothing here touches pyplot or matplotlib's settings."""

import io
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from PIL import Image

from bomfit.core.errors import InputError
from bomfit.core.warnings import CodedWarning, issue
from bomfit.records.forecast import Forecast
from bomfit.records.outcome import Outcome
from bomfit.report.plots import comparison, pole_map, residuals
from bomfit.report.plots.parts import ALARM_COLOUR, FONT_PT

_DPI = 150


def map_figure(outcome: Outcome, model: str = "bom") -> Figure:
    """The map of a model's pole: chi2 and the credible regions over the whole sky, and a zoom.

    Raises InputError unless `model` is one of `outcome.maps`.
    """
    name = _checked(outcome).mapped_name(model)
    figure = pole_map.map_figure(outcome, name)
    issue(_mark_if_rough(figure, outcome, [name]))
    return figure


def gas_or_sunlight_figure(outcome: Outcome) -> Figure:
    """Both pole maps, and the C0 that gas would need against that which sunlight gives. Raises InputError."""
    figure = comparison.gas_or_sunlight_figure(_checked(outcome))
    issue(
        _mark_if_rough(
            figure, outcome, [*(outcome.result.gas_and_sunlight or ())], "; C₀ from five quantiles"
        )
    )
    return figure


def residuals_figure(outcome: Outcome) -> Figure:
    """Observed minus computed against time, with a row for each model. Raises InputError."""
    return residuals.residuals_figure(_checked(outcome))


def forecast_figure(forecast: Forecast) -> Figure:
    """How far the models are apart on each date, how sure each is, and when one can look."""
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


def figure_bytes(figure: Figure, format: str = "png") -> bytes:
    """A figure as the content of a file, in any format that matplotlib writes, such as pdf or svg."""
    image = io.BytesIO()
    figure.savefig(image, format=format, dpi=_DPI)
    return image.getvalue()


def _checked(outcome: Outcome) -> Outcome:
    if not isinstance(outcome, Outcome):
        raise InputError(f"Give what bomfit.fit or bomfit.load returns, not this {type(outcome).__name__}.")
    return outcome


def _mark_if_rough(figure: Figure, outcome: Outcome, models: list[str], more: str = "") -> list[CodedWarning]:
    """Say beside the title that a stored map is not as the fit drew it, and return the same as a warning."""
    if not any(outcome.maps[model].from_raster for model in models):
        return []
    note = f"ROUGH: interpolated in the {outcome.result.settings.step_deg:g}° raster, with no regions{more}"
    place: dict = {"xycoords": figure.texts[0], "xytext": (10, 0), "textcoords": "offset points"}
    figure.add_artist(Annotation(note, (1, 0.5), va="center", size=FONT_PT, color=ALARM_COLOUR, **place))
    advice = "The folder lacks this run's map-<model>.npz. For the whole map, fit again with plots."
    return [CodedWarning("map_from_raster", f"{note}. {advice}")]
