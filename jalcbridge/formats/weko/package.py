"""One import package: a zip with a TSV file in `data/`, and a folder there for each item's files."""

import csv
import re
import zipfile
from io import TextIOWrapper
from typing import BinaryIO

from jalcbridge.formats.weko.item import Item
from jalcbridge.formats.weko.item_type import ItemType

MOST_ITEMS = 1000
MOST_BYTES = 500 << 20
"""Of attached files. An item that alone has more gets a package of its own."""
_MOST_CELLS = 500_000
_NUMBER = re.compile(r"\[(\d+)\]")
_FIRST_COLUMNS = {
    "#.id": "#ID",
    ".uri": "URI",
    ".metadata.path[0]": ".IndexID[0]",
    ".publish_status": ".PUBLISH_STATUS",
    ".doi_ra": ".DOI_RA",
    ".doi": ".DOI",
    ".edit_mode": "Keep/Upgrade Version",
    ".metadata.pubdate": "PubDate",
}


class Package:
    def __init__(self, item_type: ItemType, index: str, today: str, *, private: bool) -> None:
        self._type, self._index, self._today, self._private = item_type, index, today, private
        self._items: list[tuple[Item, bool]] = []
        self._bytes = self._cells = 0

    def __len__(self) -> int:
        return len(self._items)

    def has_room(self, item: Item, most_items: int = MOST_ITEMS) -> bool:
        fits = self._bytes + _size(item) <= MOST_BYTES and self._cells + len(item.cells) <= _MOST_CELLS
        return not self._items or (fits and len(self._items) < most_items)

    def add(self, item: Item, *, asks_for_doi: bool) -> None:
        self._items.append((item, asks_for_doi))
        self._bytes += _size(item)
        self._cells += len(item.cells)

    def write(self, file: BinaryIO) -> None:
        """WEKO skips five header rows unseen, guesses the encoding from the BOM, and refuses a blank last line."""
        columns = self._columns()
        most_files = max(len(item.files) for item, _ in self._items)
        paths = {f".file_path[{number}]": f".FILE_PATH[{number}]" for number in range(most_files)}
        header = _FIRST_COLUMNS | paths | columns
        places = {key: place for place, key in enumerate(header)}
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with TextIOWrapper(archive.open("data/items.tsv", "w"), encoding="utf-8-sig", newline="") as text:
                table = csv.writer(text, delimiter="\t", lineterminator="\n")
                blank = ["#", *[""] * (len(header) - 1)]
                table.writerows([["#ItemType", self._type.name, self._type.schema_url], header, header.values()])
                table.writerows([blank, blank])
                table.writerows(self._row(number, places) for number in range(len(self._items)))
            for number, (item, _) in enumerate(self._items):
                for name, path in item.files:
                    archive.write(path, f"data/{_member(number, name)}", zipfile.ZIP_STORED)

    def _row(self, number: int, places: dict[str, int]) -> list[str]:
        item, asks_for_doi = self._items[number]
        status = "private" if self._private else "public"
        row = ["", "", self._index, status, "JaLC" if asks_for_doi else "", "", "Keep", self._today]
        row += [_member(number, name) for name, _ in item.files]
        row += [""] * (len(places) - len(row))
        for key, value in item.cells.items():
            row[places[key]] = value.replace("\r\n", "\n").replace("\r", "\n")
        return row

    def _columns(self) -> dict[str, str]:
        """Return the label of each column in use. WEKO builds its lists in the order of the columns."""
        labels = {each.key: each.label for each in self._type.places.values()}
        used: set[str] = set().union(*(item.cells for item, _ in self._items))
        columns = {}
        for key in sorted(used, key=lambda key: _NUMBER.sub(lambda number: f"[{number[1]:0>6}]", key)):
            columns[key] = labels[_NUMBER.sub("[{}]", key)]
            for number in _NUMBER.findall(key):
                columns[key] = columns[key].replace("{}", number, 1)
        return columns


def _member(number: int, name: str) -> str:
    return f"item_{number + 1}/{name}"


def _size(item: Item) -> int:
    return sum(path.stat().st_size for _, path in item.files)
