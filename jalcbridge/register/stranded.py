"""Tells a deposit with a changed URL template which registered DOIs it does not reach."""

from collections.abc import Iterator

from jalcbridge.model.findings import Finding, finding
from jalcbridge.register.worklist import Action, Worklist
from jalcbridge.resolve.run import Resolver
from jalcbridge.store.database import Database

_NAMED, _MOST_COUNTED, _PAGE = 10, 1000, 5000
_REACHED = (Action.NEW, Action.CHANGED)


def stranded(database: Database, resolver: Resolver, worklist: Worklist) -> list[Finding]:
    """Return the warnings. Once every DOI is found to follow a template, none is looked at until that changes."""
    name, template = _setting(resolver.upkeep.destination), resolver.settings.url_template
    if database.setting(name) == template:
        return []
    left, is_settled = [], True
    for key, doi, url in _urls(database, resolver.upkeep.destination):
        if resolver.addresses.by_template(key, doi) == url and not resolver.upkeep.moved_url(doi)[1]:
            continue
        if (task := worklist.claimant(doi)) and task.action in _REACHED:
            is_settled = False
        elif not (task and task.action is Action.UNCHANGED) and resolver.addresses.wanted(key, doi, url)[0] != url:
            left.append(doi)
            if len(left) > _MOST_COUNTED:
                break
    if not left:
        if is_settled:
            database.set(name, template)
        return []
    count = f"{_MOST_COUNTED:,}+" if len(left) > _MOST_COUNTED else f"{len(left):,}"
    dois = ", ".join(left[:_NAMED]) + ", ..." * (len(left) > _NAMED)
    return [finding("old-urls", "url", count=count, dois=dois, template=template)]


def forget_template(database: Database, destination: str) -> None:
    """Have the next deposit look at every URL."""
    database.set(_setting(destination), None)


def _setting(destination: str) -> str:
    return f"url_template @ {destination}"


def _urls(database: Database, destination: str) -> Iterator[tuple[str, str, str]]:
    query = f"""SELECT id, key, doi, url FROM doi WHERE id > ? AND may_exist
        AND +destination = (SELECT id FROM destination WHERE name = ?) ORDER BY id LIMIT {_PAGE}"""
    last = 0
    while rows := database.rows(query, (last, destination)):
        last = rows[-1][0]
        yield from (row[1:] for row in rows)
