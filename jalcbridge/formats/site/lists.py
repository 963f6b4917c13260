"""The index and the sitemap, of every page in the folder whichever run wrote it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice
from typing import TypeVar

from jalcbridge.formats.site.folder import Folder
from jalcbridge.formats.site.inventory import Inventory
from jalcbridge.formats.site.layout import INDEX, Layout
from jalcbridge.formats.site.rendering import Renderer
from jalcbridge.formats.site.stamp import Stamp

WORKS_A_PAGE = 100
URLS_A_SITEMAP = 50_000
_SITEMAP = "sitemap.xml"
_NEIGHBOURS = 2
_T = TypeVar("_T")


def write_lists(folder: Folder, inventory: Inventory, layout: Layout, renderer: Renderer) -> list[str]:
    """Returns the paths that could not be written, since someone else's file is there."""
    occupied = []
    for files, name in ((_indexes, _index_name), (_sitemaps, _sitemap_name)):
        wanted = set()
        for path, text in files(inventory, layout, renderer):
            wanted.add(path)
            if not folder.write(path, text):
                occupied.append(path)
        _remove_surplus(folder, name, wanted)
    return occupied


def _index_name(number: int) -> str:
    return f"index-{number + 1}.html" if number else INDEX


def _sitemap_name(number: int) -> str:
    return f"sitemap-{number}.xml" if number else _SITEMAP


def _remove_surplus(folder: Folder, name: Callable[[int], str], wanted: set[str]) -> None:
    for path in map(name, count()):
        if path not in wanted and not folder.remove(path):
            return


def _indexes(inventory: Inventory, layout: Layout, renderer: Renderer) -> Iterator[tuple[str, str]]:
    total = inventory.listed_count()
    last = max(total - 1, 0) // WORKS_A_PAGE
    works = _batches(inventory.listed(), WORKS_A_PAGE)
    for number in range(last + 1):
        path = _index_name(number)
        near = {0, *range(max(number - _NEIGHBOURS, 0), min(number + _NEIGHBOURS, last) + 1), last}
        pager = {each: _index_name(each) for each in sorted(near)}
        stamp = Stamp("list", path, layout.root + path.removesuffix(INDEX))
        paging = {"total": total, "first": number * WORKS_A_PAGE + 1, "number": number, "pager": pager}
        yield path, renderer.index(stamp, next(works, []), **paging)


def _sitemaps(inventory: Inventory, layout: Layout, renderer: Renderer) -> Iterator[tuple[str, str]]:
    """A sitemap may name only addresses below its own, and may not be empty."""
    urls = (stamp.url.partition("#")[0] for stamp in inventory.listed() if stamp.url.startswith(layout.root))
    is_split = inventory.listed_count() > URLS_A_SITEMAP
    parts = []
    for number, batch in enumerate(_batches(urls, URLS_A_SITEMAP), int(is_split)):
        path = _sitemap_name(number)
        parts.append(layout.root + path)
        yield path, renderer.sitemap(Stamp("list", path), batch)
    if is_split and parts:
        yield _SITEMAP, renderer.sitemap(Stamp("list", _SITEMAP), parts, is_index=True)


def _batches(values: Iterable[_T], size: int) -> Iterator[list[_T]]:
    rest = iter(values)
    while batch := list(islice(rest, size)):
        yield batch
