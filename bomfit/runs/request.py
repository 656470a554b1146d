"""What every run of many objects is asked to do."""

from dataclasses import dataclass
from pathlib import Path

from bomfit.config import Config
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
