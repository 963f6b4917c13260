"""Which fields differ between two versions of a record, by the names that staff know."""

from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import parse_content

_STAFF_NAMES = {"titles": "title", "publication_date": "date", "funds": "funding", "content_language": "language"}


def changed_fields(before: str, after: str) -> tuple[str, ...]:
    """None are named if the earlier XML no longer passes today's rules."""
    if before == after:
        return ()
    try:
        old, new = parse_content(before), parse_content(after)
    except InputError:
        return ()
    differing = (name for name in Content.model_fields if getattr(old, name) != getattr(new, name))
    return tuple(_STAFF_NAMES.get(name, name) for name in differing)
