"""Work that takes too long for one request."""

import logging
from collections.abc import Callable
from threading import Event, Thread

from jalcbridge import stopping
from jalcbridge.errors import JalcBridgeError

_log = logging.getLogger(__name__)


def explained(error: BaseException) -> JalcBridgeError:
    """Any failure as a sentence. An unexpected one's own text is left out, since it might hold a secret."""
    if isinstance(error, JalcBridgeError):
        return error
    if isinstance(error, OSError) and error.strerror:
        return JalcBridgeError("cli.system-error", cause=error.strerror)
    _log.error("Unexpected %s in the review page", type(error).__name__)
    return JalcBridgeError("desk.unexpected", kind=type(error).__name__)


class Job:
    """`title` is a message id. The browser goes to `then` afterwards, or to `otherwise` if it fails or is stopped."""

    def __init__(
        self, title: str, work: Callable[["Job"], object], *, then: str, otherwise: str, is_real: bool
    ) -> None:
        self.title, self.then, self.otherwise, self.is_real = title, then, otherwise, is_real
        self.position: tuple[str, int, int | None] = ("working", 0, None)
        self.error: JalcBridgeError | None = None
        """Why it failed; or, if it was stopped, the failure that it was about to try again after."""
        self.was_stopped = False
        self.is_stopping = False
        self._stop = Event()
        self._thread = Thread(target=self._run, args=(work,), name="jalcbridge-job", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[["Job"], object]) -> None:
        try:
            with stopping.stopped_by(self._stop):
                work(self)
        except stopping.Stopped as stop:
            self.was_stopped = True
            self.error = stop.__cause__ if isinstance(stop.__cause__, JalcBridgeError) else None
        except Exception as error:
            self.error = explained(error)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def was_cut_short(self) -> bool:
        return self.was_stopped or self.error is not None

    def progress(self, stage: str, done: int, total: int | None) -> None:
        stopping.check()
        self.position = (stage, done, total)

    def cancel(self) -> None:
        """Ask it to stop. A second press must not cut short its clearing up."""
        if not self.is_stopping:
            self.is_stopping = True
            self._stop.set()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)
