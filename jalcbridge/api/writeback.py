"""Putting registered DOIs back into the researchmap records that they were made for."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path
from sys import maxsize
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import msgspec
from msgspec.structs import replace

from jalcbridge.api.packages import exported_works
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.catalogue.holdings import Holdings
from jalcbridge.catalogue.tidy import doi_in_link
from jalcbridge.errors import InputError, LedgerError, OutputError, SettingsError
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.ledger.registry import LedgerMemory
from jalcbridge.messages import Lang
from jalcbridge.model.destination import PRODUCTION, Destination
from jalcbridge.model.entry import Entry
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Item, Omitted, Work
from jalcbridge.resolve.relations import connection
from jalcbridge.sources.downloads import Progress, save_lines
from jalcbridge.sources.options import Password
from jalcbridge.sources.read import Inputs, read_files, read_inputs
from jalcbridge.sources.writeback import (
    MAX_IMPORT_BYTES,
    Copy,
    findings_of,
    is_writable,
    second_copies,
    update_line,
    would_merge,
)
from jalcbridge.store import opening
from jalcbridge.text import web_url

if TYPE_CHECKING:
    from jalcbridge.sources.writeback import ImportClient

State: TypeAlias = Literal["present", "written", "imported", "skipped", "blocked", "locked", "refused", "unknown"]


class Update(msgspec.Struct, frozen=True):
    """What came of one record that has a DOI in the ledger, or that could not be read."""

    key: str
    outcome: State
    doi: str | None = None
    findings: tuple[Finding, ...] = ()
    title: str = ""
    researcher: str = ""
    """The key of the researcher whose list it is in. Like `title`, it is empty for a record that is not public."""

    @property
    def name(self) -> str:
        """The key, with the title and the researcher's ID where they are known."""
        known = " / ".join(filter(None, (self.title, self.researcher.rpartition(":")[2])))
        return f"{self.key} ({known})" if known else self.key

    def as_dict(self, lang: Lang = "en") -> dict[str, object]:
        findings = [each.as_dict(lang) for each in self.findings]
        return msgspec.structs.asdict(self) | {"findings": findings}


@dataclass(frozen=True)
class WriteBack:
    files: tuple[Path, ...]
    """The import files: none if there is nothing to change, several if one would be too large for researchmap."""
    counts: Counter[State]


def write_back(
    inputs: "Inputs | None",
    output: str | Path,
    *,
    ledger: str | Path,
    destination: str | Destination = PRODUCTION,
    client: "ImportClient | None" = None,
    password: Password = None,
    each: Callable[[Update], object] | None = None,
    progress: Progress | None = None,
) -> WriteBack:
    """Write the import file and, given a `client`, send it. `each` is called with every `Update`.

    A line repeats the links and identifiers that its record has. Given a `client`, they are read from researchmap just
    before. Without one they are taken from the inputs, which should therefore be fresh. With no
    `inputs` the catalogue is used, as it is for a record that is newer or private there.
    """
    source = Destination.parse(destination)
    if client and not (source.is_production or client.is_rehearsal):
        raise SettingsError("writeback.rehearsal-to-live", destination=source)
    if not Path(ledger).is_file():
        raise LedgerError("writeback.no-ledger", path=ledger)
    counts = Counter[State]()
    with closing(_Changes()) as changes:
        with Ledger.read(Path(ledger)) as book:
            dois = _Dois(book, source, Path(ledger))
            for done, item in enumerate(_records(inputs, Path(ledger), password), 1):
                _consider(item, dois, changes)
                if progress:
                    progress("reading", done, None)
            if client:
                _read_again(client, dois, changes, progress)
            _keep_one_copy_a_list(dois, changes)
        files = _write_files(changes, Path(output))
        for update in _outcomes(changes, files, client, progress):
            counts[update.outcome] += 1
            if each:
                each(update)
    return WriteBack(tuple(filter(Path.exists, files)), counts)


def _records(inputs: "Inputs | None", ledger: Path, password: Password) -> Iterator[Item]:
    with opening.current(ledger) as database, database.reading() as store:
        holdings = Holdings(store, LedgerMemory(database))
        if inputs is not None:
            yield from holdings.newest(read_files(inputs, assume_public=True, keep_raw=True, password=password))
        elif first := next(records := holdings.everything(), None):
            yield from chain([first], records)
        else:
            raise InputError("catalogue.empty", path=ledger)


