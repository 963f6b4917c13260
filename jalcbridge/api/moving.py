"""`move`: new URLs for registered DOIs, with nothing else changed."""

import dataclasses
import time
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path

import httpx

from jalcbridge.api.converting import Progress
from jalcbridge.api.depositing import BATCH_SIZE, DepositResult
from jalcbridge.api.revising import Reviser, Sending, open_reviser
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.configuration import Configuration
from jalcbridge.errors import InputError, SettingsError
from jalcbridge.files import check_writable
from jalcbridge.ledger.recovering import newer_dois
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.model.upkeep import Move
from jalcbridge.register.jalc.client import Credentials
from jalcbridge.register.planning import Plan
from jalcbridge.register.preflight import refuse_placeholders
from jalcbridge.register.run import stopping_a_real_run
from jalcbridge.register.stranded import forget_template
from jalcbridge.register.url_sheet import NewUrl, checked_url, read_urls
from jalcbridge.resolve.addresses import Addresses, is_same_template, template_of
from jalcbridge.settings import Settings

_MOST_SHARED = 20
_MOST_FORMER = 50
"""More shapes than this among the URLs are staff's own addresses, and no templates."""


def move(
    settings: Settings,
    *,
    url_template: str | None = None,
    urls: Mapping[str, str] | str | PathLike[str] | None = None,
    settings_file: str | PathLike[str] | None = None,
    to: Destination | str = "sandbox",
    credentials: Credentials | None = None,
    dry_run: bool = False,
    batch_size: int = BATCH_SIZE,
    wait: float = 0,
    who: str | None = None,
    confirm: Callable[[Plan], bool] | None = None,
    each: Callable[[Record], object] | None = None,
    progress: Progress | None = None,
    transport: httpx.BaseTransport | None = None,
    clock: Callable[[], float] = time.time,
    sleep: Callable[[float], object] = time.sleep,
) -> DepositResult:
    """Send what JaLC last accepted again, with the URL that `url_template` makes or that `urls` gives.

    `urls` has URLs by DOI, or is the path of a sheet of them. With both, the template is for the DOIs that `urls`
    lacks. After a real move, `settings_file` has the new template. The other arguments are as for `deposit`.
    """
    if url_template is None and urls is None:
        raise SettingsError("upkeep.move-where")
    destination = Destination.parse(to)
    new = settings if url_template is None else dataclasses.replace(settings, url_template=url_template)
    rows = {} if urls is None else _rows(urls)
    file = Path(settings_file) if settings_file and url_template and destination.is_production else None
    if file and file.exists() and not dry_run:
        check_writable(file)
    how = Sending(
        destination=destination,
        credentials=credentials,
        dry_run=dry_run,
        batch_size=batch_size,
        wait=wait,
        confirm=confirm,
        each=each,
        progress=progress,
        transport=transport,
        clock=clock,
        sleep=sleep,
    )
    with open_reviser(settings, how) as reviser:
        new = new if url_template else reviser.resolver.settings
        with stopping_a_real_run(reviser.plan, dry_run=dry_run):
            refuse_placeholders(new, destination)
        for row in rows.values():
            if not reviser.ledger.entry(destination.name, row.doi):
                raise InputError("upkeep.sheet-unknown-doi", place=row.place, doi=row.doi, destination=destination)
        reviser.settle()
        if url_template:
            _decide_template(reviser, settings, new)
        addresses = Addresses(new, reviser.upkeep, reviser.resolver.own_url)
        reviser.plan.notices += _shared_urls(reviser, addresses, rows)
        _plan(reviser, addresses, rows, is_of_all=url_template is not None)

        def decided() -> None:
            forget_template(reviser.ledger.database, destination.name)
            if file and (stored := Configuration.load(file)).stored.get("url_template") not in (None, new.url_template):
                stored.save({"url_template": new.url_template})
                reviser.plan.notices.append(finding("template-saved", path=file, template=new.url_template))

        def is_worthwhile(plan: Plan) -> bool:
            """Where no new page answers, the address is most likely mistyped, and must not become the setting."""
            if plan.blocked and not (plan.changed or plan.unchanged):
                plan.notices.append(finding("not-moved"))
                return False
            return True

        return reviser.carry_out(new, is_worthwhile=is_worthwhile, decided=decided, who=who)


