"""What a run needs of the place where its fits run."""

from concurrent.futures import Executor

from bomfit.core.errors import BomfitError


class Workers(Executor):
    """An executor that outlives the death of a worker. Shutting it down abandons whatever still runs."""

    def slots(self) -> int:
        """How many calls can run at once, just now. Raises ServiceError if no more ever will."""
        raise NotImplementedError

    def explain(self, error: BaseException) -> BaseException:
        """The executor's own exceptions in a user's words. Raises one that must stop the whole run."""
        return error


class WorkerDiedError(BomfitError):
    def __init__(self, times: int) -> None:
        super().__init__(
            f"Its worker crashed or was killed, {times} times. If memory ran out, use fewer workers; "
            "otherwise `bomfit fit` may show the cause."
        )
