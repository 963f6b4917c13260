"""The keys under which the sources may name one researcher."""

from msgspec.structs import replace

from jalcbridge.model.work import Researcher, Work

_KAKEN = "kaken:researcher:"


def aliases_of(profile: Researcher) -> set[str]:
    """Return the other keys that mean this researcher: KAKEN's for their researcher number, and their permalink's.

    An import file may name its owner by permalink. One that could be someone's member ID is not trusted.
    """
    if profile.key.startswith(_KAKEN):
        return set()
    source, _, member = profile.key.rpartition(":")
    permalink = profile.ids.get("researchmap", member)
    aliases = {_KAKEN + profile.ids["erad"]} if "erad" in profile.ids else set()
    return aliases if permalink == member or permalink[1:].isdigit() else {*aliases, f"{source}:{permalink}"}


def with_owner_in_doubt(work: Work) -> Work:
    """Return a program's work, marked as its readers would mark it: a researchmap record is always someone's."""
    is_ownerless = not work.owners and isinstance(work.key, str) and work.key.startswith("researchmap:")
    return replace(work, unstated=tuple(dict.fromkeys((*work.unstated, "owners")))) if is_ownerless else work
