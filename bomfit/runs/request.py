"""What every run of many objects is asked to do."""

from dataclasses import dataclass
from pathlib import Path

from bomfit.config import Config
from bomfit.pipeline.loading.dataset import table_hashes
from bomfit.services.data_folder import default_data_folder


@dataclass(frozen=True, kw_only=True)
class RunRequest:
    """The options that the commands for many objects share."""

    config: Config
    out: Path
    named_data: Path | None = None
    offline: bool = False
    debias_table: bool = True
    plots: bool = True
    force: bool = False
    workers: int | None = None
    scheduler: str | None = None

    @property
    def data(self) -> Path:
        """The data folder that was named, or else the default one."""
        return self.named_data or default_data_folder()

    def require_usable_errors(self) -> None:
        """Raise now the InputError with which a bad file of learned errors would fail every object."""
        if (settings := self.config.common_settings()).errors is not None:
            table_hashes(settings)
