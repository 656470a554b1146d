"""Many objects in one call."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bomfit.api.arguments import Place, count_of, entry_of, optional_path, path_of, say, several, wrong
from bomfit.api.limits import WORKERS
from bomfit.api.quantities import plain_settings
from bomfit.api.stored import batch_frame, row_of
from bomfit.config import Config, load_config, load_objects
from bomfit.config.object_lists import Roll
from bomfit.core.designations import folder_name
from bomfit.core.errors import InputError
from bomfit.core.warnings import issue
from bomfit.runs.batch import finished_batch
from bomfit.runs.request import RunRequest
from bomfit.store.report_file import write_report
from bomfit.store.results_folder import ResultsFolder

if TYPE_CHECKING:
    import pandas as pd


def fit_batch(
    objects: Place | Iterable[str | int],
    *,
    config: Place | None = None,
    data: Place | None = None,
    out: Place = "results",
    offline: bool = False,
    debias_table: bool = True,
    plots: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    **settings: Any,
) -> "pd.DataFrame":
    """Fit many objects in parallel, as `bomfit batch` does.

    Parameters
    ----------
    objects : list of str, or path
        Designations, or the path of a config or of a file that lists them.
    config : path, optional
        A TOML config with the settings for those objects.
    data : path, optional
        The data folder. By default it is $BOMFIT_DATA, or "data".
    out : path
        The folder for the results and report.html. Objects whose results there are current are skipped.
    offline : bool
        Whether never to fetch.
    debias_table : bool
        Whether the first fetch also downloads JPL's table of star-catalogue biases.
    plots : bool
        Whether each result gets its figures and its page.
    workers : int, optional
        The number of processes. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers do the fits.
    force : bool
        Whether to fit the objects whose results are current too.
    **settings
        The keys of a config. They override those of every object.

    Returns
    -------
    pandas.DataFrame
        The objects' rows of `load_batch`. One that fails has a `status` and a `message`, and a Python warning
        names it.

    Raises
    ------
    BomfitError
        Only for what stops every object.
    """
    count = None if workers is None else count_of("workers", workers, WORKERS)
    if not isinstance(scheduler, str | None):
        raise wrong("scheduler", 'a Dask address, such as "tcp://HOST:8786"', scheduler)
    chosen = _with_settings(_config_of(objects, optional_path("config", config)), plain_settings(settings))
    folder = path_of("out", out)
    request = RunRequest(
        config=chosen,
        out=folder,
        named_data=optional_path("data", data),
        offline=offline,
        debias_table=debias_table,
        plots=plots,
        force=force,
        workers=count,
        scheduler=scheduler,
    )
    with finished_batch(request, say) as progress:
        write_report(folder)
        stored = ResultsFolder(folder)
        rows = [
            row_of(stored.find(folder_name(name))) | {"status": state.status, "message": state.message}
            for name, state in progress.states.items()
        ]
    issue(request.config.notes)
    if lost := [name for name, state in progress.states.items() if state.exit_status]:
        names = ", ".join(lost[:5]) + ", ..." * (len(lost) > 5)
        issue([f"{len(lost)} of {len(rows)} objects were not fitted ({names}): see the column `message`."])
    return batch_frame(rows)


def _config_of(objects: Any, config: Path | None) -> Config:
    if isinstance(objects, str | os.PathLike):
        return load_objects(path_of("objects", objects), config)
    roll, loaded = Roll(), load_config(config) if config else Config()
    if loaded.is_result:
        raise InputError(f"{loaded.path} is the result of one object. For a list, give a TOML config.")
    if not (spellings := several(objects)):
        raise InputError('objects is empty. Give designations, such as ["2003 RM", "2010 RF12"].')
    names = [roll.add(entry_of(spelling).name) for spelling in spellings]
    tables = {name: loaded.objects.get(name, {}) for name in names}
    return replace(loaded, objects=tables, path=loaded.path or Path("<list>"))


def _with_settings(config: Config, settings: dict[str, Any]) -> Config:
    if (settings.get("designations") or config.defaults.get("designations")) and len(config.objects) > 1:
        raise InputError(
            "designations would fit the same observations with each object. Put it in its own table."
        )
    return config.overridden(settings)  # a bad key ends the batch before it has begun
