"""A work's grants as JaLC's funds: one fund a funder, one group of numbers a grant."""

from collections.abc import Iterable
from functools import lru_cache

from msgspec.structs import replace

from jalcbridge.authority.funders import Funder, funder_by_ror
from jalcbridge.authority.grants import Award, Stated, awards_of, stated
from jalcbridge.authority.organisations import Organisations
from jalcbridge.authority.organisations.keys import name_key
from jalcbridge.formats.jalc.limits import MAX_AWARD_NUMBER, MAX_FUNDER
from jalcbridge.formats.jalc.model import AwardNumber, Fund, FunderIdentifier
from jalcbridge.formats.jalc.vocabulary import LANGUAGE_CODES
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Grant
from jalcbridge.text import fold


def funds(grants: Iterable[Grant], organisations: Organisations) -> tuple[tuple[Fund, ...], list[Finding]]:
    """The same for any order of `grants`, and however often one is repeated."""
    found, findings = _funds(frozenset(map(stated, grants)), organisations)
    return found, list(findings)


@lru_cache(maxsize=2048)
def _funds(grants: frozenset[Stated], organisations: Organisations) -> tuple[tuple[Fund, ...], tuple[Finding, ...]]:
    by_funder: dict[str, list[tuple[Funder, Award]]] = {}
    findings = set()
    for award in _without_repeats([award for grant in grants for award in awards_of(grant)]):
        if not award.funder:
            if award.label:
                findings.add(finding("funder-missing", "funding", grant=award.label[:MAX_FUNDER]))
            continue
        source = _identified(award.funder, award.names, organisations)
        if len(source.name) > MAX_FUNDER:
            findings.add(finding("funding-too-long", "funding", start=source.name[:30], limit=MAX_FUNDER))
            continue
        if too_long := [text for text in (award.number, _doi_link(award.doi)) if len(text) > MAX_AWARD_NUMBER]:
            findings.add(finding("funding-too-long", "funding", start=too_long[0][:30], limit=MAX_AWARD_NUMBER))
        by_funder.setdefault(source.ror or name_key(source.name), []).append((source, award))
    found = sorted(map(_fund, by_funder.values()), key=lambda fund: fund.name)
    findings.update(finding("funder-unidentified", "funding", name=f.name) for f in found if not f.identifiers)
    return tuple(found), tuple(sorted(findings, key=lambda each: (each.id, each.params)))


def _without_repeats(found: list[Award]) -> list[Award]:
    """Copies that share a key, directly or through another copy, become one."""
    groups: dict[str, frozenset[Award]] = {}
    for award in found:
        group = frozenset([award]).union(*(groups.get(key, ()) for key in award.keys))
        groups.update({key: group for each in group for key in each.keys})
    return [*map(_merged, set(groups.values())), *(award for award in found if not award.keys)]


def _merged(copies: frozenset[Award]) -> Award:
    """A funder that is named, and a number that the source says to cite, win."""
    funded = min(copies, key=lambda each: (not each.funder, each.is_inferred, repr(each)))
    numbered = max(copies, key=lambda each: (each.is_cited, len(each.keys), each.number))
    number = numbered.number or max(each.number for each in copies)
    return replace(funded, number=number, doi=max(each.doi for each in copies))


def _identified(source: Funder, names: tuple[str, ...], organisations: Organisations) -> Funder:
    if not (found := next(filter(None, map(organisations.find, names)), None)):
        return source
    return funder_by_ror(found.ror) or replace(source, fundref=found.fundref, ror=found.ror)


def _fund(found: list[tuple[Funder, Award]]) -> Fund:
    source = min((source for source, _ in found), key=lambda each: (each.language != "ja", len(each.name), each))
    links = (
        ("FundRef", source.fundref and _doi_link(f"10.13039/{source.fundref}")),
        ("ROR", source.ror and f"https://ror.org/{source.ror}"),
    )
    grants = sorted({(award.number, _doi_link(award.doi)) for _, award in found})
    groups = {(fold(number), doi): _numbers(number, doi) for number, doi in grants}
    return Fund(
        name=source.name,
        lang=source.language if source.language in LANGUAGE_CODES else None,
        identifiers=tuple(FunderIdentifier(value=link, type=scheme) for scheme, link in links if link),
        award_groups=tuple(filter(None, groups.values())),
    )


def _numbers(number: str, doi: str) -> tuple[AwardNumber, ...]:
    typed = ((doi, "GRANT_DOI"), (number, None))
    return tuple(AwardNumber(value=value, type=kind) for value, kind in typed if 0 < len(value) <= MAX_AWARD_NUMBER)


def _doi_link(doi: str) -> str:
    return doi and f"https://doi.org/{doi}"
