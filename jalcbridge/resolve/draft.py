"""A work on its way to becoming a `Record`."""

from msgspec import Struct

from jalcbridge.catalogue.copies.groups import Group
from jalcbridge.model.decisions import Correction
from jalcbridge.model.record import Record
from jalcbridge.model.work import Work
from jalcbridge.resolve.doi_assignment import Standing


class Draft(Struct, gc=False):
    record: Record
    work: Work
    """Its copies merged and corrected. It is the draft's own, and may be changed."""
    copies: list[Work]
    group: Group
    correction: Correction
    standing: Standing
    projects: list[str] = []
    """The first key of each project that it came out of."""
