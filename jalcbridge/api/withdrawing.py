"""`withdraw`: a DOI leads to a notice, or to its work again."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import httpx
from msgspec.structs import replace

from jalcbridge.api.converting import Progress
from jalcbridge.api.depositing import DepositResult
from jalcbridge.api.revising import Reviser, Sending, open_reviser
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.dates import japan_date
from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.formats.jalc.least import is_least
from jalcbridge.formats.jalc.model import RelatedContent
from jalcbridge.ledger import following
from jalcbridge.model.destination import Destination
from jalcbridge.model.entry import Absence, Entry
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.record import Record
from jalcbridge.model.upkeep import Withdrawal
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.register.not_updated import without_lost_values
from jalcbridge.register.planning import Plan
from jalcbridge.register.url_sheet import checked_url
from jalcbridge.settings import Settings, checked
from jalcbridge.store import opening

_LONGEST_REASON = 2000


def withdraw(
    name: str,
    settings: Settings,
    *,
    reason: str | None = None,
    replaced_by: str | None = None,
    url: str | None = None,
    cut: bool = False,
    take_back: bool = False,
    to: Destination | str = "sandbox",
    credentials: Credentials | None = None,
    dry_run: bool = False,
    wait: float = 0,
    who: str | None = None,
    confirm: Callable[[Plan], bool] | None = None,
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> DepositResult:
    """Withdraw the DOI that `name`, a DOI or a key, stands for; or with `take_back`, end its withdrawal.

    `reason` is public. `url` is that of a notice which staff serve themselves. `cut` reduces JaLC's record of a private
    work to what JaLC requires. Called again, it keeps the date and whatever is None. The rest is as for `deposit`.
    """
    if take_back and (cut or (reason, replaced_by, url) != (None, None, None)):
        raise SettingsError("upkeep.take-back-alone")
    said: dict[str, object] = {"is_cut": True} if cut else {}
    if reason is not None:
        said["reason"] = _reason(reason)
    if url is not None:
        said["url"] = url and checked_url(url, "--url")
    how = Sending(
        destination=Destination.parse(to),
        credentials=credentials,
        dry_run=dry_run,
        batch_size=1,
        wait=wait,
        confirm=confirm,
        each=each,
        progress=progress,
        transport=transport,
        clock=clock,
        sleep=sleep,
    )
    with open_reviser(settings, how) as reviser:
        entry = _entry(reviser, name)
        if replaced_by is not None:
            said["replaced_by"] = replaced_by and _replacement(reviser, entry, replaced_by, settings.prefix)
        if cut and entry.absence != Absence.NOT_PUBLIC:
            raise InputError("upkeep.cut-not-private", doi=entry.doi)
        if take_back and not reviser.upkeep.withdrawals(entry.doi):
            raise InputError("upkeep.not-withdrawn", doi=entry.doi)
        reviser.settle()
        entry = _entry(reviser, entry.doi)
        today = japan_date(clock())
        target = _take_back(reviser, entry) if take_back else _withdraw(reviser, entry, said, today)
        reviser.revision.add(entry, target, partial(without_lost_values, reviser.resolver, entry.doi))
        reviser.plan.notices += [_what_follows(reviser, entry, target), *_dead_ends(reviser.upkeep, entry.doi)]
        due = [entry.id] if take_back else []
        result = reviser.carry_out(settings, due=due, checks_pages=target != entry.url, who=who)
        if reviser.is_decided and not take_back:
            _forget(reviser, _entry(reviser, entry.doi))
        return result


def withdrawals(ledger: Path, destination: str) -> dict[str, Withdrawal]:
    """Return the withdrawals that stand, by DOI, the latest first."""
    with opening.current(ledger) as database:
        upkeep = Upkeep(database, destination)
        found = [(doi, each) for doi in upkeep.withdrawn() if (each := upkeep.withdrawal(doi))]
    return dict(sorted(found, key=lambda each: each[1].date, reverse=True))


def _reason(typed: str) -> str:
    reason: str = checked("reason", typed)
    if len(reason) > _LONGEST_REASON:
        raise InputError("upkeep.reason-too-long", length=f"{len(reason):,}", limit=f"{_LONGEST_REASON:,}")
    return reason


def _entry(reviser: Reviser, name: str) -> Entry:
    destination = reviser.upkeep.destination
    entry = reviser.ledger.find(destination, name) if name.isprintable() else None
    if not (entry and entry.may_exist):
        raise InputError("upkeep.unknown-doi", name=name[:300], destination=destination)
    return entry


def _replacement(reviser: Reviser, entry: Entry, typed: str, prefix: str) -> str:
    """Return the DOI that takes the place of the entry's. One of ours must be registered, and in use."""
    doi = normalize_doi(typed)
    if doi and doi.partition("/")[0] not in (prefix, entry.doi.partition("/")[0]):
        try:
            return RelatedContent(value=doi, type="DOI", relation="isReplacedBy").value
        except ValueError:
            raise InputError("upkeep.bad-replacement", name=typed[:300]) from None
    other = reviser.ledger.find(reviser.upkeep.destination, typed) if typed.isprintable() else None
    if not (other and other.accepted_at):
        raise InputError("upkeep.bad-replacement", name=typed[:300])
    if other.id == entry.id:
        raise InputError("upkeep.replaces-itself", doi=entry.doi)
    if reviser.upkeep.withdrawal(other.doi):
        raise InputError("upkeep.replacement-withdrawn", doi=other.doi)
    return other.doi


