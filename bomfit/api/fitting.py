"""What `bomfit fit` does, in one call."""

import os
from pathlib import Path
from typing import Any

from bomfit.api.arguments import Place, entry_of, optional_path, path_of, say, several
from bomfit.api.curation import as_astrometry, exclusion_rules, is_residuals_table
from bomfit.api.quantities import plain_settings
from bomfit.astrometry.error_model.exclusions import with_rules
from bomfit.astrometry.in_memory import as_file
from bomfit.config import Config, load_config
from bomfit.core.processors import available_cores
from bomfit.pipeline.analysis import analyse
from bomfit.pipeline.loading.inputs import Sources
from bomfit.pipeline.loading.reruns import load_dataset
from bomfit.records.outcome import Outcome
from bomfit.services.data_folder import InputFile
from bomfit.store.writing import protect_real_result, result_folder, store_fit


def fit(
    designation: str | int,
    *,
    config: Place | None = None,
    data: Place | None = None,
    astrometry: Any = (),
    orbit: Place | None = None,
    exclude: Any = (),
    offline: bool = False,
    debias_table: bool = True,
    out: Place | None = None,
    plots: bool = True,
    **settings: Any,
) -> Outcome:
    """Fit one object and give a verdict on its acceleration, as `bomfit fit` does.

    Parameters
    ----------
    designation : str or int
        In any usual spelling, such as "2010 VL65", "K10V65L" or 523599.
    config : path, optional
        A TOML config, or a result to rerun. The other arguments override it.
    data : path, optional
        The data folder. By default it is $BOMFIT_DATA, or "data".
    astrometry : path, open file, DataFrame, astropy Table or a list of them, optional
        The observations. Without it they come from the data folder, and are fetched if it lacks them.
        It may be an outcome's `residuals.to_pandas()`, with rows dropped or with positions or sigmas changed.
    orbit : path, optional
        A starting orbit: an SBDB reply, Horizons output or a result. Without any, one is found.
    exclude : str, date or a list of them, optional
        What to leave out: a station, a UTC date, or "STATION@DATE".
    offline : bool
        Whether never to fetch.
    debias_table : bool
        Whether the first fetch also downloads JPL's table of star-catalogue biases.
    out : path, optional
        The folder of results. Without it, no file is written.
    plots : bool
        Whether the files include the figures and the page.
    **settings
        The keys of a config, such as `models`, `since`, `step_deg` or `errors`. A value may be a quantity
        or a Time, and `pole` a SkyCoord.

    Returns
    -------
    Outcome
        Its `result.verdict` is the answer, and `result.warnings` should be read with it.

    Raises
    ------
    BomfitError
        With a message that names the cause.
    """
    entry = entry_of(designation)
    loaded = load_config(path) if (path := optional_path("config", config)) else Config()
    files, rules = _files(astrometry)
    chosen = loaded.settings_for(
        entry, with_rules(plain_settings(settings), rules + exclusion_rules(exclude))
    )
    folder = result_folder(path, entry.name) if (path := optional_path("out", out)) else None
    sources = Sources(
        optional_path("data", data), files, optional_path("orbit", orbit), offline, debias_table
    )
    dataset = load_dataset(entry, chosen, loaded, sources, say)
    if folder:
        protect_real_result(folder, dataset.simulated)
    outcome = analyse(dataset, available_cores())
    if folder:
        store_fit(folder, outcome, plots)
    return outcome


def _files(astrometry: Any) -> tuple[list[Path | InputFile], list[dict[str, Any]]]:
    """The files, and the rules for any sigmas that were edited in a table of residuals.

    A second table is `<DataFrame> 2`, so that residuals and warnings say which one a row is from.
    """
    is_one = hasattr(astrometry, "read") or hasattr(astrometry, "columns")
    sources = [astrometry] if is_one else [] if astrometry is None else several(astrometry)
    files: list[Path | InputFile] = []
    rules = []
    for number, source in enumerate(sources, start=1):
        if is_residuals_table(source):
            source, of_sigmas = as_astrometry(source)
            rules += of_sigmas
        if isinstance(source, str | os.PathLike):
            files.append(path_of("astrometry", source))
        else:
            name, content = as_file(source)
            files.append(InputFile(f"{name} {number}" if number > 1 and name[0] == "<" else name, content))
    return files, rules
