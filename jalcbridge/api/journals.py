"""The catalogue's journals, to suggest the institution's own, and one answer for all the articles of one."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, get_args

from jalcbridge.api.converting import Conversion, Progress, convert
from jalcbridge.authority.identifiers import normalize_issn
from jalcbridge.authority.venues import ISSN, name_keys, same_venues, typed_keys
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import Decision, JournalAnswer
from jalcbridge.model.previews import Preview
from jalcbridge.resolve.ownership import journal_keys
from jalcbridge.settings import Settings
from jalcbridge.text import fold, plain

ANSWERS = (*get_args(JournalAnswer), "none")


class Journal(NamedTuple):
    name: str
    """Its commonest spelling, or its ISSN if no article names it."""
    issns: tuple[str, ...]
    entries: tuple[str, ...]
    """The ISSNs and names that cover all its articles, as the setting `journals` takes them."""
    articles: int
    without_doi: int
    """How many of the articles have no DOI from anyone else."""
    is_ours: bool
    """The settings or staff's answer make all of them ours."""
    is_suggested: bool
    """Its name or its publisher names the institution."""
    answer: JournalAnswer | None
    """Staff's answer, if one stands for all of them."""
    keys: frozenset[str]
    """Every `venue_keys` of its articles."""


@dataclass
class _Tally:
    """The articles that have the same keys."""

    names: Counter[str] = field(default_factory=Counter)
    articles: int = 0
    without_doi: int = 0
    is_ours: bool = False
    is_published_by_us: bool = False
    answer: JournalAnswer | None = None


def list_journals(settings: Settings, *, progress: Progress | None = None) -> list[Journal]:
    """Return the journals of the catalogue's public articles: the suggested first, then by articles with no DOI."""
    with convert(None, settings, progress=progress) as conversion:
        return journals_of(conversion)


def journals_of(conversion: Conversion) -> list[Journal]:
    """Return the same of a conversion that is open. It reads every record."""
    ownership = conversion.ownership
    tallies: dict[tuple[str, ...], _Tally] = {}
    for record in conversion.records():
        if record.resource and (work := record.work) and (keys := journal_keys(work)):
            tally = tallies.setdefault(keys, _Tally())
            tally.names.update(plain(name) for name in work.venue.values() if name_keys(name))
            tally.articles += 1
            tally.without_doi += not work.dois
            tally.is_ours, tally.answer = ownership.is_our_journal(work), ownership.answer(work)
            tally.is_published_by_us |= any(map(ownership.is_us, work.publisher.values()))
    us = {fold(name) for name in ownership.names} - {""}
    found = [_journal({keys: tallies[keys] for keys in group}, us) for group in same_venues(tallies)]
    return sorted(found, key=lambda each: (not each.is_suggested, -each.without_doi, -each.articles, each.name))


def _journal(tallies: dict[tuple[str, ...], _Tally], us: set[str]) -> Journal:
    parts = tallies.values()
    names: Counter[str] = sum((each.names for each in parts), Counter())
    issns = tuple(sorted({key.removeprefix(ISSN) for keys in tallies for key in keys if key.startswith(ISSN)}))
    unnumbered = (name for keys, each in tallies.items() if not keys[0].startswith(ISSN) for name in each.names)
    spellings = {name_keys(name): name for name in sorted(unnumbered, key=lambda name: (names[name], name))}
    answers = {each.answer for each in parts}
    return Journal(
        min(names, key=lambda name: (-names[name], name.isascii(), name)) if names else issns[0],
        issns,
        (*issns, *sorted(spellings.values())),
        sum(each.articles for each in parts),
        sum(each.without_doi for each in parts),
        all(each.is_ours for each in parts),
        any(each.is_published_by_us for each in parts) or any(own in fold(name) for name in names for own in us),
        answers.pop() if len(answers) == 1 else None,
        frozenset(key for keys in tallies for key in keys),
    )


def preview_answer(conversion: Conversion, journal: str | Journal, answer: str) -> Preview:
    """Return what one of `ANSWERS` would do to a journal, which is given by a name or ISSN that its articles have."""
    if (answer := answer.strip().lower()) not in ANSWERS:
        raise InputError("ours.bad-answer", value=answer[:80], known=", ".join(ANSWERS))
    earlier = conversion.decider.for_all("journal")
    entries = journal.entries if isinstance(journal, Journal) else _entries(conversion, journal, earlier)
    keys = {key for each in entries for key in typed_keys(each)}
    respelt = [each for each in earlier if each not in entries and keys.intersection(typed_keys(each))]
    taken_back = [Decision(each, "journal", None) for each in respelt]
    value = None if answer == "none" else answer
    return conversion.decider.preview([*taken_back, *(Decision(each, "journal", value) for each in entries)])


def _entries(conversion: Conversion, typed: str, answered: Iterable[str]) -> tuple[str, ...]:
    keys, journals = set(typed_keys(typed)), journals_of(conversion)
    found = [each for each in journals if keys.intersection(each.keys)]
    if len(found) > 1:
        issns = ", ".join(each.issns[0] for each in found if each.issns)
        raise InputError("ours.several-journals", journal=typed[:200], issns=issns)
    if (
        entries := found[0].entries
        if found
        else tuple(each for each in answered if keys.intersection(typed_keys(each)))
    ):
        return entries
    raise InputError("ours.no-such-journal", journal=normalize_issn(typed) or typed[:200])


def answer_journal(
    journal: str | Journal,
    answer: str,
    settings: Settings,
    *,
    who: str | None = None,
    why: str = "",
    dry_run: bool = False,
) -> Preview:
    """Say `ours`, `approve` or `exclude` of all a journal's articles, now and to come. `none` takes that back."""
    with convert(None, replace(settings, corrections=None)) as conversion:
        preview = preview_answer(conversion, journal, answer)
        return preview if dry_run else conversion.decider.apply(preview, who=who, why=why)
