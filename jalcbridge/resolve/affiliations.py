"""Where each creator was at the work's date, with the institution's ROR and GRID IDs."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, Protocol

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisation, Organisations
from jalcbridge.authority.organisations.keys import is_placeholder, name_key
from jalcbridge.authority.organisations.kinship import belongs_to
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Department, Institution
from jalcbridge.model.work import Affiliation, Person, Post, Researcher, Text, Work
from jalcbridge.resolve.tenure import Days, Tenure, as_study, days, joined, tenure
from jalcbridge.text import fold, labelled

_LONGEST_NAME = 5000
"""A longer text is no institution's name, and is not looked up."""
_JSPS = re.compile(
    "(?:独立行政法人|独|the|文部科学省|(?:海外|外国人)?特別研究員|dc[12]?|[rsc]?pd|research|postdoctoral|fellow|of)*"
    "(?:(?:日本)?学術振興会|学振|jsps|japansocietyfor(?:the)?promotionofscience)"
)
_FELLOW = re.compile(r"(?:特別|奨励|^)研究員|fellow|postdoc|researchassociate|(?<![a-z])(?:dc[12]?|[rsc]?pd)(?![a-z])")
_JOB_TITLE = re.compile(r"\b(?:prof|professor|lecturer|instructor|assistant|associate|researcher)\b", re.IGNORECASE)
_UNIT = re.compile(
    r"(?i),|\b(?:faculty|dep(?:artmen)?t|division|school of|laboratory of)\b|university (?:hospital|library)"
)


class Careers(Protocol):
    def get(self, key: str, /) -> Researcher | None: ...
    def posts(self, key: str, /) -> Sequence[Post]: ...


_Written = tuple[tuple[tuple[str, str], ...], str, str]
"""An `Affiliation` that can be a cache's key."""


class _Place(NamedTuple):
    key: str
    """The same for every spelling of one institution. Empty if there is none to give."""
    affiliation: Affiliation
    findings: tuple[Finding, ...]


class _Timeline(NamedTuple):
    posts: list[tuple[_Place, Tenure]]
    tenures: dict[str, list[Tenure]]
    departments: list[tuple[Department, Days]]

    def at(self, when: Days) -> tuple[list[_Place], bool]:
        """Return the places that were surely held all that time, and whether another may have been."""
        held = {key for key, runs in self.tenures.items() if any(_covers(run.sure, when) for run in runs)}
        possible = [post for post in self.posts if _overlaps(post[1].possible, when)]
        sure = [post for post in possible if post[0].key in held]
        is_uncertain = len(sure) < len(possible)
        if len(sure) < 2:
            return [place for place, _ in sure], is_uncertain
        keys = dict.fromkeys(place.key for place, _ in sure)
        return [_truest([post for post in sure if post[0].key == key], when) for key in keys], is_uncertain

    def departments_at(self, when: Days) -> tuple[Department, ...]:
        return tuple(dict.fromkeys(department for department, sure in self.departments if _covers(sure, when)))


class _Career(NamedTuple):
    employed: _Timeline
    with_studies: _Timeline | None
    current: list[_Place]
    """The profile's affiliations, only where there is no record of a post at all."""
    in_english: list[Affiliation]
    """The places that have one English name throughout, with no unit in it that may be of only one time."""


