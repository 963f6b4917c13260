"""When to try a call to JaLC again."""

from collections.abc import Callable
from typing import TypeVar

from jalcbridge.register.jalc.failures import JalcError, NotDeliveredError
from jalcbridge.retrying import Retries

_Result = TypeVar("_Result")

_RETRIES = Retries(waits=(1.0, 2.0, 4.0, 8.0), longest_wait=300.0)


def is_temporary(error: Exception) -> bool:
    """Return whether it is no connection, 429 or 5xx. A resend is harmless: JaLC overwrites a record with itself."""
    return isinstance(error, NotDeliveredError) or (isinstance(error, JalcError) and error.status >= 500)


def with_retries(call: Callable[[], _Result], sleep: Callable[[float], object]) -> _Result:
    return _RETRIES.call(call, sleep, is_temporary)
