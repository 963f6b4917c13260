"""The works' own files among those that staff drop: telling them from records, and attaching them."""

from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack

from jalcbridge.api.attaching import attach, is_document, is_litter, match_waiting
from jalcbridge.api.cataloguing import check_input
from jalcbridge.desk.advice import advice
from jalcbridge.desk.inputs import Document, Inputs, Upload
from jalcbridge.desk.session import Session
from jalcbridge.errors import InputError
from jalcbridge.messages import say
from jalcbridge.model.attachment import FileOutcome, FileResult

_NOT_RECORDS = ("inputs.foreign", "inputs.nothing_inside")
_OPEN_AT_ONCE = 200


def set_aside(inputs: Inputs, uploads: Iterable[Upload], *, with_data: bool) -> list[Upload]:
    """Hold the works' own files in `inputs.documents`, and return the other uploads.

    A table, text or zip is a work's only `with_data`, and never if it has records: an export holds private ones.
    """
    others = []
    for upload in uploads:
        if is_document(upload.name) or with_data:
            if is_litter(upload.name.rpartition("/")[2]):
                continue
            document = Document(upload.name, inputs.keep(upload.name, upload.stream))
            if is_document(upload.name) or _is_data(document):
                inputs.documents.append(document)
                continue
            document.path.unlink()
            upload.stream.seek(0)
        others.append(upload)
    return others


def _is_data(document: Document) -> bool:
    try:
        check_input(document.path)
    except InputError as error:
        return error.message_id in _NOT_RECORDS
    return False


def attach_held(session: Session, key: str | None = None) -> None:
    """Attach the held files, to the work with `key` or each to its own, and say what became of them."""
    documents, session.inputs.documents = session.inputs.documents, []
    results: list[FileResult] = []
    done = 0

    def progress(stage: str, _done: int, _total: int | None) -> None:
        nonlocal done
        session.progress(stage, done := done + 1, len(documents))

    try:
        for start in range(0, len(documents), _OPEN_AT_ONCE):
            with ExitStack() as opened:
                some = documents[start : start + _OPEN_AT_ONCE]
                streams = [(each.name, opened.enter_context(each.path.open("rb"))) for each in some]
                results += attach(streams, session.settings, key=key, progress=progress)
    except BaseException:
        said = say("attachments.cut-short", session.lang, done=done, total=len(documents))
        session.messages.append(("warning", said))
        raise
    else:
        counts = Counter(each.outcome for each in results)
        parts = [
            say(f"attachments.count-{each}", session.lang, count=counts[each]) for each in FileOutcome if counts[each]
        ]
        session.messages.append(("attached" if key else "done", " ".join(parts)))
        session.inputs.has_new_attachments = not key
    finally:
        remark(session, results)
        for each in documents:
            each.path.unlink()
        session.load()


def match_again(session: Session) -> None:
    """Attach the waiting files whose works have just been handed in."""
    results = match_waiting(session.settings)
    if count := sum(each.outcome is FileOutcome.ATTACHED for each in results):
        session.messages.append(("done", say("attachments.matched-later", session.lang, count=count)))
        session.inputs.has_new_attachments = True
        remark(session, results)


def remark(session: Session, results: Iterable[FileResult]) -> None:
    """Keep the findings for the next page that lists files. A waiting file shows its own."""
    for result in results:
        if result.outcome is not FileOutcome.WAITING:
            kind = "file-refused" if result.outcome is FileOutcome.REFUSED else "file-remark"
            session.messages += [(kind, advice(each, session.lang)) for each in result.findings]
