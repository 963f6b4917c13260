"""Which of a record's links and DOIs a person typed in, as against those that its source added."""

from typing import Any

from jalcbridge.sources.researchmap.values import objects, strings
from jalcbridge.sources.researchmap.writable import writable_links


def typed_in(raw: dict[str, Any]) -> set[str]:
    """Return the addresses and DOIs in a work's `raw` that stand in fields which a table has too."""
    dois = (doi for each in objects(raw.get("identifiers")) for doi in strings(each.get("doi")))
    return {*dois, *strings([link["@id"] for link in writable_links(raw)])}