def _rows(urls: Mapping[str, str] | str | PathLike[str]) -> dict[str, NewUrl]:
    if not isinstance(urls, Mapping):
        return read_urls(Path(urls))
    rows = (NewUrl(normalize_doi(doi) or doi, checked_url(url, doi), "urls") for doi, url in urls.items())
    return {row.doi.lower(): row for row in rows}


def _decide_template(reviser: Reviser, old: Settings, new: Settings) -> None:
    """Note the templates that are left behind: the settings', and those that the registered URLs show."""
    before = reviser.upkeep.move
    former = dict.fromkeys([*before.former, before.template, old.url_template] if before else [old.url_template])
    for entry in reviser.ledger.entries(reviser.upkeep.destination):
        template = "" if entry.key.startswith(OWN_KEY) else template_of(entry.url, entry.key, entry.doi)
        is_unmet = template and template not in former and len(former) < _MOST_FORMER
        if is_unmet and reviser.resolver.addresses.wanted(entry.key, entry.doi, entry.url)[1]:
            former[template] = None
    move = Move(new.url_template, tuple(_others(former, new)))
    if move != before:
        reviser.decide("move", "url_template", move)


def _others(templates: Iterable[str], new: Settings) -> Iterable[str]:
    return (each for each in templates if not is_same_template(each, new.url_template, new.prefix))


def _shared_urls(reviser: Reviser, addresses: Addresses, rows: dict[str, NewUrl]) -> list[Finding]:
    """Return warnings of the rows whose URL another DOI has too. Raise `InputError` if the template gives it to that.

    Such rows come of sorting or filling one column alone. A withdrawn DOI may lead to another work's page.
    """
    by_url: dict[str, list[NewUrl]] = {}
    for row in rows.values():
        if not reviser.upkeep.withdrawal(row.doi):
            by_url.setdefault(row.url.rstrip("/"), []).append(row)
    shared = {row: alike[0].doi for alike in by_url.values() for row in alike[1:]}
    for entry in reviser.ledger.entries(reviser.upkeep.destination) if by_url else ():
        for row in by_url.get(addresses.by_template(entry.key, entry.doi).rstrip("/"), ()):
            if row.doi.lower() != entry.doi.lower():
                raise InputError("upkeep.sheet-others-page", place=row.place, doi=row.doi, url=row.url, other=entry.doi)
        if entry.may_exist and entry.doi.lower() not in rows:
            shared |= dict.fromkeys(by_url.get(entry.url.rstrip("/"), ()), entry.doi)
    return [finding("shared-url", "url", other=other, **row._asdict()) for row, other in shared.items()][:_MOST_SHARED]


def _plan(reviser: Reviser, addresses: Addresses, rows: dict[str, NewUrl], *, is_of_all: bool) -> None:
    ledger, upkeep = reviser.ledger, reviser.upkeep
    named = filter(None, (ledger.entry(upkeep.destination, doi) for doi in rows))
    newer = newer_dois(ledger.database, upkeep.destination)
    for entry in ledger.entries(upkeep.destination) if is_of_all else named:
        if row := rows.get(entry.doi.lower()):
            own = reviser.resolver.own_url(entry.doi)
            is_plain = row.url == addresses.by_template(entry.key, entry.doi) and not (own and own[1])
            if is_plain and upkeep.moved_url(entry.doi)[1]:  # It follows the template again.
                reviser.decide("moved_url", entry.doi, None)
            if entry.may_exist and addresses.wanted(entry.key, entry.doi, row.url if is_plain else "")[0] != row.url:
                reviser.decide("moved_url", entry.doi, row.url)
            reviser.revision.add(entry, row.url)
            continue
        url, is_by_template = addresses.wanted(entry.key, entry.doi, entry.url)
        if newer.get(entry.doi, entry.url) != entry.url:  # Staff may have given it this URL after the backup.
            is_by_template = is_by_template and addresses.is_templated(entry.key, entry.doi, entry.url)
        if is_by_template or not entry.may_exist:
            reviser.revision.add(entry, url)
        else:
            reviser.revision.leave(entry, finding("own-url", "url", doi=entry.doi, url=entry.url))
