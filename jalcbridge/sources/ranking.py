"""Which source speaks best for a work that several have."""

from jalcbridge.model.work import PROJECT, Work


def is_second_hand(work: Work) -> bool:
    """Return whether another source is likely to know better. KAKEN knows projects best, and their products least."""
    return work.key.rpartition(":")[0].startswith("kaken:") != (work.type == PROJECT)
