"""Handing files in to the catalogue, and taking them back. Each function here is the work of a job."""

from collections import Counter
from collections.abc import Callable

from jalcbridge.api.cataloguing import add, handed_in, take_back
from jalcbridge.api.converting import convert
from jalcbridge.desk import attaching, sample
from jalcbridge.desk.inputs import Input
from jalcbridge.desk.session import Session
from jalcbridge.errors import InputError
from jalcbridge.messages import Lang, say
from jalcbridge.model.intake import ItemChange

_ROWS_BEFORE_SHOWING = 3000


def take_waiting(session: Session) -> None:
    """Hand in the records that wait, and then attach the works' own files, if there are works by then."""
    dropped = session.inputs
    _take_records(session)
    if dropped is not session.inputs:  # They were dropped with the sample.
        session.inputs.documents, dropped.documents = dropped.documents, []
    if session.inputs.documents and session.conversion and not session.inputs.waiting(complete=True):
        attaching.attach_held(session)


def _take_records(session: Session) -> None:
    """Hand in the files that can be read, and work out what to ask about those that are said to be complete.

    The sample never enters the real catalogue: if it is all that waits, it is tried apart.
    """
    inputs = session.inputs
    if samples := [] if session.is_trial else [f for f in inputs.files if f.is_waiting and sample.is_sample(f.path)]:
        inputs.remove(*samples)
        if not any(file.is_waiting for file in inputs.files):
            return try_sample(session)
        session.messages.append(("warning", say("desk.sample-left-out", session.lang, name=samples[0].name)))
    if not session.is_set_up:
        return session.load()
    if files := [file for file in inputs.waiting(complete=False) if not file.is_locked]:
        hand_in(session, files)
    else:
        session.load()
    if (files := inputs.waiting(complete=True)) and not any(file.is_locked for file in files):
        inputs.vanishing = _count_vanishing(session, files)
    return None


def try_sample(session: Session) -> None:
    session.begin_trial()
    with sample.PATH.open("rb") as file:
        hand_in(session, [session.inputs.add_copy(sample.PATH.name, file)])


def confirm_complete(session: Session, agreed: int) -> None:
    """Hand in the complete files, unless the number of works that would vanish is no longer the one agreed to."""
    files = session.inputs.waiting(complete=True)
    session.inputs.vanishing = _count_vanishing(session, files)
    if session.inputs.vanishing != agreed:
        raise InputError("desk.vanishing-changed")
    hand_in(session, files, complete=True)
    if session.inputs.documents and session.conversion:
        attaching.attach_held(session)


def hand_in(session: Session, files: list[Input], *, complete: bool = False, insist: bool = False) -> None:
    """Add the files, all or none, and say what that changed."""
    for file in files:
        file.is_waiting = False
        if file.is_complete:
            file.is_complete, session.inputs.vanishing = False, None
    sources, settings, lang = [file.source for file in files], session.settings, session.lang
    try:
        result = add(
            sources, settings, complete=complete, insist=insist, progress=session.progress, password=_passwords(files)
        )
    except BaseException:
        session.load()
        raise
    session.messages.append(("done", say("catalogue.added", lang, counts=counted(result.counts, lang))))
    if result.left:
        session.messages.append(("warning", say("catalogue.left", lang, count=result.left)))
    listed = handed_in(settings.ledger)
    doubted = [dict(each.params)["name"] for each in result.notices if each.code == "older-file"]
    if result.counts[ItemChange.REFUSED]:
        doubted += [each.name for each in listed if any(said.code == "another-work" for said in each.notices)]
    for file in files:
        file.is_doubted = not insist and any(map(file.holds, doubted))
    faults = [said for each in listed if any(file.holds(each.name) for file in files) for said in each.notices]
    session.notices = list(dict.fromkeys((*result.notices, *faults)))
    try:
        attaching.match_again(session)
    finally:
        session.load(rows=_ROWS_BEFORE_SHOWING)


def withdraw(session: Session, file: str) -> None:
    """Take a file back, by its number or its name."""
    taken, lang = take_back(file, session.settings), session.lang
    name = taken.file.name or say("catalogue.from-memory", lang)
    session.inputs.remove(*(each for each in session.inputs.files if each.name == name and not each.is_waiting))
    said = say("catalogue.taken-back", lang, name=name, removed=taken.removed, restored=taken.restored)
    session.messages.append(("done", said))
    if taken.incomplete:
        session.messages.append(("warning", say("desk.taken-back-incomplete", lang, count=taken.incomplete)))
    if taken.undone:
        session.messages.append(("warning", say("catalogue.taken-back-undone", lang, count=taken.undone)))
    session.notices = []
    session.load(rows=_ROWS_BEFORE_SHOWING)


def counted(counts: Counter[ItemChange], lang: Lang) -> str:
    parts = [say(f"catalogue.change-{each}", lang, count=counts[each]) for each in ItemChange if counts[each]]
    return say("catalogue.separator", lang).join(parts) or say("catalogue.no-records", lang)


def _count_vanishing(session: Session, files: list[Input]) -> int:
    sources, password = [file.source for file in files], _passwords(files)
    try:
        tried = convert(sources, session.settings, complete=True, password=password, progress=session.progress)
    except BaseException:
        session.inputs.remove(*files)  # With no question to answer, they would wait for ever.
        raise
    with tried:
        assert tried.intake
        session.notices = list(tried.notices)
        return tried.intake.counts[ItemChange.GONE]


def _passwords(files: list[Input]) -> Callable[[str], str]:
    return lambda name: next((file.password for file in files if file.password and file.holds(name)), "")
