"""A fault in our own code blocks one record, not the run, and is never blamed on the data."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Work

_T = TypeVar("_T")
_log = logging.getLogger(__name__)


def own_fault(key: str, error: Exception) -> Finding:
    """Log the traceback, and return the finding that says that jalcbridge is at fault."""
    _log.debug("%s could not be converted", key, exc_info=error)
    return finding("not-converted", cause=type(error).__name__)


def earlier_fault(work: Work) -> Finding | None:
    """Return the fault that left a work empty when it was indexed. Nothing else that is said of it would be true."""
    return None if work.titles else next((each for each in work.findings if each.code == "not-converted"), None)


def attempt(key: str, stage: Callable[..., _T], *values: Any) -> _T | Finding:
    """Return the stage's result, or the finding of its fault."""
    try:
        return stage(*values)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        return own_fault(key, error)
