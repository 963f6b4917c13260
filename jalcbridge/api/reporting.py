"""`report_dois`: what has been registered, for those who run the institution."""

import time
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

from jalcbridge import dates
from jalcbridge.api.converting import Conversion, Progress, convert
from jalcbridge.api.packages import ExportedWork, exported_works
from jalcbridge.api.site import CataloguedWorks
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.report.table import Cell, Column, total_of
from jalcbridge.formats.report.table import Report as Report
from jalcbridge.formats.report.table import check_output as check_output
from jalcbridge.formats.site.citation import titles_of
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.messages import Lang, say
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.entry import Absence, Entry, State
from jalcbridge.model.resource import Department, Resource, Texts
from jalcbridge.model.work import Name
from jalcbridge.register.reconciling import may_lack_real_dois
from jalcbridge.resources import mapping_rows
from jalcbridge.settings import WEKO, Settings
from jalcbridge.sources.keys import type_of
from jalcbridge.text import fold

JAPAN = timezone(timedelta(hours=9))
_WIDTHS = {"doi": 38, "year": 11, "registered": 16, "work": 56, "creators": 36, "type": 22, "department": 26}
_WIDTHS |= {"funder": 28, "awards": 16, "published": 12, "url": 50, "state": 16}
_TOTALLED = ("year", "department", "type", "funder")


class _Described(NamedTuple):
    """The columns from `work` to `published`."""

    title: str = ""
    creators: tuple[str, ...] = ()
    type: str = ""
    departments: tuple[str, ...] = ()
    funders: tuple[str, ...] = ()
    awards: tuple[str, ...] = ()
    published: str = ""


def fiscal_year_of(day: date) -> int:
    """Return the year in whose April the day's fiscal year began."""
    return dates.fiscal_year(day.year, day.month)


def check_year(fiscal_year: int | None) -> None:
    if fiscal_year is not None and (type(fiscal_year) is not int or not 1900 <= fiscal_year <= 2200):
        raise SettingsError("report.bad-year", value=fiscal_year)


def report_dois(
    settings: Settings,
    *,
    to: Destination | str | None = None,
    fiscal_year: int | None = None,
    lang: Lang = "en",
    progress: Progress | None = None,
    clock: Callable[[], float] = time.time,
) -> Report:
    """Return a row for each DOI that JaLC accepted or WEKO granted, with totals by year, department, type and funder.

    The year is that of the first registration, in Japan's time. Without `to`, the DOIs are production's, or a
    rehearsal's if the ledger has no others. A work that has turned private is counted, but not described.
    """
    check_year(fiscal_year)
    if not (settings.ledger and settings.ledger.is_file()):
        raise InputError("report.no-ledger", path=settings.ledger or "-")
    types = {row["type"]: row[f"label_{lang}"] for row in mapping_rows("researchmap-types.csv")}
    rows: list[tuple[Cell, ...]] = []
    unsettled, granted = 0, [each for each in exported_works(settings.ledger) if each.doi]
    destination = Destination.parse(to) if to else _usual_destination(settings.ledger, has_real=bool(granted))
    with Ledger.read(settings.ledger) as ledger, convert([], settings, to=destination) as conversion:
        works = CataloguedWorks(conversion)
        for entry in ledger.entries(destination.name):
            if not entry.registered_at:
                unsettled += entry.state in (State.SUBMITTED, State.UNKNOWN)
                continue
            day = datetime.fromisoformat(entry.registered_at).astimezone(JAPAN).date()
            if fiscal_year in (None, fiscal_year_of(day)):
                work, state = _work(entry, works, ledger, settings, lang)
                work = work._replace(type=types.get(work.type or type_of(entry.key), ""))
                rows.append((entry.doi, fiscal_year_of(day), day, *work, entry.url, say(f"report.state-{state}", lang)))
                if progress:
                    progress("converting", len(rows), None)
        direct = len(rows)
        may_lack = may_lack_real_dois(conversion._database, deposits_directly=settings.route != WEKO)
        for each in granted if destination.is_production else ():
            day = datetime.fromisoformat(each.exported_at).astimezone(JAPAN).date()
            if fiscal_year in (None, fiscal_year_of(day)) and not ledger.entry(destination.name, each.doi):
                work, state = _exported_work(each, conversion, settings, lang)
                work = work._replace(type=types.get(work.type or type_of(each.key), ""))
                rows.append((each.doi, fiscal_year_of(day), day, *work, each.url, say(f"report.state-{state}", lang)))
    rows.sort(key=lambda row: str(row[2]))
    notes = [say("report.as-of", lang, day=datetime.fromtimestamp(clock(), JAPAN).date(), count=len(rows))]
    notes += [say("report.rehearsal", lang, destination=destination)] * (not destination.is_production)
    notes += [say("report.unsettled", lang, count=unsettled)] * bool(unsettled)
    notes += [say("report.unreconciled", lang)] * (may_lack and destination.is_production)
    notes += [say("route.report-granted", lang, count=len(rows) - direct)] * (len(rows) > direct)
    places = {name: place for place, name in enumerate(_WIDTHS)}
    return Report(
        lang,
        say("report.title-year" if fiscal_year else "report.title", lang, year=fiscal_year),
        [*notes, say("report.counting", lang)],
        say("report.sheet-dois", lang),
        say("report.count", lang),
        [Column(say(f"report.{name}", lang), width) for name, width in _WIDTHS.items()],
        rows,
        [total_of(say(f"report.{name}", lang), [row[places[name]] for row in rows], lang) for name in _TOTALLED],
    )


