"""The jobs that talk to one source's service, and so are named for it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jalcbridge.catalogue.holdings import Snapshot
from jalcbridge.sources.downloads import Download as Download
from jalcbridge.sources.downloads import Progress
from jalcbridge.sources.kaken.client import APP_ID_VARIABLE, KakenClient
from jalcbridge.sources.kaken.searches import Search
from jalcbridge.sources.researchmap.access import ApiKey, missing_key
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
    base_url: str | None = None,
    progress: Progress | None = None,
    ledger: Path | None = None,
    whole: bool = False,
) -> Download:
    """Save the records of an institution ("" for the key's own) or, with none, of these researchers.

    Records that the catalogue in `ledger` has and researchmap no longer lists are saved as withdrawn. Unless `whole`,
    a work that the catalogue has unchanged is saved by its ID alone.
    """
    with ResearchmapClient(ApiKey.find(key_file), base_url=base_url, include_private=include_private) as client:
        if ledger and ledger.is_file():
            with opening.current(ledger) as database, database.reading() as connection:
                if held := Snapshot(connection):
                    client.compare_with(held, whole=whole)
        if institution is None:
            return client.save_researchers(researchers, output, since=since, progress=progress)
        return client.save_institution(output, code=institution, since=since, progress=progress)


def fetch_kaken(
    output: Path, records: str | None, *, base_url: str | None = None, progress: Progress | None = None, **asked: Any
) -> tuple[str, Download]:
    """Save the `projects` or `researchers` that a `Search` finds. Return which of the two, and what was saved."""
    search = Search(**asked)
    records = records or ("projects" if search.awards or search.institutions or search.keywords else "researchers")
    with KakenClient(os.environ.get(APP_ID_VARIABLE, ""), base_url=base_url) as client:
        save = client.save_projects if records == "projects" else client.save_researchers
        return records, save(search, output, progress=progress)


def write_back_client(key_file: Path | None, base_url: str | None) -> ResearchmapClient:
    """Return a client that can send `write_back`'s file. It needs an API key."""
    if (key := ApiKey.find(key_file)) is None:
        raise missing_key()
    return ResearchmapClient(key, base_url=base_url)
