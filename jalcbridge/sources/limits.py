"""What an input may not exceed. `streams` has the length of a line, and `tables` the size of a workbook."""

import re

from jalcbridge.model.findings import finding
from jalcbridge.model.work import Work

MAX_NESTING = 64
"""Levels of JSON. An API reply has about ten."""
MAX_VALUES = 1_000_000
"""Names, numbers and brackets in one record of a JSON document."""
MAX_CREATORS = 20_000
"""Names in one language of one record."""
MAX_UNPACKED_BYTES = 8 * 1024**3
"""All that one zip or gzip file unpacks to. A million records are about 1 GB."""
MAX_EXPANSION = 500
"""How many times its own size a packed file may grow, once it is past `EXPANSION_ALLOWANCE`."""
EXPANSION_ALLOWANCE = 32 * 1024**2
MAX_MEMBERS = 100_000
"""Files in one zip."""
MAX_PACKING = 3
"""Zip or gzip files inside one another."""


def check_creators(work: Work) -> None:
    """Past the limit, the names are dropped unread and the work is blocked."""
    for slots in (work.creator_names, work.original_names):
        if slots and any(map(_are_too_many, slots.values())):
            slots.clear()
            work.findings.append(finding("too-many-creators", "creators", limit=f"{MAX_CREATORS:,}"))


def _are_too_many(names: list[str]) -> bool:
    """Return whether there are too many names.

    One string may hold a whole list. A name may have a comma of its own, so two separators count as one name.
    """
    if len("".join(names)) <= MAX_CREATORS:
        return False
    return sum(len(re.findall("[,;、，；・]", name)) // 2 or 1 for name in names) > MAX_CREATORS
