"""`write_site`: the landing pages."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path

from msgspec.structs import replace

from jalcbridge.api.converting import Conversion
from jalcbridge.catalogue.attachments import Attachments
from jalcbridge.catalogue.groups import Group
from jalcbridge.files import working_space
from jalcbridge.formats.jalc.content import content_of
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.site.stamp import Stamp
from jalcbridge.formats.site.view import RelatedWork
from jalcbridge.formats.site.writing import Registered, Site, Standing, check_site, write_pages
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.ledger.recovering import newer_dois
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.entry import Absence, Entry
from jalcbridge.model.findings import Outcome, finding
from jalcbridge.model.record import Record
from jalcbridge.model.upkeep import Withdrawal
from jalcbridge.register.records import is_trimmed, record_of_floor
from jalcbridge.resolve import attached, registry
from jalcbridge.resolve.addresses import moved_settings
from jalcbridge.resolve.policy import FILTERS
from jalcbridge.settings import Settings

__all__ = ["Site", "check_site", "write_site"]


def write_site(
    conversion: Conversion,
    settings: Settings,
    folder: str | PathLike[str],
    *,
    complete: bool = False,
    held: bool | None = None,
    each: Callable[[Record], object] | None = None,
) -> Site:
    """Write a page for each ready record, a tombstone for each withdrawn DOI, an index and a sitemap.

    Every other page whose work the catalogue knows is brought up to date. The rest stay, unless the conversion or this
    call is `complete`. `each` is called with the conversion's records; one whose page can't be written is `blocked`.

    A record that production would hold for approval gets a page if `held` is true, and none if it is false. By default
    it gets none, unless the ledger has no real DOI and the conversion is of an input, which may be uploaded by hand.
    """
    resolver = conversion._resolver
    with working_space(), Ledger.read(settings.ledger) as ledger:
        site = write_pages(
            conversion.records(),
            moved_settings(settings, resolver.upkeep),
            Path(folder),
            Registered(partial(_real_entries, ledger, resolver.upkeep.destination), ledger.accepted_content),
            CataloguedWorks(conversion),
            notices=conversion.notices,
            complete=complete or conversion.is_complete,
            held=held,
            is_of_input=conversion.intake is not None,
            each=each,
        )
    if count := conversion._catalogue.unkept_withdrawals:
        site.notices.append(finding("withdrawal-not-kept", count=f"{count:,}"))
    return site


def _real_entries(ledger: Ledger, also: str) -> Iterator[Entry]:
    for name in ledger.destinations():
        if name == also or Destination.parse(name).is_production:
            yield from (entry for entry in ledger.entries(name) if entry.may_exist)


class CataloguedWorks:
    """What a conversion's catalogue says of the works behind the pages."""

    def __init__(self, conversion: Conversion) -> None:
        self._conversion, self._resolver = conversion, conversion._resolver
        self._items, self._database = conversion._catalogue.items, conversion._database
        self._related_work = lru_cache(maxsize=1024)(self._read_related)
        self._recovered = newer_dois(self._database, self._resolver.upkeep.destination)

    def is_public(self, key: str) -> bool:
        return self._conversion.source(key) is not None

    def is_awaited(self, key: str) -> bool:
        with self._database.reading():
            return self._resolver.is_unseen(key) and self._items.sighting(key) is not None

    def is_withheld(self, checksum: str) -> bool:
        if self._database.path is None:  # With no store, nothing is known of any file.
            return False
        with self._database.reading() as connection:
            files = Attachments(connection).with_checksum(checksum)
            keys = (each.key for each in files if each.key and each.embargo <= self._resolver.today)
            return all(map(self._resolver.withholds_files, map(self._group, keys)))

    def notice(self, entry: Entry) -> Withdrawal | None:
        return self._resolver.upkeep.withdrawal(entry.doi)

    def next_url(self, entry: Entry) -> str:
        with self._database.reading():
            url, is_by_template = self._resolver.addresses.wanted(entry.key, entry.doi, entry.url)
        return url if is_by_template else ""

    def related(self, key: str, content: Content) -> dict[str, RelatedWork]:
        if not (values := [each.value.lower() for each in content.relations if each.type != "ISBN"]):
            return {}
        with self._database.reading():
            keys = self._resolver.related_keys(key)
            return {value: work for value in values if (work := self._related_work(value, keys.get(value, "")))}

    def _read_related(self, value: str, key: str) -> RelatedWork | None:
        """A registered work that has not been handed in goes by the title that JaLC shows."""
        if registered := self._conversion._is_registered(value):
            group = self._resolver.holder(registered)
            if not (group.keys or self._resolver.absence(group)):
                entry = Ledger(self._database).entry(PRODUCTION.name, value)
                return RelatedWork(entry.title, is_held=False) if entry and not entry.withdrawn else None
            key = next(iter(group.keys), "")
        record = self._conversion.record(key) if key else None
        if not (record and record.work) or any(each.id == "excluded" for each in record.findings):
            return None
        titles = [each.title for each in record.content.titles] if record.content else record.work.titles.values()
        return RelatedWork(next(iter(titles), ""), bool(record.holds))

    def standing(self, entry: Entry | None, stamps: Sequence[Stamp]) -> Standing:
        own = [*([entry.key] if entry else []), *(key for stamp in stamps for key in stamp.keys[:1])]
        shown = [*own, *(key for stamp in stamps for key in stamp.keys[1:])]
        if not own:
            return Standing()
        with self._database.reading():
            registered = self._conversion._is_registered(entry.doi) if entry else None
            group = self._resolver.holder(registered) if registered else self._group(own[0])
            if not (absence := self._absence(group, shown)) and group.keys:
                return self._of_record(group.keys[0], own, entry or stamps[0])
            if absence or any(map(self._conversion.record, own)):
                return Standing(absence or "")
            record = self._from_floor(entry, registered, stamps) if entry and registered else None
            return Standing(record=record, is_unknown=not any(map(self._items.has_owner, own)))

    def _group(self, key: str) -> Group:
        return self._resolver.groups.group(self._items.main_key(key))

    def _absence(self, group: Group, shown: list[str]) -> str | None:
        """Return the resolver's word on the copies that a page was made from. Other copies don't withdraw it."""
        absence = self._resolver.absence(group)
        if group.keys or absence == Absence.EXCLUDED:
            return absence
        records = filter(None, map(self._conversion.record, shown))
        if any(each.code == "visibility-unknown" for record in records for each in record.findings):
            return Absence.NOT_PUBLIC  # Nothing shows that it is public.
        said = (self._resolver.absence(self._group(key)) for key in shown if not self._resolver.is_unseen(key))
        return next(filter(None, said), None)

    def _of_record(self, key: str, own: list[str], page: Entry | Stamp) -> Standing:
        if not (record := self._conversion.record(key)) or record.work is None:
            return Standing()
        if any(each.id in FILTERS for each in record.findings):
            return Standing(record=_unfiltered(record, page), is_filtered=True)
        # A co-author's copy alone may lack what makes the work ready.
        is_own = self._conversion.is_complete or not all(map(self._resolver.is_unseen, own))
        return Standing(record=record if record.content or is_own else None)

    def _from_floor(self, entry: Entry, registered: registry.Registered, stamps: Sequence[Stamp]) -> Record | None:
        """Return the record of a work that has not been handed in, if its page is lost or may show a private value."""
        is_lost = not stamps and entry.doi in self._recovered
        found = None if entry.withdrawn else self._resolver.public_floor(registered)
        url = self.next_url(entry) or entry.url
        if found and (is_lost or found[0].is_revised or url != entry.url or is_trimmed(*found)):
            return record_of_floor(entry, found[0], replace(found[1], url=url))
        return None


def _unfiltered(record: Record, page: Entry | Stamp) -> Record | None:
    """Return a record that a filter passed over as it would be without the filter, if it would be ready."""
    if not (resource := record.resource) or (resource.other_dois and not resource.is_manuscript):
        return None
    if not resource.doi:
        located = replace(resource, doi=page.doi, url=page.url)
        resource = located if resource.url else attached.served(located)
    content, findings = content_of(resource)
    if content is None:
        return None
    return replace(record, outcome=Outcome.READY, findings=findings, content=content, resource=resource)
