"""Where the next harvest begins, by the harvests that the catalogue has taken in."""

from collections.abc import Iterable
from datetime import datetime

from jalcbridge.dates import utc_time
from jalcbridge.model.findings import Finding

_OVERLAP_SECONDS = 86400
_WHOLE_EVERY_SECONDS = 30 * 86400
"""The end of an embargo changes no datestamp, so only a whole harvest shows the file."""


def next_start(notices: Iterable[Finding], url: str, set_spec: str, now: float) -> str:
    """Return the time from which to harvest, or an empty string if it is time for a whole harvest.

    A harvest counts only if an unbroken run of them leads back to a whole one, so one that is taken back is made again.
    """
    told = (dict(each.params) for each in notices if each.id == "harvested")
    spans = sorted((each["since"], each["until"]) for each in told if (each["url"], each["set"]) == (url, set_spec))
    reached = max((until for since, until in spans if not since), default="")
    if not utc_time(now - _WHOLE_EVERY_SECONDS) < reached:
        return ""
    for since, until in spans:
        if since <= reached:
            reached = max(reached, until)
    try:
        return utc_time(min(datetime.fromisoformat(reached).timestamp(), now) - _OVERLAP_SECONDS)
    except ValueError:
        return ""
