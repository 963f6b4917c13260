"""Staff's one answer for the publisher of a journal, meeting or programme."""

from collections.abc import Iterable

from jalcbridge.authority.venues import typed_keys
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.limits import MAX_PUBLISHER
from jalcbridge.model.decisions import Decision
from jalcbridge.text import plain

KIND = "venue_publisher"


def publisher_decisions(venue: str, publisher: str | None, answered: Iterable[str]) -> list[Decision]:
    """Return the decisions that give a venue, by its name or ISSN, a publisher. `None` takes the answer back.

    An answer that stands under another spelling among `answered` is taken back too.
    """
    venue = plain(venue)
    if not (keys := set(typed_keys(venue))):
        raise InputError("publishers.bad-venue", venue=venue[:200])
    if publisher is not None and not 0 < len(publisher := plain(publisher)) <= MAX_PUBLISHER:
        raise InputError("publishers.bad-publisher", limit=MAX_PUBLISHER)
    respelt = [each for each in answered if each != venue and keys.intersection(typed_keys(each))]
    return [*(Decision(each, KIND, None) for each in respelt), Decision(venue, KIND, publisher)]
