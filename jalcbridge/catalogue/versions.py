"""The rules for two versions of one record: which is newer, what the newer keeps, and what is done in doubt."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key
from operator import attrgetter
from typing import NamedTuple

from msgspec.structs import replace

from jalcbridge.catalogue.copies.merge import one_version
from jalcbridge.catalogue.copies.resemblance import dates_agree
from jalcbridge.catalogue.people.directory import one_person
from jalcbridge.catalogue.rows import (
    Kind,
    Presence,
    Version,
    decode_posts,
    decode_profile,
    encode,
    encode_sorted,
)
from jalcbridge.model.work import Researcher, Work
from jalcbridge.text import fold, plain

_SAME_TIME_SECONDS = 60
"""Files whose dates are this close were probably copied or unpacked together, so their dates show no order."""
_ATTACHED = ("file", "manuscript")
_READING = "ja-kana"


class Age(NamedTuple):
    """What is known of how old a delivery is."""

    dated: float
    intake: int
    """The intake in which it was first handed in."""
    last_dated: float = 0
    """The latest date of a file with the same bytes, which is either a copy or a fresh download."""

    def renewed(self) -> "Age":
        """Return the age that counts for what the file hides."""
        return self._replace(dated=max(self.dated, self.last_dated))

    def compare(self, other: "Age") -> int:
        if abs(self.dated - other.dated) > _SAME_TIME_SECONDS:
            return 1 if self.dated > other.dated else -1
        return (self.intake > other.intake) - (self.intake < other.intake)


class Order:
    """Puts versions in order: by the record's `modified`, else by the file's date, else by the run."""

    def __init__(self, age_of: Callable[[int], Age]) -> None:
        self._age_of = age_of

    def compare(self, one: Version, other: Version) -> int:
        """Return 1 if `one` is the newer, -1 if it is the older, and 0 if that can't be told."""
        if one.modified and other.modified and one.modified != other.modified:
            return 1 if one.modified > other.modified else -1
        if not other.deliveries:
            return 1
        return self._age(one, hides=one.presence == Presence.PRIVATE).compare(
            self._age(other, hides=other.presence == Presence.PRIVATE)
        )

    def compare_deliveries(self, one: int, other: int) -> int:
        return self._age_of(one).compare(self._age_of(other))

    def is_hidden_since(self, new: Version, old: Version) -> bool:
        """Return whether a profile shows what the standing one hides, whose file was saved again after its own."""
        if new.kind != Kind.PROFILE or not old.deliveries or (old.modified and new.modified > old.modified):
            return False
        return self._age(old, hides=True).compare(self._age(new, hides=False)) > 0 and bool(trimmed(new, old))

    def is_shown_after(self, version: Version, other: Version, held: Sequence[Version]) -> bool:
        """Return whether a file showed a held version after the other. A deletion only repeats the one before it."""
        if version.presence == Presence.VANISHED:
            public = (each for each in held if each.presence == Presence.PUBLIC and each.slot == version.slot)
            version = max((each for each in public if each.id < version.id), key=attrgetter("id"), default=version)
        return version.presence == Presence.PUBLIC and self.compare(other, version) < 0

    def _age(self, version: Version, *, hides: bool) -> Age:
        if not hides:
            return self._age_of(version.deliveries[-1])
        return max(self._age_of(each).renewed() for each in version.deliveries)

    def steps(self, versions: list[Version]) -> list[list[Version]]:
        """Return the versions from the oldest to the newest. Those that can't be put in order share a step."""
        steps: list[list[Version]] = []
        for version in sorted(versions, key=cmp_to_key(self.compare)):
            if steps and self.compare(version, steps[-1][-1]) <= 0:
                steps[-1].append(version)
            else:
                steps.append([version])
        return steps


def says_the_same(one: Version, other: Version) -> bool:
    if one.data == other.data or not (one.data and other.data):
        return one.data == other.data
    if one.kind == Kind.WORK:
        return replace(one.work, unstated=()) == replace(other.work, unstated=())
    return False


def disagree(versions: Sequence[Version]) -> tuple[Version, Version] | None:
    """Return two versions of a work that give one field different values."""
    works = [(version, version.work) for version in versions]
    pairs = ((one, other) for place, one in enumerate(works) for other in works[place + 1 :])
    return next(((one[0], other[0]) for one, other in pairs if _disagree(one[1], other[1])), None)


def _disagree(one: Work, other: Work) -> bool:
    ours, theirs = _values(one), _values(other)
    differ = any(ours[name] != theirs[name] for name in ours.keys() & theirs.keys())
    return differ or not dates_agree(one.date, other.date)


def _values(work: Work) -> dict[str, str]:
    texts = {"title": work.titles, "venue": work.venue, "publisher": work.publisher}
    values = {f"{name} {language}": value for name, text in texts.items() for language, value in text.items()}
    values |= {f"names {language}": "".join(names) for language, names in work.creator_names.items()}
    values |= {name: getattr(work, name) for name in ("volume", "issue", "pages", "application_number")}
    values["creators"] = "".join(name.family + name.given for each in work.creators for name in each.names.values())
    values["numbers"] = "".join(grant.number for grant in work.grants)
    values["dois"] = "".join(work.dois[:1])
    return {name: fold(plain(value)) for name, value in values.items() if value}


def combined(versions: Sequence[Version]) -> bytes | None:
    """Return the data of versions that can't be put in order. What one of them may have hidden is left out."""
    first, distinct = versions[0], sorted({each.data or b"" for each in versions})
    if len(distinct) == 1 or first.kind == Kind.SET_ASIDE:
        return distinct[0]
    if first.kind == Kind.PROFILE:
        profiles = list(map(decode_profile, distinct))
        merged = one_person(profiles)
        for profile in () if first.found_in else profiles:
            merged = _still_shown(merged, profile)
        return encode_sorted(merged)
    if first.kind == Kind.POSTS:
        lists = [set(map(encode_sorted, decode_posts(data))) for data in distinct]
        is_career = first.key == first.owner or not first.owner  # Posts with no key of their own come one by one.
        return b"[" + b",".join(sorted(set.union(*lists) if is_career else set.intersection(*lists))) + b"]"
    works = [each.work for each in versions]
    work = one_version(works)
    for each in works:
        work = _still_attached(work, each)
    return encode(work)


def trimmed(former: Version, newer: Version) -> bytes | None:
    """Return a former version's data without what the newer one may have hidden, or None if that is nothing."""
    if not (former.data and newer.data):
        return None
    if former.kind == Kind.PROFILE and not former.found_in:
        profile = decode_profile(former.data)
        return encode_sorted(shown) if (shown := _still_shown(profile, decode_profile(newer.data))) != profile else None
    if former.kind == Kind.WORK and b'"role"' in former.data:
        work = former.work
        return encode(left) if (left := _still_attached(work, newer.work)) != work else None
    return None


def _still_shown(profile: Researcher, other: Researcher) -> Researcher:
    places = {name for place in other.affiliations for name in place.names.values()}
    return replace(
        profile,
        names={slot: name for slot, name in profile.names.items() if slot.lower() != _READING or slot in other.names},
        other_names=[name for name in profile.other_names if name in other.other_names or name.family],
        ids={scheme: value for scheme, value in profile.ids.items() if other.ids.get(scheme) == value},
        affiliations=[place for place in profile.affiliations if places.intersection(place.names.values())],
    )


def _still_attached(work: Work, other: Work) -> Work:
    if "links" in other.unstated:
        return work
    return replace(work, links=[link for link in work.links if link.role not in _ATTACHED or link in other.links])
