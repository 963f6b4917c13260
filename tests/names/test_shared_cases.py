"""Real exports, from their files."""

from support.creators import settled

from jalcbridge.model.work import Work
from jalcbridge.sources.read import read_inputs


def resolved_by_id(items):
    resolver, _ = settled(*items)
    return {item.key.rpartition(":")[2]: resolver.resolve(item) for item in items if isinstance(item, Work)}


def test_real_exports_give_the_same_people_in_reverse_order(shared):
    items = list(read_inputs([shared / "data" / "researchmap" / "export"]))
    assert resolved_by_id(items) == resolved_by_id(items[::-1])
