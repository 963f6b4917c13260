"""A resolved work as JaLC's `Content`. A value that JaLC can't take blocks the record; none is cut."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from urllib.parse import quote

from pydantic import ValidationError

from jalcbridge.formats.jalc import limits
from jalcbridge.formats.jalc.model import (
    AlternateIdentifier,
    Content,
    Creator,
    CreatorAffiliation,
    CreatorName,
    Edition,
    Fund,
    PublicationDate,
    Publisher,
    ResearcherId,
    Title,
)
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Affiliation, Name, Person, Text, Work
from jalcbridge.text import language_of

_ID_FORMS = {
    "orcid": ("ORCID", "https://orcid.org/"),
    "researchmap": ("RESEARCHMAP", "https://researchmap.jp/"),
    "erad": ("ERAD", ""),
    "jglobal": ("JGLOBAL", "https://jglobal.jst.go.jp/detail?JGLOBAL_ID="),
}
_CACHED = 512
_MANUSCRIPT = "著者原稿 (author's manuscript)"
_STAFF_FIELDS = {"titles": "title", "publication_date": "date", "funds": "funding"}


class ContentBuilder:
    def __init__(
        self, institution: str, to_jalc: Callable[[list[Affiliation]], tuple[CreatorAffiliation, ...]]
    ) -> None:
        self._institution = {language_of(institution): institution}
        self._to_jalc = to_jalc
        self._identified: dict[Hashable, Creator] = {}

    def build(self, work: Work, doi: str, url: str, funds: tuple[Fund, ...]) -> Content | list[Finding]:
        """Without relations, which depend on other records. A work that has a DOI is built as its manuscript."""
        titles = _in_order(work.titles, work.language)
        publisher = _in_order(work.publisher or self._institution, titles[0][0] if titles else "")[0]
        if faults := _faults(work, url, publisher[1]):
            return faults
        try:
            return Content(
                doi=doi,
                url=url,
                titles=tuple([Title(title=title, lang=language or None) for language, title in titles]),
                creators=tuple([self._creator(person) for person in work.creators]),
                publication_date=_date(work.date),
                publisher=_publisher(*publisher),
                edition=_edition(work) if work.dois else None,
                alternate_identifier=AlternateIdentifier(value=work.key, type=work.key.partition(":")[0]),
                content_language=work.language or None,
                funds=funds,
            )
        except ValidationError as error:
            return [_refusal(error)]

    def _creator(self, person: Person) -> Creator:
        names = tuple(person.names.items())
        if not person.affiliations and not person.ids:
            return _creator(names, person.is_group, (), ())
        places = [(place.ror, *place.names.items()) for place in person.affiliations]
        key = (names, person.is_group, tuple(person.ids.items()), *places)
        if key not in self._identified:
            if len(self._identified) >= _CACHED:
                self._identified.clear()
            self._identified[key] = _creator(names, person.is_group, key[2], self._to_jalc(person.affiliations))
        return self._identified[key]


def _in_order(text: Text, first: str) -> list[tuple[str, str]]:
    """In the work's own language first, else in Japanese."""
    return sorted(text.items(), key=lambda entry: (entry[0] != first, entry[0] != "ja", entry[0]))


def _faults(work: Work, url: str, publisher: str) -> list[Finding]:
    faults = [each for each in work.findings if each.severity == "error"]
    for field, value in (("title", work.titles), ("date", work.date)):
        if not value and all(each.field != field for each in faults):
            faults.append(finding(f"{field}-missing", field))
    longest_title = max(work.titles.values(), key=len, default="")
    for field, text, limit in (
        ("title", longest_title, limits.MAX_TITLE),
        ("publisher", publisher, limits.MAX_PUBLISHER),
        ("url", url, limits.MAX_URL),
    ):
        if len(text) > limit:
            faults.append(finding(f"too-long.{field}", field, length=f"{len(text):,}", limit=f"{limit:,}"))
    return faults


def _refusal(error: ValidationError) -> Finding:
    fault = error.errors()[0]
    field = str(fault["loc"][0]) if error.title == "Content" and fault["loc"] else error.title
    is_creator = error.title in ("Creator", "CreatorName", "ResearcherId")
    staff_field = "creators" if is_creator else _STAFF_FIELDS.get(field, field)
    return finding("value-refused", staff_field, value=str(fault["input"])[:80], cause=fault["msg"])


@lru_cache(maxsize=_CACHED)
def _creator(
    names: tuple[tuple[str, Name], ...],
    is_group: bool,
    ids: tuple[tuple[str, str], ...],
    affiliations: tuple[CreatorAffiliation, ...],
) -> Creator:
    written = [(language, name) for language, name in names if len(language) == 2] or [("", names[0][1])]
    known = dict(ids)
    return Creator(
        names=tuple(
            [
                CreatorName(
                    first_name=name.given or name.family,
                    last_name=(name.given and name.family) or None,
                    lang=language or None,
                )
                for language, name in written
            ]
        ),
        type="institute" if is_group else "person",
        affiliations=affiliations,
        researcher_ids=tuple(
            [
                ResearcherId(value=base + quote(known[scheme]), type=kind)
                for scheme, (kind, base) in _ID_FORMS.items()
                if scheme in known
            ]
        ),
    )


@lru_cache(maxsize=16384)
def _date(date: str) -> PublicationDate:
    year, *rest = map(int, date.split("-"))
    return PublicationDate(year=year, **dict(zip(("month", "day"), rest, strict=False)))


@lru_cache(maxsize=1024)
def _publisher(language: str, name: str) -> Publisher:
    return Publisher(name=name, lang=language or None)


def _edition(work: Work) -> Edition:
    media_type = next((link.media_type for link in work.links if link.role == "manuscript"), "")
    return Edition(variation=_MANUSCRIPT, format=media_type if media_type.isascii() and media_type else None)
