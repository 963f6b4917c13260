"""The built-in Japanese institutions: `mappings/institutions.csv`. Each index is built on first use."""

import csv
import re
from bisect import bisect_left
from collections.abc import Collection
from functools import cache, cached_property
from pathlib import Path

from jalcbridge.authority.organisations.keys import endings, is_japanese_key, japanese_key, latin_key
from jalcbridge.authority.organisations.model import Organisation
from jalcbridge.resources import MAPPINGS

COLUMNS = (
    *("ror", "name_ja", "other_ja", "name_en", "other_en", "kaken_codes"),
    *("grid", "fundref", "city", "company", "status", "parents", "successors", "region"),
)
_JAPANESE_NAMES, _LATIN_NAMES, _CODES, _COMPANY = slice(1, 3), slice(3, 5), 5, 9
_ENDS_IN_JAPAN = re.compile(r"(.+ .+?)(?: \(Japan\)|, Japan|(?<=Centre|Center) Japan)")


class Table:
    def __init__(self, path: Path) -> None:
        self._path = path

    def get(self, ror: str) -> Organisation | None:
        if not (row := self._rows.get(ror)):
            return None
        _, ja, other_ja, en, other_en, _, grid, fundref, city, company, status, parents, successors, region = row
        others = tuple(filter(None, f"{other_ja}|{other_en}".split("|")))
        relatives = tuple(parents.split()), tuple(successors.split())
        return Organisation(
            ror, ja, en, others, grid, fundref, "JP", city, bool(company), status or "active", *relatives, region=region
        )

    def named(self, keys: Collection[str]) -> list[tuple[str, str]]:
        """Each known key with the ROR ID of each organisation that has it."""
        return [
            (key, ror) for key in keys for ror in (self._japanese if is_japanese_key(key) else self._latin).get(key, ())
        ]

    def coded(self, kaken_code: str) -> str | None:
        return self._codes.get(kaken_code.lstrip("0"))

    def containing(self, key: str, limit: int) -> list[str]:
        start = bisect_left(self._endings, (key,))
        return [ror for ending, ror in self._endings[start : start + limit] if ending.startswith(key)]

    @cached_property
    def _rows(self) -> dict[str, list[str]]:
        with self._path.open(encoding="utf-8-sig", newline="") as file:
            return {row[0]: row for row in csv.reader(file) if row and row[0].startswith("0")}

    def _names(self, columns: slice) -> list[tuple[str, str]]:
        return [
            (name, ror) for ror, row in self._rows.items() for cell in row[columns] if cell for name in cell.split("|")
        ]

    @cached_property
    def _japanese(self) -> dict[str, list[str]]:
        names = self._names(_JAPANESE_NAMES)
        return _grouped(japanese_key("\n".join([name for name, _ in names])).split("\n"), names)

    @cached_property
    def _latin(self) -> dict[str, list[str]]:
        names = self._names(_LATIN_NAMES)
        names += [(short, ror) for name, ror in names if not self._rows[ror][_COMPANY] and (short := less_japan(name))]
        return _grouped([latin_key(name) for name, _ in names], names)

    @cached_property
    def _codes(self) -> dict[str, str]:
        return {code.lstrip("0"): ror for ror, row in self._rows.items() for code in row[_CODES].split()}

    @cached_property
    def _endings(self) -> list[tuple[str, str]]:
        names = self._names(_JAPANESE_NAMES) + self._names(_LATIN_NAMES)
        return sorted({(ending, ror) for name, ror in names for ending in endings(name)})


def less_japan(name: str) -> str:
    """Return a name without the `Japan` that only tells it from a namesake abroad, or nothing if it has none."""
    found = _ENDS_IN_JAPAN.fullmatch(name) if "Japan" in name else None
    return found[1] if found else ""


def _grouped(keys: list[str], names: list[tuple[str, str]]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for key, (_, ror) in zip(keys, names, strict=True):
        index.setdefault(key, []).append(ror)
    return index


@cache
def built_in() -> Table:
    return Table(MAPPINGS / "institutions.csv")