def _exported_work(
    work: ExportedWork, conversion: Conversion, settings: Settings, lang: Lang
) -> tuple[_Described, str]:
    if work.is_private:
        return _Described(), "not-public"
    if work.stage == "removed":
        return _Described(work.title), "withdrawn"
    record = conversion.record(work.keys[0])
    resource = record.resource if record else None
    return _of_resource(resource, settings, lang) if resource else _Described(work.title), "public"


def _usual_destination(path: Path, *, has_real: bool) -> Destination:
    with Ledger.read(path) as ledger:
        known = [each for each in map(Destination.parse, ledger.destinations()) if each.is_production or not has_real]
    return min(known, key=lambda each: (each != PRODUCTION, not each.is_production), default=PRODUCTION)


def _work(
    entry: Entry, works: CataloguedWorks, ledger: Ledger, settings: Settings, lang: Lang
) -> tuple[_Described, str]:
    """Return the work and its state. What JaLC accepted is used only where the catalogue has nothing newer."""
    standing = works.standing(entry, ())
    if Absence.NOT_PUBLIC in (standing.absence, entry.absence):
        return _Described(), "not-public"
    if works.notice(entry):
        return _Described(entry.title), "notice"
    if standing.absence or entry.withdrawn:
        return _Described(entry.title), "withdrawn"
    if standing.record and standing.record.resource:
        return _of_resource(standing.record.resource, settings, lang), "public"
    content = (standing.record and standing.record.content) or ledger.accepted_content(entry)
    return _of_content(content, lang) if content else _Described(entry.title), "public"


def _of_resource(resource: Resource, settings: Settings, lang: Lang) -> _Described:
    return _Described(
        text_in(resource.whole_titles, lang),
        tuple(person_name(dict(creator.names), lang) for creator in resource.creators if creator.names),
        resource.type,
        distinct(department_name(each, settings, lang) for each in resource.departments),
        distinct(each.funder for each in resource.funding),
        distinct(award.number for each in resource.funding for award in each.awards),
        resource.date,
    )


def _of_content(content: Content, lang: Lang) -> _Described:
    day = content.publication_date
    people = (
        {name.lang or "": Name(name.last_name or "", name.first_name) for name in creator.names}
        for creator in content.creators
    )
    return _Described(
        text_in(tuple(titles_of(content).items()), lang),
        tuple(person_name(names, lang) for names in people),
        funders=distinct(fund.name for fund in content.funds),
        awards=distinct(number.value for fund in content.funds for group in fund.award_groups for number in group),
        published="-".join(f"{part:02}" for part in (day.year, day.month, day.day) if part),
    )


def text_in(texts: Texts, lang: Lang) -> str:
    return dict(texts).get(lang) or next((text for _, text in texts), "")


def person_name(names: dict[str, Name], lang: Lang) -> str:
    language = lang if lang in names else next(iter(names))
    family, given = names[language].family, names[language].given
    return (f"{given} {family}" if language == "en" else f"{family} {given}").strip()


def department_name(department: Department, settings: Settings, lang: Lang) -> str:
    """Return its name, after its institution's if that is not ours."""
    place, ours = department.institution, settings.institution or settings.publisher
    is_ours = (place.ror and ours.endswith(place.ror)) or fold(ours) in (fold(name) for _, name in place.names)
    return f"{'' if is_ours else text_in(place.names, lang)} {text_in(department.names, lang)}".strip()


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, names)))
