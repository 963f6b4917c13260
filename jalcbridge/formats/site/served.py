"""The attached files in the site's folder. Each is known by its name, and stays only while its page offers it."""

from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from jalcbridge.formats.site.folder import Folder
from jalcbridge.formats.site.layout import INDEX, Layout
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import File, Resource
from jalcbridge.resolve.attached import SERVED_NAME


def serve_files(folder: Folder, layout: Layout, resource: Resource) -> tuple[Resource, list[Finding]]:
    """Copy the resource's open files into the folder. Return it without those that could not be, and why."""
    failed: dict[File, Finding] = {}
    for file in resource.files:
        path = layout.file_path_of(file.url) if file.path and file.url else None
        if path and not folder.copy(path, Path(file.path), file.checksum):
            failed[file] = finding("file-not-served", "files", key=resource.key, name=file.name, path=path)
    if not failed:
        return resource, []
    return replace(resource, files=tuple(each for each in resource.files if each not in failed)), [*failed.values()]


def remove_unoffered(folder: Folder, is_withheld: Callable[[str], bool]) -> None:
    """Remove each served file that its page no longer links to, or whose checksum's start `is_withheld`."""
    for path in folder.served:
        name = SERVED_NAME.search(path)
        assert name
        start = path[: name.start()]
        pages = [f"{start}html", f"{start}htm"] if start.endswith(".") else [start + INDEX]
        if is_withheld(name[1]) or not any(folder.mentions(page, name[0]) for page in pages):
            folder.remove_served(path)
