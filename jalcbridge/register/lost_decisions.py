"""Makes again the withdrawals and the move that JaLC's records show and a restored ledger lacks."""

from collections import Counter
from contextlib import suppress

from jalcbridge.decisions.store import insert_decisions
from jalcbridge.decisions.upkeep import FROM_JALC, Upkeep
from jalcbridge.errors import InputError
from jalcbridge.formats.jalc.least import is_least
from jalcbridge.formats.jalc.model import Content
from jalcbridge.formats.jalc.reader import parse_content
from jalcbridge.ledger import following, recovering
from jalcbridge.ledger.ledger import Ledger
from jalcbridge.model.entry import Entry
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.upkeep import Move, Withdrawal
from jalcbridge.register.revising import REPLACED
from jalcbridge.resolve.addresses import is_same_template, moved_settings, template_of
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.settings import Settings
from jalcbridge.sources.keys import ITEMS

_NAMED = 20


def rebuild(ledger: Ledger, destination: str, settings: Settings) -> list[Finding]:
    """Store them, all or none, and return the notices. What staff have decided since the restore stands."""
    database, upkeep = ledger.database, Upkeep(ledger.database, destination)
    if not (newer := recovering.newer_dois(database, destination)):
        return []
    decisions, notices, cut = [], [], []
    if move := _move(ledger, upkeep, settings, newer):
        decisions.append(upkeep.decision("move", "url_template", move))
        upkeep.suppose(decisions[-1])
        notices.append(finding("reconciled.moved", template=move.template))
    urls = LandingUrls(moved_settings(settings, upkeep))
    for entry in filter(None, (ledger.entry(destination, doi) for doi in newer)):
        if withdrawal := _withdrawal(ledger, upkeep, entry, urls.url(entry.key, entry.doi)):
            decisions.append(upkeep.decision("withdrawal", entry.doi, withdrawal))
            notices += [finding("reconciled.withdrawn", doi=entry.doi)] * (len(notices) < _NAMED)
            cut += [entry.id] * withdrawal.is_cut
    with database.transaction() as connection:
        insert_decisions(connection, decisions, who=FROM_JALC)
        recovering.caught_up(database, cut)
        for number in cut:
            following.forget_versions(database, number)
    database.wipe_forgotten()
    return notices


def _template(entry: Entry, url: str) -> str:
    return "" if entry.key.startswith(OWN_KEY) else template_of(url, entry.key, entry.doi)


def _move(ledger: Ledger, upkeep: Upkeep, settings: Settings, newer: dict[str, str]) -> Move | None:
    """Return a move if most DOIs now follow one template, and some have come to it from another since the backup."""
    shapes: Counter[str] = Counter()
    left: dict[tuple[str, str], None] = {}
    for entry in ledger.entries(upkeep.destination):
        if entry.accepted_at:
            shapes[shape := _template(entry, entry.url)] += 1
            if (earlier := _template(entry, newer.get(entry.doi, ""))) not in ("", shape):
                left[earlier, shape] = None
    template, count = next(iter(shapes.most_common(1)), ("", 0))
    former = [earlier for earlier, shape in left if shape == template]
    if not (template and former and 2 * count > shapes.total()):
        return None

    def is_new(other: str) -> bool:
        return is_same_template(other, template, settings.prefix)

    if (before := upkeep.move) and is_new(before.template):
        return None
    former += [*before.former, before.template] if before else []
    # `{doi}` makes the same URLs as the prefix written out, but has the site's folder start one level higher.
    likely = template.replace(f"{settings.prefix}/{{suffix}}", "{doi}")
    spelt = next(filter(is_new, (settings.url_template, likely)), template)
    return Move(spelt, tuple(each for each in dict.fromkeys(former) if not is_new(each)))


def _withdrawal(ledger: Ledger, upkeep: Upkeep, entry: Entry, by_template: str) -> Withdrawal | None:
    """Return a withdrawal if JaLC's record is cut or names a replacement, and the backup's did not."""
    if not (shown := ledger.accepted_content(entry)):
        return None
    earlier = None
    with suppress(InputError):
        earlier = parse_content(recovering.restored_xml(ledger.database, entry.id))
    past, before = upkeep.withdrawals(entry.doi), upkeep.withdrawal(entry.doi)
    known = {*_replacements(earlier), *(each.replaced_by.lower() for each in past)}
    is_item = entry.key.startswith(ITEMS)  # A repository's item may state the relation itself.
    replaced_by = next((doi for name, doi in _replacements(shown).items() if name not in known and not is_item), "")
    is_cut = is_least(shown) and not (earlier and is_least(earlier))
    if not (is_cut or replaced_by):
        return None
    has_left = earlier and earlier.url != entry.url and not _template(entry, earlier.url)
    before = before or Withdrawal(entry.accepted_at[:10], former_url=earlier.url if earlier and has_left else "")
    return Withdrawal(
        before.date,
        before.reason,
        replaced_by or before.replaced_by,
        "" if entry.url == by_template or (earlier and earlier.url == entry.url and not before.url) else entry.url,
        is_cut or before.is_cut,
        is_cut or before.is_private,
        before.former_url,
    )


def _replacements(content: Content | None) -> dict[str, str]:
    related = content.relations if content else ()
    return {each.value.lower(): each.value for each in related if each.relation == REPLACED and each.type == "DOI"}
