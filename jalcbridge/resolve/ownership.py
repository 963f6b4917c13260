"""Whether a work is one that the institution can stand behind, and what staff have said of its journal."""

import re
from collections.abc import Sequence
from functools import lru_cache

from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.kinship import belongs_to
from jalcbridge.authority.venues import VenueTable, venue_keys
from jalcbridge.decisions.decided import Decided, DecisionIndex
from jalcbridge.model.attachment import Attachment
from jalcbridge.model.decisions import JournalAnswer
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import ARTICLES, Work
from jalcbridge.resolve.publishers import is_from_others
from jalcbridge.settings import Settings
from jalcbridge.text import plain

_BETWEEN_BODIES = re.compile(r"[、;；／]|(?<=[ぁ-龥])[,，/]")
_LONGEST_PUBLISHER = 1000


class Ownership:
    def __init__(self, settings: Settings, decisions: DecisionIndex, organisations: Organisations) -> None:
        self._settings, self._organisations = settings, organisations
        self._journals = VenueTable((each, True) for each in settings.journals) or None
        said = (each for each in decisions.general if each.what == "journal" and not each.undone_at)
        standing = decisions.for_all("journal")
        self._answers: VenueTable[JournalAnswer] | None = (
            VenueTable((each.key, each.value) for each in said if standing.get(each.key) is each) or None
        )
        self.is_us = lru_cache(maxsize=4096)(self._names_us)

    @property
    def names(self) -> set[str]:
        """What the institution is called, without its abbreviations."""
        given = {self._settings.institution, self._settings.publisher} - {""}
        found = filter(None, map(self._organisations.find, given))
        return given.union(*((each.name_ja, each.name_en) for each in found))

    def answer(self, work: Work) -> JournalAnswer | None:
        """Return staff's answer for the journal of an article."""
        return self._answers.get(journal_keys(work)) if self._answers else None

    def is_our_journal(self, work: Work) -> bool:
        return bool(self._journals and self._journals.get(journal_keys(work))) or self.answer(work) == "ours"

    def is_ours(self, work: Work, decided: Decided, files: Sequence[Attachment]) -> bool:
        """Return whether we hold its file or item, published or organised it, or staff chose it."""
        if files or work.in_repository or decided.get("ours") or self.is_our_journal(work):
            return True
        return any(map(self.is_us, work.publisher.values())) and not is_from_others(work)

    def reason_to_skip(self, work: Work, decided: Decided, files: Sequence[Attachment]) -> Finding | None:
        """Return why a work gets no new DOI. What staff said of the one work wins over its journal."""
        if decided.get("ours"):
            return None
        if self.answer(work) == "exclude":
            return finding("journal-excluded", "venue", journal=_journal(work))
        if self._settings.scope == "all" or decided.answered is not None or self.is_ours(work, decided, files):
            return None
        if journal_keys(work):
            return finding("not-ours.article", journal=_journal(work))
        return finding("not-ours.talk" if work.type == "presentations" else "not-ours")

    def _names_us(self, publisher: str) -> bool:
        """Return whether the institution, or a part of it, is among the bodies that a text names."""
        if len(publisher) > _LONGEST_PUBLISHER:
            return False
        settings, organisations = self._settings, self._organisations
        for name in filter(None, map(str.strip, _BETWEEN_BODIES.split(plain(publisher)))):
            ror = found.ror if (found := organisations.find(name)) else ""
            if any(
                belongs_to([name], ror, us, organisations) for us in (settings.institution, settings.publisher) if us
            ):
                return True
        return False


def journal_keys(work: Work) -> tuple[str, ...]:
    """Return the keys of an article's journal. Other works have none."""
    return venue_keys(work.venue.values(), work.issns) if work.type in ARTICLES else ()


def _journal(work: Work) -> str:
    return plain(next(iter((*work.venue.values(), *work.issns))))
