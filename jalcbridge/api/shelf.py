"""The stored files while a run holds the store: taking one in, finding its work, and changing what is said of it."""

import stat
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from msgspec.structs import replace

from jalcbridge.api.intake import OpenStore
from jalcbridge.attaching import kinds, office
from jalcbridge.attaching.matching import Match, Matcher
from jalcbridge.attaching.pdfs import FirstPage, PdfReader
from jalcbridge.attaching.title_page import TitlePage
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.catalogue.attachments import Attachments
from jalcbridge.decisions.loading import load_corrections
from jalcbridge.decisions.store import user_name
from jalcbridge.errors import InputError
from jalcbridge.model.attachment import MANUSCRIPTS, PDF, Attachment, FileOutcome, FileResult
from jalcbridge.model.findings import Finding, finding
from jalcbridge.resolve.attached import extension_of
from jalcbridge.resolve.run import Resolver
from jalcbridge.settings import Settings
from jalcbridge.store.blobs import Blobs
from jalcbridge.store.database import note_forgetting
from jalcbridge.store.schema import APPLICATION_ID

MAX_FILE_BYTES = 500_000_000
DETACHED = "file-waits.detached"
_CHUNK_BYTES = 1 << 20
_WITH_TEXT = ("pptx", "docx")


class _RefusedError(Exception):
    def __init__(self, cause: str, **params: object) -> None:
        self.cause, self.params = cause, params


