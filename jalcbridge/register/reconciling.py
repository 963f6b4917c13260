"""Brings a restored or empty ledger up to date with JaLC's list of the prefix, before any DOI is made."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from datetime import date, timedelta

from msgspec import Struct, json
from msgspec.structs import replace

from jalcbridge.catalogue.copies.traits import signature_and_marks
from jalcbridge.dates import utc_time
from jalcbridge.errors import ServiceError
from jalcbridge.formats.jalc.identity import work_of
from jalcbridge.formats.jalc.least import is_least
from jalcbridge.formats.jalc.writer import content_xml
from jalcbridge.ledger.journal import Filing
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.ledger.recovering import Recovery
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.entry import Entry, digest_of
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Work
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.jalc.public import GENERAL_DATA, Listed, PublicApi
from jalcbridge.register.jalc.rebuilding import content_in, key_in, titles_in
from jalcbridge.register.lost_decisions import rebuild
from jalcbridge.register.verify import DELAY
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.settings import Settings
from jalcbridge.sources.keys import type_of
from jalcbridge.store.database import UNDECODABLE, Database, temporary_database
from jalcbridge.store.witness import LOST_DECISIONS, RESTORED, last_deposit, own_last_deposit

_SUFFIX_OF_A_KEY = re.compile(r"[^/]+/[a-z]+\.[a-z0-9_-]+\..+", re.IGNORECASE)
_MOST_OTHERS_READ = 500
_SECONDS_BETWEEN_ROUNDS = 3600


class _Round(Struct, frozen=True):
    """How far one destination has been reconciled."""

    restore: int = 0
    """The restore that it follows, or 0."""
    batch: int = 0
    """The last batch before it began. JaLC is known to hold what later ones sent."""
    since: str = ""
    """The day before the ledger's last request. A record that JaLC last changed before then is as the ledger has it."""
    until: float = 0
    """When JaLC's list is sure to show all that was sent before the loss."""
    done_at: float = 0


def _round_of(database: Database, destination: str) -> _Round | None:
    """Return the destination's round, unless the store has been restored since."""
    try:
        stored = database.setting(f"reconciled {destination}")
        found = json.decode(stored, type=_Round) if stored else None
    except UNDECODABLE as error:
        raise database.damaged(error) from error
    return found if found and found.restore == (database.setting(RESTORED) or 0) else None


def may_lack_real_dois(database: Database, *, deposits_directly: bool) -> bool:
    """Return whether a restore may have taken real DOIs out of the ledger, and JaLC has not been asked for them.

    The witness shows such a loss. It may be lost too, so an institution that still deposits is taken to have had one.
    """
    if not database.setting(RESTORED):
        return False
    own = own_last_deposit(database)
    if not (last_deposit(database) > own or (own and deposits_directly)):
        return False
    names = {PRODUCTION.name, *Ledger(database).destinations()}
    rounds = (_round_of(database, name) for name in names if Destination.parse(name).is_production)
    return not any(each and each.done_at for each in rounds)


