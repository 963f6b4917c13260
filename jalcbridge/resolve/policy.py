"""Who gets a DOI: the reasons to skip a work, and the warnings that production waits for staff to approve."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import repeat

from jalcbridge.decisions.decided import Decided
from jalcbridge.model.attachment import MANUSCRIPTS, Attachment
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Resource
from jalcbridge.model.work import PROJECT, Affiliation, Researcher, Work
from jalcbridge.settings import Settings
from jalcbridge.text import fold

FILTERS = frozenset({"type-not-selected", "excluded.date", "excluded.researcher"})
"""The reasons to skip a work that only narrow one run."""
_OWN_CLASS = {"published_papers": "article", "misc": "article", "books_etc": "book"}
_ARTICLE_OR_BOOK = {kind: finding(f"article-or-book.{name}", "type") for kind, name in _OWN_CLASS.items()}
_NOTHING_TO_OFFER = finding("empty-landing-page", "url")


def researcher_labels(work: Work, owners: Sequence[Researcher]) -> tuple[str, ...]:
    """Return all that staff may call the researchers who list a work, or are a project's members."""
    labels: list[str] = []
    for key in (*work.owners, *(owner.key for owner in owners)):
        labels += (key, key.rpartition(":")[2])
    for person in (*owners, *(work.creators if work.type == PROJECT else ())):
        labels += person.ids.values()
        labels += [f"{name.family} {name.given}".strip() for name in person.names.values()]
    return tuple(dict.fromkeys(labels))


def reason_to_skip(work: Work, researchers: Sequence[str], decided: Decided, settings: Settings) -> Finding | None:
    if work.type not in settings.types:
        return finding("type-not-selected", "type", type=work.type)
    if decided.exclude:
        return finding("excluded")
    date, since, until = work.date, settings.since, settings.until
    if date and (date < since[: len(date)] or (until and date[: len(until)] > until)):
        return finding("excluded.date", "date", date=date)
    if settings.researchers and set(map(fold, researchers)).isdisjoint(map(fold, settings.researchers)):
        return finding("excluded.researcher")
    return None


def is_manuscript(work: Work, decided: Decided, settings: Settings, files: Sequence[Attachment]) -> bool:
    """Return whether a work that has a DOI is to get another for its manuscript."""
    if not work.dois or work.repository_doi:
        return False
    if files and any(file.version in MANUSCRIPTS for file in files):
        return True
    if not settings.manuscripts:
        return False
    return bool(decided.url) or any(link.role == "manuscript" for link in work.links)


def class_warnings(resource: Resource, *, is_answered: bool) -> list[Finding]:
    """Return the one warning that JaLC has a better class for a work, unless staff have answered for its journal."""
    if resource.type not in _ARTICLE_OR_BOOK:
        return [finding("class-is-final.dataset", "type")] if resource.coar_type == "dataset" else []
    if is_answered:
        return []
    return [finding("class-is-final.manuscript", "type") if resource.is_manuscript else _ARTICLE_OR_BOOK[resource.type]]


def cautions(
    work: Work,
    decided: Decided,
    settings: Settings,
    is_here: Callable[[Affiliation, str], bool],
    has_file: bool,
    is_ours: bool,
) -> list[Finding]:
    """Return the warnings for a work whose creators and their affiliations are resolved."""
    findings = []
    institution = settings.institution or settings.publisher
    is_project = work.type == PROJECT
    places: list[Affiliation] = []
    for person in work.creators:
        if person.is_principal or not is_project:
            places += person.affiliations
    if is_project and work.host and not places:
        places = [work.host]
    if not (is_ours or any(map(is_here, places, repeat(institution)))):
        findings.append(_elsewhere(institution, is_project))
    offers = has_file or work.links or decided.adds_relation
    if settings.generated_pages and not (decided.url or work.landing_url or offers):
        findings.append(_NOTHING_TO_OFFER)
    return findings


@lru_cache(maxsize=8)
def _elsewhere(institution: str, is_project: bool) -> Finding:
    variant = "other-institution.project" if is_project else "other-institution"
    return finding(variant, "creators", institution=institution)