class _Doi(NamedTuple):
    doi: str
    key: str
    keys: tuple[str, ...]
    researchers: tuple[str, ...]
    is_excluded: bool
    is_manuscript: Callable[[], bool]
    """A manuscript's DOI is not the paper's own, even in a copy that lacks one."""


class _Dois:
    """The DOIs that JaLC has accepted and, for production, those that WEKO has granted to exported works."""

    def __init__(self, book: Ledger, source: Destination, path: Path) -> None:
        self._book, self._destination = book, source.name
        works = exported_works(path) if source.is_production else ()
        self._granted = {key: each for each in works if each.stage == "granted" for key in each.keys}

    def of(self, key: str) -> _Doi | None:
        if (entry := self._book.entry_of_key(self._destination, key)) and entry.accepted_at:
            is_excluded, is_manuscript = entry.withdrawn == "excluded", partial(self._is_manuscript, entry)
            return _Doi(entry.doi, entry.key, entry.keys, entry.researchers, is_excluded, is_manuscript)
        if work := self._granted.get(key):
            return _Doi(work.doi, work.key, work.keys, work.researchers, False, lambda: work.has_other_doi)
        return None

    def _is_manuscript(self, entry: Entry) -> bool:
        return connection("published-version", entry.doi).relation in (self._book.accepted_xml(entry) or "")


class _Changes:
    """One row a record, in a temporary database. Of several versions of a record, the latest stands."""

    def __init__(self) -> None:
        self._rows = sqlite3.connect("")
        self._run("CREATE TABLE change (key TEXT PRIMARY KEY, doi TEXT, modified TEXT, weight, outcome, line, owner)")

    def close(self) -> None:
        self._rows.close()

    def put(self, update: Update, modified: str, line: bytes = b"", *, is_complete: bool = True) -> None:
        """Where the times can't tell two versions apart, one that needs no line wins, and then the longer line.

        So nothing is overwritten. A version in an incomplete form loses to any other.
        """
        key, weight = update.key.encode(errors="replace").decode(), (len(line) or maxsize) if is_complete else 0
        self._run(
            """INSERT INTO change VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (key) DO UPDATE
            SET doi = ?2, modified = ?3, weight = ?4, outcome = ?5, line = ?6, owner = ?7
            WHERE CASE WHEN ?3 = modified OR '' IN (?3, modified) THEN ?4 > weight ELSE ?3 > modified END""",
            (key, update.doi, modified, weight, msgspec.msgpack.encode(update), line, update.researcher),
        )

    def take_lines(self) -> Iterator[Update]:
        """Remove the records that have a line, and yield them by researcher and key. `put` may be called meanwhile."""
        self._run("CREATE TABLE taken AS SELECT owner, key, outcome FROM change WHERE length(line)")
        self._run("DELETE FROM change WHERE length(line)")
        rows = self._run("SELECT outcome FROM taken ORDER BY owner, key")
        return (msgspec.msgpack.decode(outcome, type=Update) for (outcome,) in rows)

    def works_to_write(self) -> Iterator[list[Update]]:
        """Yield the public copies of each work that has a line. `leave_out` may be called meanwhile."""
        self._run("CREATE TABLE copy AS SELECT doi, outcome FROM change WHERE doi IN "
                  "(SELECT doi FROM change WHERE length(line))")  # fmt: skip
        for _, rows in groupby(self._run("SELECT doi, outcome FROM copy ORDER BY doi"), itemgetter(0)):
            yield [msgspec.msgpack.decode(outcome, type=Update) for _, outcome in rows]

    def leave_out(self, update: Update, why: Finding) -> None:
        outcome = msgspec.msgpack.encode(replace(update, outcome="skipped", findings=(why,)))
        self._run("UPDATE change SET outcome = ?, line = x'' WHERE key = ?", (outcome, update.key))

    def unchanged(self) -> Iterator[Update]:
        rows = self._run("SELECT outcome FROM change WHERE NOT length(line) ORDER BY key")
        return (msgspec.msgpack.decode(outcome, type=Update) for (outcome,) in rows)

    def batches(self) -> Iterator[list[tuple[Update, bytes]]]:
        """Yield the lines, in batches that researchmap accepts."""
        number = size = 0

        def batch_of(row: tuple[bytes, bytes]) -> int:
            nonlocal number, size
            if (size := size + len(row[1]) + 1) > MAX_IMPORT_BYTES:
                number, size = number + 1, len(row[1]) + 1
            return number

        for _, rows in groupby(self._run("SELECT outcome, line FROM change WHERE length(line) ORDER BY key"), batch_of):
            yield [(msgspec.msgpack.decode(outcome, type=Update), line) for outcome, line in rows]

    def _run(self, sql: str, parameters: tuple[object, ...] = ()) -> sqlite3.Cursor:
        try:
            return self._rows.execute(sql, parameters)
        except sqlite3.OperationalError as error:
            raise OutputError("writeback.no-space", cause=error) from error