class AffiliationResolver:
    """The affiliations that it gives are shared between records: don't change them."""

    def __init__(self, organisations: Organisations, directory: Careers) -> None:
        self._organisations = organisations
        self._directory = directory
        self._place = lru_cache(maxsize=4096)(self._identify)
        self._career = lru_cache(maxsize=2048)(self._read_career)
        self._institution = lru_cache(maxsize=4096)(self._to_institution)
        self._is_here = lru_cache(maxsize=4096)(self._belongs)

    def resolve(
        self, people: Iterable[Person], date: str, host: Affiliation | None = None, projects: Sequence[Work] = ()
    ) -> tuple[list[Person], list[Finding]]:
        """Return each person with the affiliations that the source states, or else those of their career at `date`.

        `host` is a project's own institution, which is its leader's. The `projects` that a work came out of lend
        their English name for an institution, and after them the person's other posts do.
        """
        resolved: list[Person] = []
        findings: list[Finding] = []
        for person in people:
            if person.affiliations:
                places = self._stated(person.affiliations)
            elif host and person.is_principal:
                places = self._of_leader(person, date, host, findings)
            elif person.researcher:
                places = self._held(person, date, findings)
            else:
                resolved.append(person)
                continue
            if projects:
                places = [self._in_english(place, _hosts(projects)) for place in places]
            distinct: dict[str, Affiliation] = {}
            for place in places:
                if "en" not in place.affiliation.names and person.researcher:
                    place = self._in_english(place, self._career(person.researcher).in_english)
                findings += place.findings
                if place.key:
                    distinct.setdefault(place.key, place.affiliation)
            resolved.append(replace(person, affiliations=list(distinct.values())))
        return resolved, list(dict.fromkeys(findings))

    def left_out(self, host: Affiliation, people: list[Person]) -> list[Finding]:
        """Return the finding for a project's institution that none of its people has, since none is its leader."""
        if any(person.is_principal for person in people):
            return []
        place = self._place(_written(host))
        given = (self._place(_written(each)).key for person in people for each in person.affiliations)
        if not place.key or place.key in given:
            return []
        return [finding("host-left-out", "creators", institution=next(iter(place.affiliation.names.values()))[:200])]

    def institution(self, affiliation: Affiliation) -> Institution:
        """Return an affiliation that `resolve` gave, with its GRID ID."""
        return self._institution(_written(affiliation))

    def identified(self, affiliation: Affiliation) -> Institution:
        """Return the institution that an affiliation, as a source has it, names."""
        return self.institution(self._place(_written(affiliation)).affiliation)

    def departments(self, researcher: str, date: str) -> tuple[Department, ...]:
        """Return the departments that a researcher was surely in at `date`."""
        career = self._career(researcher)
        if not (career.employed.departments or career.with_studies) or not (when := days(date)):
            return ()
        found = career.employed.departments_at(when)
        if found or not career.with_studies or career.employed.at(when)[0]:
            return found
        return career.with_studies.departments_at(when)

    def is_here(self, affiliation: Affiliation, institution: str) -> bool:
        """Return whether it is `institution` (a name or ROR ID), its hospital or department, or its predecessor."""
        return self._is_here(_written(affiliation), institution)

    def _belongs(self, written: _Written, institution: str) -> bool:
        affiliation = self._place(written).affiliation
        return belongs_to(affiliation.names.values(), affiliation.ror, institution, self._organisations)

    def _stated(self, affiliations: list[Affiliation]) -> list[_Place]:
        return [self._place(_written(each)) for each in affiliations if not _is_fellowship(each, {})]

    def _of_leader(self, person: Person, date: str, host: Affiliation, findings: list[Finding]) -> list[_Place]:
        """Return the project's institution. One that can't be identified gives way to a career that is certain."""
        stated = [place for place in self._stated([host]) if place.key]
        doubts: list[Finding] = []
        held = self._held(person, date, doubts) if person.researcher else []
        if stated and (stated[0].affiliation.ror or doubts or not held):
            return [_completed(stated[0], held)]
        findings += doubts
        return held

    def _in_english(self, place: _Place, others: Iterable[Affiliation]) -> _Place:
        """Return the place with the English name that another gives for the very same Japanese one."""
        names = place.affiliation.names
        if "en" in names or "ja" not in names:
            return place
        for other in others:
            theirs = self._place(_written(other)).affiliation.names
            if "en" in theirs and theirs.get("ja") == names["ja"]:
                return place._replace(affiliation=replace(place.affiliation, names=names | {"en": theirs["en"]}))
        return place

    def _held(self, person: Person, date: str, findings: list[Finding]) -> list[_Place]:
        places, doubt = self._held_at(person.researcher, date)
        if doubt == "current":
            findings.append(_only_current(_label(person)))
        elif doubt:
            findings.append(finding("affiliation-uncertain", "creators", name=_label(person), date=date))
        return places

    def _held_at(self, researcher: str, date: str) -> tuple[list[_Place], Literal["", "current", "uncertain"]]:
        """Return the posts held at the date; else the places of study; else, with no post at all, today's places."""
        career = self._career(researcher)
        when = days(date) if career.employed.posts or career.with_studies else None
        places, is_uncertain = career.employed.at(when) if when else ([], False)
        if when and career.with_studies and not any(place.key for place in places):
            places, is_uncertain = career.with_studies.at(when)
        if places or is_uncertain:
            return places, "uncertain" if is_uncertain else ""
        if when and career.with_studies and any(when.last < held.sure.first for _, held in career.with_studies.posts):
            return [], ""  # They had yet to begin one of their studies, so today's place says nothing.
        return career.current, "current" if any(place.key for place in career.current) else ""

    def _read_career(self, key: str) -> _Career:
        records = self._directory.posts(key)
        researcher = self._directory.get(key) if all(post.is_study for post in records) else None
        records = [post for post in records if not _is_fellowship(post.affiliation, post.job)]
        posts = [post for post in records if not post.is_study]
        return _Career(
            self._timeline(posts),
            self._timeline(records) if len(posts) < len(records) else None,
            self._stated(researcher.affiliations) if researcher else [],
            _in_one_english([self._place(_written(post.affiliation)).affiliation for post in records]),
        )

    def _timeline(self, records: list[Post]) -> _Timeline:
        starts = [post.start for post in records if post.start != post.end]
        handovers = {post.end for post in records if post.start != post.end}.intersection(starts)
        dated = [(post, held) for post in records if (held := tenure(post.start, post.end, handovers))]
        first_days = [held.possible.first for _, held in dated]
        dated = [
            (post, as_study(held, first_days, has_start=bool(post.start)) if post.is_study else held)
            for post, held in dated
        ]
        posts = [(self._place(_written(post.affiliation)), held) for post, held in dated]
        departments = [
            (Department(tuple(names.items()), self.identified(post.affiliation)), held.sure)
            for post, held in dated
            if (names := {lang: name for lang, name in labelled(post.department).items() if not is_placeholder(name)})
        ]
        posts.sort(key=lambda post: (post[1].possible.first, repr(post[0])))
        keys = {place.key for place, _ in posts}
        tenures = {key: joined(held for place, held in posts if place.key == key) for key in keys}
        return _Timeline(posts, tenures, departments)

    def _identify(self, written: _Written) -> _Place:
        stated, ror, code = written
        names = {lang: name for lang, name in labelled(dict(stated)).items() if not is_placeholder(name)}
        findings = [
            finding("affiliation-too-long", "creators", start=names.pop(lang)[:30], limit=_LONGEST_NAME)
            for lang in list(names)
            if len(names[lang]) > _LONGEST_NAME
        ]
        names = _tidied(names)
        if found := self._organisation(names, ror, code):
            names = names or _official_names(found)
            if not names:
                findings.append(finding("institution-unidentified.no-name", "creators", ror=found.ror))
        elif names:
            findings.append(finding("institution-unidentified", "creators", name=next(iter(names.values()))))
        key = (found.ror if found else name_key(next(iter(names.values())))) if names else ""
        return _Place(key, Affiliation(names, found.ror if found else "", code), tuple(findings))

    def _organisation(self, names: Text, ror: str, code: str) -> Organisation | None:
        """A Japanese name is surer than a code, and a code than an English name."""
        find = self._organisations.find
        if normalize_ror(ror):
            return find(ror)
        return find(names.get("ja", ""), code) or next(filter(None, map(find, names.values())), None)

    def _to_institution(self, written: _Written) -> Institution:
        names, ror, _ = written
        return Institution(names, ror, found.grid if (found := self._organisations.by_ror(ror)) else "")


