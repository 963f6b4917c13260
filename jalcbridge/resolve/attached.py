"""A work's attached files in its `Resource`: which may be shown, at what address, and how JaLC is told of them."""

import re
from collections.abc import Iterable
from functools import cache

from msgspec.structs import replace

from jalcbridge.model.attachment import MANUSCRIPTS, PDF, Attachment
from jalcbridge.model.resource import File, Relation, Resource
from jalcbridge.resolve.relations import connection
from jalcbridge.resources import mapping_rows
from jalcbridge.store.blobs import Blobs

SERVED_NAME = re.compile(r"file-([0-9a-f]{20})\.[a-z0-9]{2,4}$")
"""The end of a served file's address. Nothing in it comes from the name that the file was handed in under."""
_PAGE_NAME = re.compile(r"(?<=/)index\.html$|(\.html?)$", re.IGNORECASE)


def file_of(attachment: Attachment, blobs: Blobs | None, today: str) -> File:
    """Return the file, with its `path` only if its embargo is over. With no `blobs`, it has none."""
    is_embargoed = attachment.embargo > today
    return File(
        url="",
        name=attachment.name or f"file.{extension_of(attachment.media_type)}",
        media_type=attachment.media_type,
        is_manuscript=attachment.version in MANUSCRIPTS,
        size=attachment.size,
        checksum=attachment.checksum,
        version=attachment.version,
        licence=attachment.licence,
        embargo=attachment.embargo,
        is_full_text=attachment.version not in ("", "NA"),
        is_attached=True,
        is_embargoed=is_embargoed,
        path=str(blobs.path(attachment.checksum)) if blobs and not is_embargoed else "",
    )


def with_files(resource: Resource, files: Iterable[File]) -> Resource:
    """Return the resource with these files first: texts before other material, and PDFs before other forms."""
    ordered = sorted(files, key=lambda file: (file.version == "NA", not file.version, file.media_type != PDF))
    return replace(resource, files=(*ordered, *resource.files))


def served(resource: Resource) -> Resource:
    """Return the resource with its open files at their addresses beside its generated page, and related to them."""
    files = [replace(each, url=_address(resource.url, each)) if each.path else each for each in resource.files]
    shown = [each for each in files if each.path]
    full_text = next((each for each in shown if each.media_type == PDF), None)
    relations = [connection(_connection(each, resource, is_full_text=each is full_text), each.url) for each in shown]
    return replace(resource, files=tuple(files), relations=(*resource.relations, *relations))


def is_to_served_file(relation: Relation) -> bool:
    """Return whether it is one that `served` writes. In a list that staff have edited, it would outlast its file."""
    return relation.type == "URL" and bool(SERVED_NAME.search(relation.value))


def _connection(file: File, resource: Resource, *, is_full_text: bool) -> str:
    if is_full_text:
        return "full-text"
    if file.is_manuscript:
        return "deposited-manuscript" if resource.is_manuscript else "manuscript"
    return "file"


def _address(page: str, file: File) -> str:
    """Google Scholar takes a PDF only from its page's own folder."""
    page = page.partition("#")[0]
    named = _PAGE_NAME.search(page)
    start = page[: named.start()] + ("." if named[1] else "") if named else page.removesuffix("/") + "/"
    return f"{start}file-{file.checksum[:20]}.{extension_of(file.media_type)}"


@cache
def extension_of(media_type: str) -> str:
    rows = (row for row in mapping_rows("file-types.csv") if row["media_type"] == media_type)
    return next((row["extensions"].split()[0] for row in rows), "bin")