def _consider(item: Item, dois: _Dois, changes: _Changes) -> None:
    if isinstance(item, Omitted) and item.finding.severity == "error":
        changes.put(Update(item.key, "blocked", findings=(item.finding,)), "")
    if not (isinstance(item, Work | Omitted) and is_writable(item.key)):
        return
    if not (entry := dois.of(item.key)):
        return
    if isinstance(item, Omitted):
        changes.put(Update(item.key, "skipped", findings=(item.finding,)), "")
        return
    stated = {doi.lower() for doi in _dois_in(item)}
    title = " ".join(next(iter(item.titles.values()), "").split())
    update = Update(item.key, "skipped", entry.doi, title=title, researcher=next(iter(item.owners), ""))
    if entry.doi.lower() in stated:
        changes.put(replace(update, outcome="present"), item.modified)
    elif entry.is_excluded:
        changes.put(replace(update, findings=(finding("excluded.writeback"),)), item.modified)
    elif isinstance(line := update_line(item, entry.doi, as_link=bool(stated) or entry.is_manuscript()), bytes):
        changes.put(replace(update, outcome="written"), item.modified, line)
    else:
        changes.put(replace(update, findings=(line,)), item.modified, is_complete=item.raw_is_complete)


def _read_again(client: "ImportClient", dois: _Dois, changes: _Changes, progress: Progress | None) -> None:
    """Make each line again from the live record, which may have links and IDs that the input lacks."""
    done = 0
    for (researcher, kind), updates in groupby(
        changes.take_lines(), lambda each: (each.researcher, each.key.split(":")[1])
    ):
        unseen = {each.key: each for each in updates}
        done += len(unseen)
        lines = client.read_list(researcher.rpartition(":")[2], kind)
        for item in read_inputs(lines, assume_public=True, keep_raw=True):
            if isinstance(item, Work | Omitted) and item.key in unseen:
                del unseen[item.key]
                _consider(item, dois, changes)
        for update in unseen.values():
            why = finding("not-in-researchmap", "doi", doi=update.doi or "")
            changes.put(replace(update, outcome="skipped", findings=(why,)), "")
        if progress:
            progress("fetching", done, None)


def _keep_one_copy_a_list(dois: _Dois, changes: _Changes) -> None:
    for updates in changes.works_to_write():
        by_key = {each.key: each for each in updates}
        copies = [
            Copy(each.key, each.researcher, each.outcome == "present", each.outcome == "written") for each in updates
        ]
        if entry := dois.of(updates[0].key):
            keys = (entry.key, *sorted({*entry.keys, *by_key}))
            for key, why in second_copies(entry.doi, copies, keys, entry.researchers):
                changes.leave_out(by_key[key], why)


def _dois_in(work: Work) -> Iterator[str]:
    yield from (normalize_doi(written) or written for written in work.dois)
    yield from filter(None, (doi_in_link(url) for link in work.links if (url := web_url(link.url))))


def _write_files(changes: _Changes, output: Path) -> tuple[Path, ...]:
    files = []
    for number, batch in enumerate(changes.batches(), 1):
        files.append(output if number == 1 else output.with_stem(f"{output.stem}-part{number}"))
        save_lines(files[-1], (line for _, line in batch))
    return tuple(files)


def _outcomes(
    changes: _Changes, files: tuple[Path, ...], client: "ImportClient | None", progress: Progress | None
) -> Iterator[Update]:
    yield from changes.unchanged()
    sent = 0
    for path, batch in zip(files, changes.batches(), strict=True):
        if client is None:
            yield from (update for update, _ in batch)
            continue
        if progress:
            progress("sending", sent, None)
        results = list(zip(batch, client.send([line for _, line in batch]), strict=True))
        sent += len(batch)
        safe = [line for (_, line), result in results if not would_merge(result)]
        if len(safe) < len(batch) and not save_lines(path, safe):  # Someone may yet import the file by hand.
            path.unlink()
        for (update, _), result in results:
            yield replace(update, outcome=result.state, findings=findings_of(result, update.doi or ""))