def _written(affiliation: Affiliation) -> _Written:
    return tuple(affiliation.names.items()), affiliation.ror, affiliation.kaken_code


def _truest(posts: list[tuple[_Place, Tenure]], when: Days) -> _Place:
    """Return the name for several posts at one institution: that of one held throughout, or the one that all share."""
    if throughout := [place for place, held in posts if _covers(held.sure, when)]:
        return throughout[0]
    names = [place.affiliation.names.get("ja", "") for place, _ in posts]
    shortest = min(names, key=len)
    is_shared = shortest and all(name.startswith(shortest) for name in names)
    return posts[names.index(shortest) if is_shared else 0][0]


def _completed(place: _Place, held: list[_Place]) -> _Place:
    """Return a place with the names that it lacks, from a post there whose name is the same or a wider one."""
    names = place.affiliation.names
    for post in held:
        theirs = post.affiliation.names
        shared = names.keys() & theirs.keys()
        if post.key == place.key and all(names[lang].startswith(theirs[lang]) for lang in shared):
            return place._replace(affiliation=replace(place.affiliation, names=_tidied(theirs | names)))
    return place


def _in_one_english(places: list[Affiliation]) -> list[Affiliation]:
    both = {(each.names["ja"], each.names["en"]): each for each in places if each.names.keys() >= {"ja", "en"}}
    counts = Counter(japanese for japanese, _ in both)
    return [each for (japanese, english), each in both.items() if counts[japanese] == 1 and not _UNIT.search(english)]


def _hosts(projects: Sequence[Work]) -> Iterator[Affiliation]:
    for project in projects:
        yield from [project.host] if project.host else ()
        yield from (place for person in project.creators for place in person.affiliations)


def _label(person: Person) -> str:
    name = next(iter(person.names.values()), None)
    return f"{name.family} {name.given}".strip() if name else ""


@lru_cache(maxsize=256)
def _only_current(name: str) -> Finding:
    return finding("affiliation-current", "creators", name=name)


def _covers(outer: Days, inner: Days) -> bool:
    return outer.first <= inner.first and inner.last <= outer.last


def _overlaps(one: Days, other: Days) -> bool:
    return one.first <= other.last and other.first <= one.last


def _is_fellowship(affiliation: Affiliation, job: Text) -> bool:
    """JSPS pays its fellows, who work elsewhere. A post there counts only if it states another job."""
    if not any(map(_is_jsps, affiliation.names.values())):
        return False
    return not job or any(_FELLOW.search(fold(text)) for text in (*affiliation.names.values(), *job.values()))


@lru_cache(maxsize=4096)
def _is_jsps(name: str) -> bool:
    return _JSPS.match(fold(name)) is not None


def _tidied(names: Text) -> Text:
    """Japanese first. Beside another name, JaLC needs a language, and KAKEN's English may run on into the job title."""
    ordered = dict(sorted(names.items(), key=lambda name: (name[0] != "ja", len(name[0]) != 2, name[0])))
    kept = {lang: name for lang, name in ordered.items() if len(lang) == 2 and not _JOB_TITLE.search(name)}
    return kept or {lang[:2]: name for lang, name in list(ordered.items())[:1]}


def _official_names(organisation: Organisation) -> Text:
    """Only for an affiliation that is just an ID: ROR's names are today's, and some are loose translations."""
    return _tidied(labelled({"ja": organisation.name_ja, "en": organisation.name_en}))
