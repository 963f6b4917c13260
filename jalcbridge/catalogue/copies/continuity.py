"""Whether a record that has been edited is still the work that it was."""

from msgspec.structs import replace

from jalcbridge.catalogue.copies.likeness import Likeness, People, likeness, people_in_common
from jalcbridge.catalogue.copies.merge import names_someone
from jalcbridge.catalogue.copies.resemblance import dates_agree, titles_close, venues_agree
from jalcbridge.catalogue.copies.traits import Traits, traits_of
from jalcbridge.model.work import Work


def differences(first: Traits, second: Traits, people: People) -> set[str]:
    """Return the fields in which two records contradict each other. One that either lacks is not among them."""
    one, other = first.work, second.work
    titles = [(a, b) for a in first.titles for b in second.titles]
    shared = people_in_common(one, other, people)
    dois = [{doi.lower() for doi in each.dois} for each in (one, other)]
    differs = {
        "title": bool(titles) and not any(a == b or titles_close(a, b) for a, b in titles),
        "people": shared is not None and shared <= 0.5,
        "date": not dates_agree(one.date, other.date),
        "venue": venues_agree(one.venue, other.venue) is False,
        "number": bool(first.numbers and second.numbers) and first.numbers.isdisjoint(second.numbers),
        "doi": all(dois) and dois[0].isdisjoint(dois[1]),
    }
    return {name for name, is_different in differs.items() if is_different}


def replaces_everything(old: Work, new: Work, people: People) -> bool:
    """Return whether a version replaces the title, the creators and the date together, as far as can be told."""
    if dates_agree(old.date, new.date):
        return False
    found = differences(traits_of(old), traits_of(new), people)
    if "title" not in found or "people" in found:
        return "title" in found
    if names_someone(old) and names_someone(new):
        return people_in_common(old, new, people) is None  # They are in different scripts.
    ours, theirs = owners_of(old), owners_of(new)
    return bool(ours and theirs) and ours.isdisjoint(theirs)


def is_small_edit(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two records differ no more than a correction explains: in one main field, and not in occasion."""
    found = differences(first, second, people)
    if {"title", "date"} <= found and replaces_everything(first.work, second.work, people):
        return False
    return not {"date", "venue"} <= found and len(found - {"date", "venue"}) < 2


def stay_one(first: Traits, second: Traits, people: People, *, are_listed_together: bool) -> bool:
    """Return whether two records that were copies of one work still are.

    Co-authors each correct their own copy. But a researcher who makes one of two entries differ means another work.
    """
    if likeness(first, second, people) >= Likeness.NEAR and "number" not in differences(first, second, people):
        return True
    return not are_listed_together and is_small_edit(first, second, people)


def differ_only_in_names(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two records of one researcher would be copies if some of their creators were spelt alike."""
    one, other = first.work, second.work
    if owners_of(one).isdisjoint(owners_of(other)) or not people_in_common(one, other, people):
        return False
    if len(people(one).spellings) != len(people(other).spellings):
        return False
    respelt = replace(other, creators=one.creators, creator_names=one.creator_names)
    return likeness(first, traits_of(respelt), people) is Likeness.SAME


def after_parting(first: Traits, second: Traits, people: People) -> Likeness:
    """Return how alike two parted copies count. If only the title tells them apart, staff are asked."""
    return Likeness.NEAR if differences(first, second, people) == {"title"} else likeness(first, second, people)


def may_have_moved(first: Traits, second: Traits, people: People) -> bool:
    """Return whether two records of different types may be one entry that was deleted and entered again."""
    ours, theirs = owners_of(first.work), owners_of(second.work)
    return not (ours and theirs and ours.isdisjoint(theirs)) and differ_only_in_type(first, second, people)


def differ_only_in_type(first: Traits, second: Traits, people: People) -> bool:
    one, other = first.work, second.work
    if one.type == other.type or not (one.date and other.date) or set(first.titles).isdisjoint(second.titles):
        return False
    return not differences(first, second, people)


def owners_of(work: Work) -> set[str]:
    return set(work.owners or filter(None, [work.presumed_owner]))
