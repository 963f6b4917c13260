"""`report_open_access`: the funded papers that must be made open, and a request to each researcher who owes one."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from jalcbridge.api.converting import Conversion, Progress, convert
from jalcbridge.api.reporting import check_year, department_name, distinct, person_name, text_in
from jalcbridge.authority.open_access import FIRST_YEAR as FIRST_YEAR
from jalcbridge.authority.open_access import Call, call_of, fiscal_years
from jalcbridge.dates import japan_date
from jalcbridge.formats.report.table import Appendix, Cell, Column, Report, total_of
from jalcbridge.messages import LANGUAGES, Lang, say
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.record import Record
from jalcbridge.model.resource import Award, File, Owner, Resource
from jalcbridge.model.work import ARTICLES
from jalcbridge.resolve.policy import FILTERS
from jalcbridge.settings import Settings

Holding = Literal["missing", "embargoed", "held"]

_WIDTHS = {"paper": 56, "copy": 14, "due": 12, "grant": 24, "call-year": 11, "researcher": 24, "department": 26}
_WIDTHS |= {"refereed": 10, "journal": 32, "published": 12, "doi": 30, "version": 10, "opens": 12, "key": 36}
_WIDTHS |= {"item": 44, "item-doi": 30}
COLUMNS = tuple(_WIDTHS)
"""The names of the report's columns, in order."""
_TOTALLED = ("copy", "due", "grant", "researcher", "department")
_PAPERS_IN_A_CELL = 30
_ORDER = ("missing", "embargoed", "held")


class Paper(NamedTuple):
    resource: Resource
    calls: tuple[Call, ...]
    """Its awards from KAKENHI, JST and AMED."""
    is_due: bool | None
    """Whether the rule holds for it. None if a call's year or the refereeing is not known."""
    holding: Holding
    versions: tuple[str, ...]
    """Those of the copies that we hold, where they are stated."""
    opens: str
    """The day on which an embargoed copy may be shown, if it is known."""
    researchers: tuple[Owner, ...]

    @property
    def publisher_doi(self) -> str:
        return next((doi for doi in self.resource.other_dois if doi != self.resource.repository_doi), "")


class Request(NamedTuple):
    """A researcher, and their papers of which we hold no copy."""

    researcher: Owner
    papers: tuple[Paper, ...]
    institution: str

    def text(self, lang: Lang = "en") -> str:
        """Return a subject line and a letter, for staff to paste into a mail."""
        name = person_name(dict(self.researcher.names), lang) if self.researcher.names else ""
        greeting = say("open-access.greeting" if name else "open-access.greeting-unnamed", lang, name=name)
        papers = "\n\n".join(_cited(number, paper, lang) for number, paper in enumerate(self.papers, 1))
        letter = say("open-access.request", lang, greeting=greeting, papers=papers, year=FIRST_YEAR)
        return f"{letter}\n\n{self.institution}".rstrip()


@dataclass
class OpenAccessList:
    fiscal_year: int | None
    papers: list[Paper] = field(default_factory=list)
    """Those with no copy first, then by grant."""
    requests: list[Request] = field(default_factory=list)
    earlier: int = 0
    """How many funded papers are left out, since they or their calls are older than the rule."""


def open_access(
    settings: Settings,
    *,
    to: Destination | str | None = None,
    fiscal_year: int | None = None,
    earlier: bool = False,
    progress: Progress | None = None,
) -> OpenAccessList:
    """Return the catalogue's papers from KAKENHI, JST and AMED awards that are refereed, or may be.

    `fiscal_year` is that of publication. With `earlier`, those that are older than the rule are listed too.
    """
    check_year(fiscal_year)
    with convert(None, replace(settings, types=ARTICLES), to=to or PRODUCTION, progress=progress) as conversion:
        return open_access_of(conversion, settings, fiscal_year=fiscal_year, earlier=earlier)


def open_access_of(
    conversion: Conversion, settings: Settings, *, fiscal_year: int | None = None, earlier: bool = False
) -> OpenAccessList:
    """Return the same of a conversion that is open. It reads every record."""
    found = OpenAccessList(fiscal_year)
    for paper in filter(None, map(_paper, conversion.records())):
        if fiscal_year and (years := fiscal_years(paper.resource.date)) and fiscal_year not in years:
            continue
        if paper.is_due is False and not earlier:
            found.earlier += 1
        else:
            found.papers.append(paper)
    found.papers.sort(key=lambda each: (_ORDER.index(each.holding), each.calls[0][:2], each.resource.key))
    owed: dict[str, tuple[Owner, list[Paper]]] = {}
    for paper in found.papers:
        for owner in paper.researchers if paper.holding == "missing" and paper.is_due is not False else ():
            owed.setdefault(owner.key, (owner, []))[1].append(paper)
    signature = "" if settings.publisher == "-" else settings.publisher
    found.requests = [Request(owner, tuple(papers), signature) for _, (owner, papers) in sorted(owed.items())]
    return found


def _paper(record: Record) -> Paper | None:
    resource = record.resource
    if not (resource and resource.funding and _may_be_refereed_paper(resource)):
        return None
    if any(each.id in FILTERS and each.code != "type-not-selected" for each in record.findings):
        return None
    found = (call_of(each, award) for each in resource.funding for award in each.awards or [Award()])
    if not (calls := tuple(dict.fromkeys(filter(None, found)))):
        return None
    verdicts = {each.is_covered for each in calls}
    is_older = max(fiscal_years(resource.date), default=FIRST_YEAR) < FIRST_YEAR
    is_due = resource.refereed if True in verdicts else None if None in verdicts and not is_older else False
    named = (Owner(each.researcher, each.names) for each in resource.creators if each.researcher)
    return Paper(resource, calls, is_due, *_holding(resource), resource.owners or tuple(named))


