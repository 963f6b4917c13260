"""The jobs that talk to one source's service, and so are named for it."""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jalcbridge.catalogue.deliveries import Deliveries
from jalcbridge.catalogue.holdings import Snapshot
from jalcbridge.errors import SettingsError
from jalcbridge.sources.downloads import Download as Download
from jalcbridge.sources.downloads import Progress
from jalcbridge.sources.jpcoar.harvesting import RepositoryClient
from jalcbridge.sources.jpcoar.since import next_start
from jalcbridge.sources.kaken.client import APP_ID_VARIABLE, KakenClient
from jalcbridge.sources.kaken.searches import Search
from jalcbridge.sources.researchmap.access import ApiKey as ApiKey
from jalcbridge.sources.researchmap.access import missing_key
from jalcbridge.sources.researchmap.client import ResearchmapClient
from jalcbridge.store import opening


def fetch_researchmap(
    output: Path,
    researchers: Sequence[str],
    institution: str | None,
    *,
    since: str = "",
    include_private: bool = False,
    key_file: Path | None = None,
    key: ApiKey | None = None,
    base_url: str | None = None,
    progress: Progress | None = None,
    ledger: Path | None = None,
    whole: bool = False,
) -> Download:
    """Save the records of an institution ("" for the key's own) or, with none, of these researchers.

    Records that the catalogue in `ledger` has and researchmap no longer lists are saved as withdrawn. Unless `whole`,
    a work that the catalogue has unchanged is saved by its ID alone.
    """
    with ResearchmapClient(key or ApiKey.find(key_file), base_url=base_url, include_private=include_private) as client:
        if ledger and ledger.is_file():
            with opening.current(ledger) as database, database.reading() as connection:
                if held := Snapshot(connection):
                    client.compare_with(held, whole=whole)
        if institution is None:
            return client.save_researchers(researchers, output, since=since, progress=progress)
        return client.save_institution(output, code=institution, since=since, progress=progress)


def fetch_kaken(
    output: Path,
    records: str | None,
    *,
    app_id: str = "",
    base_url: str | None = None,
    progress: Progress | None = None,
    **asked: Any,
) -> tuple[str, Download]:
    """Save the `projects` or `researchers` that a `Search` finds. Return which of the two, and what was saved."""
    search = Search(**asked)
    records = records or ("projects" if search.awards or search.institutions or search.keywords else "researchers")
    with KakenClient(app_id or os.environ.get(APP_ID_VARIABLE, ""), base_url=base_url) as client:
        save = client.save_projects if records == "projects" else client.save_researchers
        return records, save(search, output, progress=progress)


def fetch_repository(
    base_url: str,
    output: str | os.PathLike[str],
    *,
    ledger: str | os.PathLike[str] | None = None,
    since: str = "",
    whole: bool = False,
    set_spec: str = "",
    progress: Progress | None = None,
) -> Download:
    """Save a repository's items: those changed since the harvests that the catalogue in `ledger` has, or else all.

    `since` and `whole` overrule the catalogue. It is only read here, so a harvest counts once its file is added.
    """
    if whole and since:
        raise SettingsError("fetch.whole-or-since")
    with RepositoryClient(base_url) as client:
        if ledger and Path(ledger).is_file() and not (whole or since):
            with opening.current(Path(ledger)) as database, database.reading() as connection:
                notices = (notice for file in Deliveries(connection).listed() for notice in file.notices)
                since = next_start(notices, client.base_url, set_spec, time.time())
        return client.save_items(Path(output), since=since, set_spec=set_spec, progress=progress)


def write_back_client(key_file: Path | None, base_url: str | None) -> ResearchmapClient:
    """Return a client that can send `write_back`'s file. It needs an API key."""
    if (key := ApiKey.find(key_file)) is None:
        raise missing_key()
    return ResearchmapClient(key, base_url=base_url)
