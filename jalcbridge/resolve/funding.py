"""A work's grants as its funding: each funder once, and each of its awards once."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from jalcbridge.authority.funders import Funder, funder_by_ror
from jalcbridge.authority.grants import Award, Stated, awards_of, stated
from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.keys import name_key
from jalcbridge.dates import parse_date
from jalcbridge.model import resource
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Funding, Texts
from jalcbridge.model.work import Grant, Text
from jalcbridge.text import fold, labelled

_MOST_QUOTED = 250


class _Details(NamedTuple):
    """What describes an award, and plays no part in identifying it."""

    title: Texts
    programme: Texts
    category: Texts
    start: str


def funding_of(
    grants: Iterable[tuple[Grant, Text]], organisations: Organisations
) -> tuple[tuple[Funding, ...], tuple[Finding, ...]]:
    """Return the funding that grants, each with its project's title, come to, whatever their order or repeats."""
    return _funding(frozenset([(stated(grant), _details(grant, title)) for grant, title in grants]), organisations)


def _details(grant: Grant, title: Text) -> _Details:
    named = tuple((grant.title or title).items())
    return _Details(named, tuple(grant.programme.items()), tuple(grant.category.items()), grant.start)


@lru_cache(maxsize=2048)
def _funding(
    grants: frozenset[tuple[Stated, _Details]], organisations: Organisations
) -> tuple[tuple[Funding, ...], tuple[Finding, ...]]:
    details: dict[Award, list[_Details]] = defaultdict(list)
    for grant, said in grants:
        for award in awards_of(grant):
            details[award].append(said)
    by_funder: dict[str, list[tuple[Funder, resource.Award]]] = defaultdict(list)
    findings = set()
    for copies in _grouped(list(details)):
        award = _merged(copies)
        if award.funder:
            source = _identified(award.funder, award.names, organisations)
            described = _described(award, [said for copy in copies for said in details[copy]])
            by_funder[source.ror or name_key(source.name)].append((source, described))
        elif award.label:
            findings.add(finding("funder-missing", "funding", grant=award.label[:_MOST_QUOTED]))
    found = sorted(map(_of_one_funder, by_funder.values()), key=lambda each: each.funder)
    unknown = (each.funder[:_MOST_QUOTED] for each in found if not (each.fundref or each.ror))
    findings.update(finding("funder-unidentified", "funding", name=name) for name in unknown)
    return tuple(found), tuple(sorted(findings, key=lambda each: (each.id, each.params)))


def _grouped(found: list[Award]) -> list[frozenset[Award]]:
    """Return the copies of each award: those that share a key, directly or through another copy."""
    groups: dict[str, frozenset[Award]] = {}
    for award in found:
        group = frozenset([award]).union(*(groups.get(key, ()) for key in award.keys))
        groups.update({key: group for each in group for key in each.keys})
    return [*set(groups.values()), *(frozenset([award]) for award in found if not award.keys)]


def _merged(copies: frozenset[Award]) -> Award:
    """Return the copies as one. A funder that is named, and a number that the source says to cite, win."""
    if len(copies) == 1:
        return next(iter(copies))
    funded = min(copies, key=lambda each: (not each.funder, each.is_inferred, repr(each)))
    numbered = max(copies, key=lambda each: (each.is_cited, len(each.keys), each.number))
    number = numbered.number or max(each.number for each in copies)
    return replace(funded, number=number, doi=max(each.doi for each in copies))


def _described(award: Award, details: list[_Details]) -> resource.Award:
    """Return the award with the fullest of each detail. It has a start only if its copies agree on one."""
    *texts, written = zip(*details, strict=True)
    fullest = (max(each, key=lambda text: (len(text), text)) for each in texts)
    title, programme, category = (tuple(labelled(dict(each)).items()) for each in fullest)
    starts = [date for each in written if each and (date := parse_date(each))]
    start = max(starts, key=len, default="")
    is_agreed = all(start.startswith(each) for each in starts)
    return resource.Award(award.number, award.doi, title, programme, category, start if is_agreed else "")


def _identified(source: Funder, names: tuple[str, ...], organisations: Organisations) -> Funder:
    if not (found := next(filter(None, map(organisations.find, names)), None)):
        return source
    return funder_by_ror(found.ror) or replace(source, fundref=found.fundref, ror=found.ror)


def _of_one_funder(found: list[tuple[Funder, resource.Award]]) -> Funding:
    source = min((source for source, _ in found), key=lambda each: (each.language != "ja", len(each.name), each))
    ordered = sorted((award for _, award in found), key=lambda each: (each.number, each.doi, repr(each)))
    awards = {(fold(each.number), each.doi) if each.number or each.doi else each: each for each in ordered}
    return Funding(source.name, source.language, source.fundref, source.ror, tuple(awards.values()))
