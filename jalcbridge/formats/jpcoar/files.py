"""A work's files, and what follows from them: its access rights, its version and its licences."""

import re
from collections.abc import Iterator

from jalcbridge.formats.jpcoar.nodes import RESOURCE, Node, in_languages, parent
from jalcbridge.formats.jpcoar.vocabulary import ACCESS_RIGHTS, TEXT_VERSIONS
from jalcbridge.model.resource import File, Resource

_CREATIVE_COMMONS = re.compile(r"CC-(BY(?:-NC)?(?:-SA|-ND)?)-(\d\.\d)(?:-([A-Z]+))?", re.IGNORECASE)


def is_full_text(file: File) -> bool:
    """Return whether it is the work itself: a manuscript, a version of it, or an attached file not marked `NA`."""
    return file.version != "NA" and bool(file.is_full_text or file.is_manuscript or file.version or file.is_attached)


def text_version(resource: Resource) -> str:
    return next((file.version for file in resource.files if file.version in TEXT_VERSIONS), "")


def _offered(resource: Resource) -> list[File]:
    """Return the files that decide its access rights: its full texts, else all."""
    return list(filter(is_full_text, resource.files)) or list(resource.files)


def embargo_end(resource: Resource, today: str) -> str:
    """Return the day on which the full text opens, or `""` if it is open or there is none."""
    first = min((file.embargo for file in _offered(resource)), default="")
    return first if first > today else ""


def access_rights(resource: Resource, today: str) -> Node:
    has_text = bool(resource.files)
    name = "embargoed access" if embargo_end(resource, today) else "open access" if has_text else "metadata only access"
    return Node("dcterms:accessRights", name, ((RESOURCE, ACCESS_RIGHTS[name]),))


def licence_url(licence: str) -> str:
    """Return the address of a Creative Commons licence, or a licence that is a URL. Any other has none."""
    if found := _CREATIVE_COMMONS.fullmatch(licence):
        return "https://creativecommons.org/licenses/" + "".join(f"{part.lower()}/" for part in found.groups() if part)
    if licence.upper() == "CC0-1.0":
        return "https://creativecommons.org/publicdomain/zero/1.0/"
    return licence if licence.startswith(("http://", "https://")) else ""


def rights(resource: Resource) -> Iterator[Node]:
    for licence in filter(None, dict.fromkeys((resource.licence, *(file.licence for file in resource.files)))):
        url = licence_url(licence)
        yield Node("dc:rights", licence, ((RESOURCE, url),) if url else ())
    yield from in_languages("dc:rights", resource.rights)


def file_size(file: File) -> str:
    return "" if file.size is None else f"{max(1, round(file.size / 1024))} KB"


def file_element(file: File) -> Node:
    about = (("objectType", "fulltext" if is_full_text(file) else "other"), ("label", file.name))
    children = [Node("jpcoar:URI", file.url, about if file.name else about[:1])]
    if file.media_type:
        children.append(Node("jpcoar:mimeType", file.media_type))
    if file.size is not None:
        children.append(Node("jpcoar:extent", file_size(file)))
    if file.embargo:
        children.append(Node("datacite:date", file.embargo, (("dateType", "Available"),)))
    return parent("jpcoar:file", children)