def _withdraw(reviser: Reviser, entry: Entry, said: dict[str, object], today: str) -> str:
    """Decide on the withdrawal, and return the URL of its notice."""
    addresses, before = reviser.resolver.addresses, reviser.upkeep.withdrawal(entry.doi)
    is_by_template = addresses.wanted(entry.key, entry.doi, entry.url)[1]
    first = before or Withdrawal(today, former_url="" if is_by_template else entry.url)
    withdrawal = replace(first, is_private=first.is_private or entry.absence == Absence.NOT_PUBLIC, **said)
    if withdrawal != before:
        reviser.decide("withdrawal", entry.doi, withdrawal)
    return _url(reviser, entry)


def _take_back(reviser: Reviser, entry: Entry) -> str:
    """Decide that the withdrawal is over, and return the URL of the work."""
    if reviser.upkeep.withdrawal(entry.doi):
        reviser.decide("withdrawal", entry.doi, None)
    return _url(reviser, entry)


def _url(reviser: Reviser, entry: Entry) -> str:
    """Return where the DOI is to lead, starting from where it would had it never been withdrawn."""
    addresses, past = reviser.resolver.addresses, reviser.upkeep.withdrawals(entry.doi)
    own = reviser.resolver.own_url(entry.doi)
    is_elsewhere = any(each.url == entry.url for each in past)
    url = addresses.by_template(entry.key, entry.doi) if is_elsewhere else entry.url
    if past[-1].former_url and own is None and not reviser.upkeep.withdrawal(entry.doi):
        return addresses.given(entry.doi, (0, past[-1].former_url))
    return addresses.wanted(entry.key, entry.doi, past[-1].former_url or url)[0]


def _what_follows(reviser: Reviser, entry: Entry, url: str) -> Finding:
    """Return what staff must still do for the DOI to lead to the right page."""
    withdrawal, is_generated = reviser.upkeep.withdrawal(entry.doi), reviser.resolver.settings.generated_pages
    if not withdrawal:
        return finding(f"withdrawal.{'ended' if is_generated else 'ended-own-pages'}", doi=entry.doi, url=url)
    return finding(
        f"withdrawal.{'generated' if is_generated and not withdrawal.url else 'own-pages'}",
        doi=entry.doi,
        url=url,
        date=withdrawal.date,
        reason=withdrawal.reason or "-",
        replaced_by=withdrawal.replaced_by or "-",
    )


def _dead_ends(upkeep: Upkeep, doi: str) -> list[Finding]:
    """Return a warning if other notices send their readers to this DOI, and its own sends them nowhere."""
    if not (own := upkeep.withdrawal(doi)) or own.replaced_by:
        return []
    notices = ((other, upkeep.withdrawal(other)) for other in upkeep.withdrawn())
    others = [other for other, notice in notices if notice and notice.replaced_by.lower() == doi.lower()]
    return [finding("replacement-withdrawn", doi=doi, others=", ".join(others))] if others else []


def _forget(reviser: Reviser, entry: Entry) -> None:
    """Once JaLC has the cut record, no earlier XML of it is kept."""
    withdrawal = reviser.upkeep.withdrawal(entry.doi)
    accepted = reviser.ledger.accepted_content(entry) if withdrawal and withdrawal.is_cut else None
    if accepted and is_least(accepted):
        following.forget_versions(reviser.ledger.database, entry.id)
        reviser.ledger.database.wipe_forgotten()
