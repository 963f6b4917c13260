"""What a JPCOAR record points to: its page, its DOIs, related works and its open files."""

import re
from urllib.parse import unquote, urlsplit

from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.model.relations import normalize_relation
from jalcbridge.model.work import Link, Related, Work
from jalcbridge.sources.jpcoar.elements import RESOURCE, Children, text
from jalcbridge.sources.jpcoar.keys import named_key
from jalcbridge.text import web_url

_SAME_WORK = ("isidenticalto", "isversionof")
_RENAMED = {"issourceof": "hasDerivation", "cites": "references", "iscitedby": "isReferencedBy", "inseries": "isPartOf"}
_MANUSCRIPTS = ("AO", "SMUR", "AM")
_VERSIONS = {each.lower(): each for each in (*_MANUSCRIPTS, "P", "VoR", "CVoR", "EVoR")}
_ACCESS = {"c_abf2": "open access", "c_f1cf": "embargoed access"}
_RESOLVER = re.compile(r"https?://(?:dx\.|www\.)?doi\.org/", re.IGNORECASE)
_DATE = re.compile(r"([0-9]{4}(?:-[0-9]{2}){0,2})(?:T.*)?")
_BYTES = re.compile(r"([0-9][0-9,]{0,18}) ?(?:B|bytes?)", re.IGNORECASE)


def add_identifiers(work: Work, record: Children) -> None:
    """Give the work its landing page, and the DOI that the repository has given it or has asked for."""
    written = [*record.strings("identifier", "identifierType", "uri"), *record.strings("identifier")]
    pages = (url for url in map(_address, written) if url and not _RESOLVER.match(url))
    work.landing_url = next(pages, "")
    stated = [
        *record.strings("identifierRegistration", "identifierType", "jalc", "crossref", "datacite", ""),
        *record.strings("identifier", "identifierType", "doi"),
        *filter(normalize_doi, written),
    ]
    work.repository_doi = next(filter(None, map(normalize_doi, stated)), "")
    others = (each for each in stated if (normalize_doi(each) or "-").lower() != work.repository_doi.lower())
    work.dois += dict.fromkeys(others)  # One that can't be read is reported when the work is tidied.


def _address(written: str) -> str | None:
    is_bare_handle = re.fullmatch(r"(?:hdl:)?(?!10\.)[0-9.]+/\S+", written)
    return web_url(f"https://hdl.handle.net/{written.removeprefix('hdl:')}" if is_bare_handle else written)


def add_relations(work: Work, record: Children) -> None:
    """Add an item's relations to its work.

    A DOI whose relation has no type is taken for the work's, as it is in real records: it must not get a second.
    """
    untyped = []
    for relation in record.all("relation"):
        kind = relation.get("relationType", "").strip().lower()
        for element in Children(relation).all("relatedIdentifier"):
            scheme, value = element.get("identifierType", "").strip().upper(), text(element)
            doi = normalize_doi(value)
            if kind in (*_SAME_WORK, "") and not doi and (key := named_key(value)):
                work.same_as.append(key)
            elif scheme == "ISBN" and kind in (*_SAME_WORK, "ispartof", ""):
                work.isbns.append(value)
            elif (doi or scheme == "DOI") and kind in _SAME_WORK:
                work.dois.append(value)
            elif doi and not kind:
                untyped.append(doi)
            elif target := doi or web_url(value):
                if name := normalize_relation(_RENAMED.get(kind, kind)):
                    work.relations.append(Related(name, target))
                elif doi or "10." in target:  # As a link, it would be taken for the work's own DOI.
                    work.relations.append(Related("hasRelatedMaterial", target))
                else:
                    work.links.append(Link(target))
    if work.dois:
        work.relations += [Related("hasRelatedMaterial", doi) for doi in untyped if doi not in work.dois]
    else:
        work.dois = untyped
    dois = (work.repository_doi, *filter(None, map(normalize_doi, work.dois)))
    work.same_as = list(dict.fromkeys((*work.same_as, *filter(None, map(named_key, dois)))))


def add_files(work: Work, record: Children, today: str) -> None:
    """Give the work the files that anyone may have today. Of a full text under embargo, keep only when it opens."""
    stated = next(iter(record.all("accessRights")), None)
    access = "" if stated is None else text(stated).lower() or stated.get(RESOURCE, "").rpartition("/")[2]
    access = _ACCESS.get(access, access)
    if access not in ("", "open access", "embargoed access"):
        return
    version = next(filter(None, (_VERSIONS.get(each.lower()) for each in record.strings("version"))), "")
    is_version = bool(record.all("relation", "relationType", "isversionof") and work.dois)
    is_manuscript = version in _MANUSCRIPTS or (is_version and not version)
    withheld: list[str] = []
    for file in record.groups("file"):
        days = [day for each in (file, record) for day in each.strings("date", "dateType", "available")]
        if not all(_has_come(day, today) for day in days) or (access == "embargoed access" and not days):
            kinds = [each.get("objectType", "").strip().lower() for each in file.all("URI")] or [""]
            withheld += [_latest(days)] * any(_is_text(kind, record) for kind in kinds)
            continue
        for address in file.all("URI"):
            kind, url = address.get("objectType", "").strip().lower(), text(address)
            if not url or kind == "thumbnail":
                continue
            is_text = _is_text(kind, record)
            size = next(filter(None, map(_BYTES.fullmatch, file.strings("extent"))), None)
            link = Link(url, "manuscript" if is_text and is_manuscript else "file", file.first("mimeType"))
            link.name = address.get("label", "").strip() or unquote(
                urlsplit(web_url(url) or "").path.rpartition("/")[2]
            )
            link.size = int(size[1].replace(",", "")) if size else None
            link.version, link.is_full_text = version if is_text else "", is_text
            work.links.append(link)
    if access == "embargoed access" and not record.all("file"):  # An item may leave out a file until it opens.
        withheld.append(_latest(record.strings("date", "dateType", "available")))
    if withheld:
        work.repository_embargo = min(filter(None, withheld), default="")


def _is_text(kind: str, record: Children) -> bool:
    return kind == "fulltext" or (not kind and len(record.all("file")) == 1)


def _latest(days: list[str]) -> str:
    return max((found[1] for found in map(_DATE.fullmatch, days) if found), default="")


def _has_come(day: str, today: str) -> bool:
    """Return whether a date has come.

    A month or a year counts once it is over. A date that can't be read has not come.
    """
    found = _DATE.fullmatch(day)
    return bool(found and (found[1] < today[: len(found[1])] or found[1] == today))
