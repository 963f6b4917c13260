"""Which records of researchmap get a DOI, and the line of an import file that adds it and takes nothing away."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote

import msgspec

from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Work
from jalcbridge.sources.researchmap.unstated import links_allowed
from jalcbridge.sources.researchmap.values import Json
from jalcbridge.sources.researchmap.writable import IDENTIFIERS, writable_identifiers, writable_links


class Copy(NamedTuple):
    """One public record of a registered work."""

    key: str
    researcher: str
    has_doi: bool
    has_line: bool


def is_writable(key: str) -> bool:
    return key.startswith("researchmap:")


def update_line(work: Work, doi: str, *, as_link: bool) -> bytes | Finding:
    """Return the line, or why there can be none. `work` was read with `keep_raw`.

    An import may replace a field whole, so all that the record has there, and an import may change, is written again.
    """
    if any(each.code == "key-from-content" for each in work.findings):
        return finding("no-id.writeback", "doi", doi=doi)
    if work.raw is None or not work.raw_is_complete:
        return finding("incomplete-form", "doi", doi=doi)
    identifiers = writable_identifiers(work.type, work.raw)
    if work.type in IDENTIFIERS and not (as_link or "doi" in identifiers):
        return _line(work, {"identifiers": {**identifiers, "doi": [doi]}})
    if len(links := writable_links(work.raw)) >= links_allowed(work.type):
        return finding("no-room", "doi", doi=doi)
    return _line(work, {"see_also": [*links, {"@id": f"https://doi.org/{quote(doi)}", "label": "url"}]})


def second_copies(
    doi: str, copies: Sequence[Copy], keys: Sequence[str], researchers: Sequence[str]
) -> Iterator[tuple[str, Finding]]:
    """Yield the copies that must not be written to, and why: researchmap may merge two in one list that share a DOI.

    `keys` are all that the work is known by, in order of preference, and `researchers` are all who list it.
    """
    keys = list(dict.fromkeys(filter(is_writable, keys)))
    listers = {*filter(is_writable, researchers)}
    given = {copy.key for copy in copies}
    absent = [key for key in keys if key not in given]
    is_a_repeat_absent = bool(listers) and len(absent) > len(listers - {copy.researcher for copy in copies})
    chosen = {copy.researcher: copy.key for copy in copies if copy.has_doi}
    for copy in sorted((copy for copy in copies if copy.has_line), key=lambda copy: keys.index(copy.key)):
        if copy.researcher in chosen:
            yield copy.key, finding("second-copy.given", "doi", doi=doi, other=chosen[copy.researcher])
        elif is_a_repeat_absent and keys.index(absent[0]) < keys.index(copy.key):
            yield copy.key, finding("second-copy.absent", "doi", doi=doi, other=absent[0])
        else:
            chosen[copy.researcher] = copy.key


def _line(work: Work, fields: Json) -> bytes:
    """`update` changes a record or fails. `insert` could make a new one."""
    return msgspec.json.encode({"update": {"type": work.type, "id": work.key.rpartition(":")[2]}, "doc": fields})
