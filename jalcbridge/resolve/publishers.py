"""The publisher of a work whose own record names none: staff's answer for its venue, or what other records agree on."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cached_property, lru_cache
from unicodedata import normalize

from msgspec.structs import replace

from jalcbridge.authority.organisations.keys import is_placeholder
from jalcbridge.authority.venues import ISSN, VenueTable, venue_keys
from jalcbridge.catalogue.venue_publishers import MOST_STATEMENTS, Statement, VenuePublishers, shared_keys
from jalcbridge.decisions.decided import DecisionIndex
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Text, Work
from jalcbridge.text import fold, language_of, plain

_LONGEST = 250
_LEGAL_FORM = re.compile(
    r"^(?:(?:一般|公益)?[社財]団法人|(?:国立大学|公立大学|学校|独立行政|特定非営利活動|NPO)法人"
    r"|株式会社|\((?:[一公]?[社財]|株)\)) ?"
    r"| ?(?:株式会社|\(株\))$|,? (?:Inc|Ltd)\.?$"
)
_NO_NAME = re.compile(r"(?:出版|発行)[者元社]?不明|publishernotidentified|sn|未定")
_FROM_OTHERS = finding("publisher-from-venue", "publisher")
_ASSUMED = finding("publisher-assumed.no-venue", "publisher")


class Publishers:
    def __init__(
        self, index: VenuePublishers, decisions: DecisionIndex, copies_of: Callable[[str], Iterable[str]]
    ) -> None:
        self._index, self._decisions, self._copies_of = index, decisions, copies_of
        answers = sorted(decisions.for_all("venue_publisher").values(), key=lambda each: each.id)
        self._answers: VenueTable[str] = VenueTable((each.key, each.value) for each in answers)
        self._types = index.types()
        self._statements = lru_cache(maxsize=8192)(self._read)
        self._agreed = lru_cache(maxsize=8192)(self._agree)

    def completed(self, work: Work) -> Work:
        """Return a work that names no publisher with its venue's, if that is known."""
        if self._answers and (answer := self._answers.get(venue_keys(work.venue.values(), work.issns))):
            return replace(work, publisher={language_of(answer): answer})
        if work.type in self._types and (keys := shared_keys(work)) and (agreed := self._agreed(keys)):
            return replace(work, publisher=dict(agreed), findings=[*work.findings, _FROM_OTHERS])
        return work

    @cached_property
    def _overruled(self) -> Collection[str]:
        """The records whose publisher staff have corrected. What their sources say is not passed on."""
        return {copy for key in corrected_keys(self._decisions) for copy in self._copies_of(key)}

    def _read(self, venue: str) -> list[Statement]:
        return self._index.statements(venue, self._overruled)

    def _agree(self, keys: tuple[str, ...]) -> Text:
        """A record with other ISSNs may be of another journal of the same name, so it is not asked."""
        found = [self._statements(key) for key in keys]
        if not any(found) or any(len(each) > MOST_STATEMENTS for each in found):
            return {}
        issns = {key for key in keys if key.startswith(ISSN)}
        said = (each for statements in found for each in statements)
        return agreed(each.publisher for each in said if not (issns and each.issns and issns.isdisjoint(each.issns)))


def is_from_others(work: Work) -> bool:
    """Return whether only other records give a work's publisher. That is too little to admit it to a new DOI."""
    return _FROM_OTHERS in work.findings


def corrected_keys(decisions: DecisionIndex) -> set[str]:
    """Return the keys under which a correction of the publisher stands."""
    asked = (key for key, log in decisions.by_key.items() if any(each.what == "publisher" for each in log))
    return {key for key in asked if decisions.decided((key,)).get("publisher") is not None}


def agreed(publishers: Iterable[Text]) -> Text:
    """Return the one body that all of them name, in the languages in which they agree, or nothing.

    Case, punctuation and a legal form make no difference. Where the legal forms differ, none is given.
    """
    texts = ({lang: name for lang, name in each.items() if _is_a_name(name)} for each in publishers)
    named = list(filter(None, texts))
    spellings: dict[str, set[str]] = {}
    for each in named:
        for lang, name in each.items():
            spellings.setdefault(lang, set()).add(name.removeprefix("[").removesuffix("]") if name[0] == "[" else name)
    same = {lang for lang, names in spellings.items() if len({_key(name) for name in names}) == 1}
    if "ja" in spellings and "ja" not in same:  # Bodies that differ in Japanese may share an English name.
        return {}
    if not all(same.intersection(each) for each in named) or not any(same <= each.keys() for each in named):
        return {}
    return {lang: _spelling(spellings[lang]) for lang in sorted(same, key=lambda lang: (lang != "ja", lang))}


def _is_a_name(name: str) -> bool:
    return len(name) <= _LONGEST and bool(_key(name)) and not (is_placeholder(name) or _NO_NAME.fullmatch(fold(name)))


def _bare(name: str) -> str:
    return _LEGAL_FORM.sub("", normalize("NFKC", name))


def _key(name: str) -> str:
    return fold(re.sub(r"(?i)^the ", "", _bare(name))).replace("ー", "")


def _spelling(names: set[str]) -> str:
    best = min(names, key=lambda name: (name.isupper(), "-" in name, len(name), name))
    return best if len({fold(name).replace("ー", "") for name in names}) == 1 else _bare(best)


def assumption(work: Work) -> Finding:
    """Return the warning that the institution only stands in as a work's publisher."""
    return _assumed_for(next(iter(work.venue.values()))) if work.venue else _ASSUMED


@lru_cache(maxsize=4096)
def _assumed_for(venue: str) -> Finding:
    return finding("publisher-assumed", "publisher", name=plain(venue)[:1000])