class Shelf:
    def __init__(self, store: OpenStore, settings: Settings, blobs: Blobs, pdfs: PdfReader) -> None:
        self.store, self._settings, self._blobs, self._pdfs = store, settings, blobs, pdfs
        self.table = Attachments(store.database.connection)

    @cached_property
    def _resolver(self) -> Resolver:
        return self.store.resolver(self._settings, load_corrections(self._settings))

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher(self.store.catalogue, self._resolver)

    def numbered(self, number: int) -> Attachment:
        if not (0 < number < 1 << 63 and (file := self.table.numbered(number))):
            raise InputError("attach.no-such-number", number=number)
        return file

    def work_named(self, key: str) -> str:
        works = self._matcher.works_named(normalize_doi(key) or key.strip())
        public = [each for each in works if self.store.catalogue.items.work(each)]
        if len(public) != 1:
            cause = "which-work" if public else "not-public" if works else "no-such-work"
            raise InputError(f"attach.{cause}", key=key, keys=", ".join(public[:5]))
        return public[0]

    def take(self, source: Path | tuple[str, BinaryIO], work: str, terms: dict[str, str]) -> FileResult:
        name = kinds.shown_name(source.name if isinstance(source, Path) else source[0])
        try:
            file, is_new = self._stored(source, name)
            page = self._first_page(file)
            if page.fault in ("damaged", "locked"):
                if is_new:
                    self._blobs.remove(file.checksum)
                raise _RefusedError(page.fault)
        except _RefusedError as refusal:
            said = finding(f"file-refused.{refusal.cause}", "files", name=name, **refusal.params)
            return FileResult(name, FileOutcome.REFUSED, None, (said,))
        known = self.table.with_checksum(file.checksum)
        if work:
            own = [each for each in known if not each.key or self._work_of(each) == work]
            # The same bytes under another work keep their embargo, until staff say otherwise.
            file = replace(file, embargo=max((each.embargo for each in known), default=""))
            return self.change(own[0] if own else file, work, terms, name=name)
        if attached := [each for each in known if each.key]:
            with self.store.database.transaction():
                results = [self.change(each, None, terms, name=name) for each in attached]
            return replace(results[0], name=name)
        if known and known[0].doubt == DETACHED:
            return self.change(known[0], None, terms, name=name)
        return self.place(replace(known[0], name=name) if known else file, terms, page)

    def _stored(self, source: Path | tuple[str, BinaryIO], name: str) -> tuple[Attachment, bool]:
        with ExitStack() as opened:
            stream = opened.enter_context(_open(source)) if isinstance(source, Path) else source[1]
            chunks = _chunks(stream)
            if not (head := next(chunks, b"")):
                raise _RefusedError("empty")
            media_type, claimed = kinds.media_type_of(name, head[: kinds.HEAD_BYTES]), kinds.claimed_type(name)
            if head.startswith(b"SQLite format 3") and int.from_bytes(head[68:72]) == APPLICATION_ID:
                raise _RefusedError("own")
            if media_type == kinds.UNKNOWN and (claimed == PDF or extension_of(claimed) in _WITH_TEXT):
                raise _RefusedError("locked" if claimed != PDF and head.startswith(b"\xd0\xcf") else "damaged")
            checksum, is_new = self._blobs.put(chain([head], chunks))
        size = self._blobs.path(checksum).stat().st_size
        return Attachment(checksum=checksum, name=name or "file", size=size, media_type=media_type), is_new

    def _first_page(self, file: Attachment) -> FirstPage:
        path, extension = self._blobs.path(file.checksum), extension_of(file.media_type)
        if file.media_type == PDF:
            return self._pdfs.first_page(path)
        return office.first_page(path, extension) if extension in _WITH_TEXT else FirstPage()

    def place(self, file: Attachment, terms: dict[str, str], page: FirstPage | None = None) -> FileResult:
        """Attach a file if its work is sure, or else keep it waiting."""
        page = page or self._first_page(file)
        with self.store.database.reading():
            match = self._matcher.match(file.name, TitlePage(page))
        if match.doubt == "no-text" and page.fault == "slow":
            match = Match(match.keys, "slow")
        if match.doubt:
            return self._save(replace(file, doubt=f"file-waits.{match.doubt}", candidates=match.keys, **terms))
        return self._save(replace(file, key=match.keys[0], doubt="", candidates=(), matched_by=match.by, **terms))

    def change(self, file: Attachment, work: str | None, terms: dict[str, str], name: str = "") -> FileResult:
        """Apply what staff said of a file. For its work, `None` says nothing and `""` detaches it."""
        was = self._work_of(file)
        if name and not file.name and self.store.catalogue.items.work(was):
            file = replace(file, name=name)
        if work and work != was:
            file = replace(file, key=work, doubt="", candidates=(), matched_by="staff")
        elif work == "" and was:
            file = replace(file, key="", doubt=DETACHED, candidates=(was,), matched_by="")
        with self.store.database.transaction():
            twins = [each for each in self.table.with_checksum(file.checksum) if each.id != file.id and each.key]
            for twin in (each for each in twins if self._work_of(each) in (was, self._work_of(file))):
                file = replace(file, embargo=max(file.embargo, twin.embargo))
                self.table.delete(twin)
            return self._save(replace(file, **terms))

    def _save(self, file: Attachment) -> FileResult:
        before = self.table.numbered(file.id)
        if file != before:
            with self.store.database.transaction():
                file = self.table.put(
                    replace(file, changed_at=self.store.now(), changed_by=user_name()), self.store.today
                )
                if keys := {file.key, before.key if before else ""} - {""}:
                    self.store.touch(keys)
        if not file.key:
            said = finding(file.doubt, "files", name=file.name or "-", number=file.id)
            return FileResult(file.name, FileOutcome.WAITING, file, (said,))
        outcome = FileOutcome.UNCHANGED if file == before else FileOutcome.CHANGED
        is_moved = not before or before.key != file.key
        return FileResult(file.name, FileOutcome.ATTACHED if is_moved else outcome, file, tuple(self._remarks(file)))

    def _remarks(self, file: Attachment) -> Iterator[Finding]:
        """Yield what staff might not expect of an attached file."""
        remark = partial(_remark, file)
        group = self._resolver.groups.group(file.key)
        copies = list(filter(None, map(self.store.catalogue.items.work, group.keys)))
        others = [each for key in (*group.keys, *group.silent) for each in self.table.under(key) if each.id != file.id]
        if not copies:
            yield remark("not-public")
        is_admitted = any(each.version in MANUSCRIPTS for each in others)
        if any(each.dois for each in copies) and not (file.version or is_admitted):
            yield remark("no-version")
        if namesake := next((each for each in others if each.name == file.name), None):
            yield remark("namesake", other=namesake.id)
        if file.media_type == kinds.UNKNOWN:
            yield remark("as-download")

    def discard(self, files: list[Attachment]) -> list[Attachment]:
        with self.store.database.transaction() as connection:
            for file in files:
                self.table.delete(file)
            self.store.touch(file.key for file in files if file.key)
            note_forgetting(connection)
        for file in files:
            if not self.table.with_checksum(file.checksum):
                self._blobs.remove(file.checksum)
        return files

    def _work_of(self, file: Attachment) -> str:
        return file.key and self._resolver.groups.group(file.key).name


def _remark(file: Attachment, variant: str, **params: object) -> Finding:
    return finding(f"file-attached.{variant}", "files", name=file.name or "-", number=file.id, **params)


def _open(path: Path) -> BinaryIO:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise _RefusedError("not-a-file")
        _check_size(status.st_size)
        return path.open("rb")
    except OSError as error:
        raise _RefusedError("unreadable", reason=error.strerror or error) from error


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    size = 0
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            _check_size(size := size + len(chunk))
            yield chunk
    except OSError as error:
        raise _RefusedError("unreadable", reason=error.strerror or error) from error


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise _RefusedError("too-large", limit=f"{MAX_FILE_BYTES // 1_000_000:,}")