def _may_be_refereed_paper(resource: Resource) -> bool:
    """MISC is researchmap's place for what is not refereed, so there the source must say that it is."""
    if resource.type not in ARTICLES or "thesis" in resource.coar_type:
        return False
    return resource.refereed or (resource.refereed is None and resource.type != "misc")


def _holding(resource: Resource) -> tuple[Holding, tuple[str, ...], str]:
    """Slides and data are no copy of the paper, and a file at researchmap is not in our hands."""
    ours = (each for each in resource.files if each.is_attached or (resource.in_repository and each.is_full_text))
    copies = [each for each in ours if each.version != "NA" or each.is_full_text]
    if resource.repository_embargo is not None:
        copies.append(File("", embargo=resource.repository_embargo, is_embargoed=True))
    if not copies:
        return "missing", (), ""
    versions = distinct(each.version for each in copies)
    if all(each.is_embargoed for each in copies):
        return "embargoed", versions, min(filter(None, (each.embargo for each in copies)), default="")
    return "held", versions, ""


def _grant(call: Call, lang: Lang) -> str:
    return f"{say(f'open-access.scheme-{call.scheme.lower()}', lang)} {call.number}".strip()


def _cited(number: int, paper: Paper, lang: Lang) -> str:
    resource = paper.resource
    lines = (
        f"{number}. {text_in(resource.whole_titles, lang)}",
        ", ".join(filter(None, (text_in(resource.venue, lang), resource.date))),
        paper.publisher_doi and f"https://doi.org/{paper.publisher_doi}",
        ", ".join(_grant(each, lang) for each in paper.calls if each.is_covered is not False),
        "" if any(each.is_covered for each in paper.calls) else say("open-access.ask-year", lang),
        "" if resource.refereed else say("open-access.ask-refereed", lang),
    )
    return "\n   ".join(filter(None, lines))


def report_open_access(
    settings: Settings,
    *,
    fiscal_year: int | None = None,
    earlier: bool = False,
    lang: Lang = "en",
    progress: Progress | None = None,
    clock: Callable[[], float] = time.time,
) -> Report:
    """Return `open_access` as a row for each paper, with totals, and with the requests in both languages."""
    found = open_access(settings, fiscal_year=fiscal_year, earlier=earlier, progress=progress)
    return report_of(found, settings, lang=lang, clock=clock)


def report_of(
    found: OpenAccessList, settings: Settings, *, lang: Lang, clock: Callable[[], float] = time.time
) -> Report:
    """Return the report of a list that is at hand."""

    def word(name: str, **params: object) -> str:
        return say(f"open-access.{name}", lang, **params)

    rows = [_row(paper, settings, lang) for paper in found.papers]
    unasked = sum(
        each.holding == "missing" and each.is_due is not False for each in found.papers if not each.researchers
    )
    notes = [word("as-of", day=japan_date(clock()), count=len(rows)), word("calls", year=FIRST_YEAR)]
    notes += [word("earlier", count=found.earlier, year=FIRST_YEAR)] * bool(found.earlier)
    notes += [word("unasked", count=unasked)] * bool(unasked)
    places = {name: place for place, name in enumerate(_WIDTHS)}
    widths = {"researcher": 24, "department": 26, "count": 8} | {f"request-{each}": 90 for each in LANGUAGES}
    requests = [row for request in found.requests for row in _request_rows(request, settings, lang)]
    return Report(
        lang,
        word("title-year" if found.fiscal_year else "title", year=found.fiscal_year),
        notes,
        word("sheet"),
        word("count"),
        [Column(word(name), width) for name, width in _WIDTHS.items()],
        rows,
        [total_of(word(name), [row[places[name]] for row in rows], lang) for name in _TOTALLED],
        [Appendix(word("sheet-requests"), [Column(word(name), width) for name, width in widths.items()], requests)],
    )


def _row(paper: Paper, settings: Settings, lang: Lang) -> tuple[Cell, ...]:
    resource = paper.resource
    words = {True: "yes", False: "no", None: "unknown"}
    return (
        text_in(resource.whole_titles, lang),
        say(f"open-access.{paper.holding}", lang),
        say(f"open-access.{words[paper.is_due]}", lang),
        tuple(_grant(each, lang) for each in paper.calls),
        tuple(str(each.year or say("open-access.unknown", lang)) for each in paper.calls),
        tuple(_name(each, lang) for each in paper.researchers),
        _departments(paper.researchers, settings, lang),
        say(f"open-access.{words[resource.refereed]}", lang),
        text_in(resource.venue, lang),
        resource.date,
        paper.publisher_doi,
        paper.versions,
        paper.opens,
        resource.key,
        resource.url if resource.in_repository else "",
        resource.repository_doi,
    )


def _request_rows(request: Request, settings: Settings, lang: Lang) -> Iterator[tuple[Cell, ...]]:
    """Yield a long request as several letters, since a cell holds only so much."""
    key = request.researcher.key
    for start in range(0, len(request.papers), _PAPERS_IN_A_CELL):
        part = request._replace(papers=request.papers[start : start + _PAPERS_IN_A_CELL])
        then = [owner for paper in part.papers for owner in paper.researchers if owner.key == key]
        who = _name(request.researcher, lang), _departments(then, settings, lang)
        yield (*who, len(part.papers), *map(part.text, LANGUAGES))


def _name(owner: Owner, lang: Lang) -> str:
    return person_name(dict(owner.names), lang) if owner.names else owner.key


def _departments(owners: Sequence[Owner], settings: Settings, lang: Lang) -> tuple[str, ...]:
    return distinct(department_name(each, settings, lang) for owner in owners for each in owner.departments)