class Reconciliation:
    """`is_due` asks only the ledger. `run` is safe to kill: it is due until it has ended."""

    def __init__(self, ledger: Ledger, destination: Destination, settings: Settings, now: float) -> None:
        self._ledger, self._destination, self._settings, self._now = ledger, destination, settings, now
        self._database, self._name = ledger.database, destination.name
        self._recovery = Recovery(self._database, self._name, utc_time(now))
        self._counts: Counter[str] = Counter()
        self._restore = self._database.setting(RESTORED) or 0
        self._round = _round_of(self._database, self._name)

    @property
    def follows_a_loss(self) -> bool:
        """Return whether something shows that the ledger lacks DOIs. Otherwise this may be a first run."""
        return bool(self._restore or self._round)

    @property
    def is_due(self) -> bool:
        if self._round is None:
            query = "SELECT 1 FROM doi WHERE destination = (SELECT id FROM destination WHERE name = ?) LIMIT 1"
            return bool(self._restore) or not self._database.value(query, (self._name,))
        is_recent = self._destination.is_production and 0 <= self._now - self._round.done_at < _SECONDS_BETWEEN_ROUNDS
        return self._round.done_at < self._round.until and not is_recent

    def run(self, lookup: Lookup, progress: Callable[[str, int, int | None], object]) -> list[Finding]:
        """Return the notices of what was learnt. Raises `ServiceError` if JaLC can't be asked."""
        api, state = PublicApi(lookup), self._round or self._first_round()
        try:
            with closing(temporary_database()) as scratch:
                scratch.execute("CREATE TABLE listed (doi TEXT PRIMARY KEY COLLATE NOCASE, site_id, updated)")
                scratch.executemany("REPLACE INTO listed VALUES (?, ?, ?)", api.listed(self._settings.prefix))

                def listed(doi: str) -> Listed | None:
                    row = scratch.execute("SELECT * FROM listed WHERE doi = ?", (doi,)).fetchone()
                    return Listed(*row) if row else None

                for entry in self._ledger.entries(self._name):
                    self._check(entry, listed(entry.doi), state, api)
                    if entry.may_exist:
                        scratch.execute("DELETE FROM listed WHERE doi = ?", (entry.doi,))
                scratch.execute("DELETE FROM listed WHERE site_id NOT IN ('', ?)", (self._settings.site_id,))
                scratch.create_function("is_other", 1, lambda doi: not _SUFFIX_OF_A_KEY.fullmatch(doi))
                if scratch.execute("SELECT total(is_other(doi)) FROM listed").fetchone()[0] > _MOST_OTHERS_READ:
                    self._counts["unread"] = scratch.execute("DELETE FROM listed WHERE is_other(doi)").rowcount
                (total,) = scratch.execute("SELECT count(*) FROM listed").fetchone()
                for done, row in enumerate(scratch.execute("SELECT * FROM listed"), 1):
                    self._recover(Listed(*row), state, api)
                    progress("checking", done, total)
        except ServiceError as error:
            if not (self.follows_a_loss or self._destination.is_production):
                return []  # A first rehearsal may be against a server that only takes deposits.
            if not self.follows_a_loss:
                raise
            cause = error.params.get("cause") or error.params.get("url", "-")
            raise ServiceError("backup.unreconciled", destination=self._destination, cause=cause) from error
        if not state.done_at and (lost := self._database.setting(LOST_DECISIONS)):
            self._counts["decisions"] = lost
        notices = [finding(f"reconciled.{name}", count=f"{count:,}") for name, count in sorted(self._counts.items())]
        if self.follows_a_loss:
            if notices or not state.done_at:
                notices += rebuild(self._ledger, self._name, self._settings)
            self._store(replace(state, done_at=self._now))
        return notices

    def _first_round(self) -> _Round:
        query = """SELECT coalesce(max(batch.id), 0), max(sent_at) FROM batch
            JOIN destination ON destination.id = destination WHERE name = ?"""
        batch, sent_at = self._database.rows(query, (self._name,))[0]
        since = (date.fromisoformat(sent_at[:10]) - timedelta(days=1)).isoformat() if sent_at else ""
        return _Round(self._restore, batch, since, self._now + DELAY.total_seconds())

    def _store(self, state: _Round) -> None:
        self._round = state
        self._database.set(f"reconciled {self._name}", json.encode(state))

    def _check(self, entry: Entry, listed: Listed | None, state: _Round, api: PublicApi) -> None:
        """Compare a known DOI with JaLC's record, if that may have changed since the ledger's time."""
        if not entry.may_exist or (listed and listed.updated and listed.updated < state.since):
            return
        if self._database.value("SELECT 1 FROM attempt WHERE doi = ? AND batch > ?", (entry.id, state.batch)):
            return
        record = api.whole_record(entry.doi)
        content = content_in(record, api.landing_url(entry.doi) or "") if record else None
        if not (record and content):
            if entry.digest:
                self._recovery.doubt(entry)
                self._counts["changed"] += 1
            return
        content = content.model_copy(update={"doi": entry.doi})
        xml, key = content_xml(content), key_in(record)
        if entry.accepted_at and digest_of(xml) == digest_of(self._ledger.accepted_xml(entry) or ""):
            return
        filing = None
        if key and key not in entry.keys and not self._ledger.entry_of_key(self._name, key):
            signed = ("", ()) if entry.absence == "not-public" else signature_and_marks(work_of(content, key))
            filing = Filing(entry.doi, (key, *entry.keys), *signed, entry.researchers)
        self._recovery.changed(entry, filing, content.titles[0].title, content.url, xml, self._time(listed))
        self._counts["changed"] += 1

    def _recover(self, listed: Listed, state: _Round, api: PublicApi) -> None:
        """File a DOI that the ledger lacks, if its record is general data of our site and names a source's key."""
        record = api.whole_record(listed.doi)
        if record is None:  # To pass over it could give its work a second DOI.
            if _SUFFIX_OF_A_KEY.fullmatch(listed.doi):
                raise ServiceError("lookup.unreadable", url=f"{self._destination.api_url}/dois/{listed.doi}")
            return
        is_here = (record.get("siteId") or self._settings.site_id) == self._settings.site_id
        if not (is_here and record.get("content_type") in (None, "", GENERAL_DATA) and (key := key_in(record))):
            return
        url = api.landing_url(listed.doi)
        content = content_in(record, url or LandingUrls(self._settings).url(key, listed.doi))
        work = work_of(content, key) if content else Work(key, type_of(key), titles=titles_in(record))
        signed = ("", ()) if content and is_least(content) else signature_and_marks(work)
        filing, title = Filing(listed.doi, (key,), *signed), next(iter(work.titles.values()), "")
        with self._database.transaction():
            self._store(state)
            xml = content_xml(content) if content else ""
            self._recovery.found(filing, title, content.url if content else url or "", xml, self._time(listed))
            if not url and (entry := self._ledger.entry(self._name, listed.doi)):
                self._recovery.doubt(entry)
        self._counts["found"] += 1

    def _time(self, listed: Listed | None) -> str:
        """Return the start of the day on which JaLC last changed the record, or now if it does not say."""
        if not (listed and listed.updated):
            return utc_time(self._now)
        return listed.updated + utc_time(0)[10:]
