"""The one retry loop, and the pause between requests. Callers pass in the clock and the way to sleep."""

import logging
from collections.abc import Callable
from typing import NamedTuple, TypeVar

_Result = TypeVar("_Result")

_log = logging.getLogger(__name__)


class TemporaryError(Exception):
    """A failure that is worth another try. Its text is logged, and `retry_after` is the wait the server asked for."""

    def __init__(self, cause: str, retry_after: float | None = None) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class Retries(NamedTuple):
    """The seconds to wait after each failure, and the longest wait that a server may ask for."""

    waits: tuple[float, ...]
    longest_wait: float

    def call(
        self,
        attempt: Callable[[], _Result],
        sleep: Callable[[float], object],
        is_temporary: Callable[[Exception], bool] = lambda error: isinstance(error, TemporaryError),
    ) -> _Result:
        """Return the first result of `attempt`, or raise its last error. A longer `retry_after` lengthens a wait.

        An interruption has the last failure as its cause, so that staff still hear of that.
        """
        last: Exception | None = None
        try:
            for wait in self.waits:
                try:
                    return attempt()
                except Exception as error:
                    if not is_temporary(error) or self.is_sent_away(error):
                        raise
                    last, wait = error, max(wait, _asked_wait(error))
                    _log.info("Trying again in %.0f s: %s", wait, error)
                sleep(wait)
            return attempt()
        except KeyboardInterrupt as interruption:
            raise interruption from last

    def is_sent_away(self, error: Exception) -> bool:
        """Return whether the server asked for a longer wait than we give it."""
        return _asked_wait(error) > self.longest_wait


def _asked_wait(error: Exception) -> float:
    return getattr(error, "retry_after", None) or 0.0


def keep_pace(
    last: float | None, interval: float, clock: Callable[[], float], sleep: Callable[[float], object]
) -> float:
    """Sleep until `interval` seconds have passed since `last`, and return the time."""
    if last is not None and (wait := min(last + interval - clock(), interval)) > 0:
        sleep(wait)
    return clock()
