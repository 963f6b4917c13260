"""Look-ups over staff's aliases, the built-in table and the imported ROR dump, in that order."""

from collections.abc import Collection, Mapping
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import japanese, latin
from jalcbridge.authority.organisations.index import FILE_NAME, Index
from jalcbridge.authority.organisations.keys import is_japanese, name_key
from jalcbridge.authority.organisations.model import Organisation, Place
from jalcbridge.authority.organisations.rebuilding import open_index
from jalcbridge.authority.organisations.table import Table, built_in
from jalcbridge.text import fold, plain

LONGEST_TEXT = 500
"""No institution is looked for in a longer text."""
_SEARCH_POOL = 2000


class Organisations:
    """`folder` may hold an imported ROR dump. `aliases` gives the ROR ID of a name as staff's records write it."""

    def __init__(self, folder: Path | None = None, aliases: Mapping[str, str] = MappingProxyType({})) -> None:
        self._opened = ExitStack()
        self._index = (
            self._opened.enter_context(open_index(folder)) if folder and (folder / FILE_NAME).exists() else None
        )
        self._sources: list[Table | Index] = [built_in(), self._index] if self._index else [built_in()]
        rors = {plain(name): ror for name, written in aliases.items() if (ror := normalize_ror(written))}
        self._aliases = {fold(name): ror for name, ror in rors.items() if fold(name)}
        self._alias_keys = {name_key(name): ror for name, ror in rors.items()}
        self._by_name = lru_cache(maxsize=8192)(self._match)
        self._get = lru_cache(maxsize=4096)(self._merged)

    def close(self) -> None:
        self._opened.close()

    def count_imported(self) -> int:
        """Return how many organisations the imported dump has, or 0 if there is none."""
        return self._index.count() if self._index else 0

    def find(self, name: str, kaken_code: str = "") -> Organisation | None:
        """The organisation that `name` surely is, or is a part of. It wins over the code, which outlives mergers."""
        if len(name) <= LONGEST_TEXT and (found := self._by_name(name)):
            return found
        ror = built_in().coded(kaken_code) if kaken_code else None
        return self._get(ror) if ror else None

    def by_ror(self, ror: str) -> Organisation | None:
        """By its ID, bare or as a link."""
        bare = normalize_ror(ror)
        return self._get(bare) if bare else None

    def search(self, text: str, limit: int = 10) -> list[Organisation]:
        """Candidates to choose from: the sure match, then those with the shortest names that hold `text`."""
        key = name_key(plain(text[:LONGEST_TEXT]))
        rors = {ror for source in self._sources for ror in source.containing(key, _SEARCH_POOL)} if key else set()
        others = [each for each in map(self._get, rors) if each and each.status != "withdrawn"]
        others.sort(key=lambda each: (len(each.name if is_japanese(text) else each.name_en), each.ror))
        return list(dict.fromkeys(filter(None, [self.find(text), *others])))[:limit]

    def _match(self, name: str) -> Organisation | None:
        name = plain(name)
        if ror := self._aliases.get(fold(name)) or normalize_ror(name):
            return self._get(ror) or Organisation(ror)
        if is_japanese(name):
            return japanese.match(name, self._named)
        return latin.match(name, self._named, self._located, self._alias_keys)

    def _located(self, keys: Collection[str]) -> dict[str, set[Place]]:
        return self._index.located(keys) if self._index else {}

    def _named(self, keys: Collection[str]) -> dict[str, list[Organisation]]:
        found: dict[str, list[Organisation]] = {}
        for key, ror in dict.fromkeys(pair for source in self._sources for pair in source.named(keys)):
            if (organisation := self._standing(ror)) and organisation not in found.get(key, ()):
                found.setdefault(key, []).append(organisation)
        for key in self._alias_keys.keys() & keys:
            found[key] = [self._get(self._alias_keys[key]) or Organisation(self._alias_keys[key])]
        return found

    def _standing(self, ror: str) -> Organisation | None:
        """A withdrawn record is never given out: the one that took its place is."""
        found = self._get(ror)
        if found and found.status == "withdrawn" and len(found.successors) == 1:
            found = self._get(found.successors[0])
        return found if found and found.status != "withdrawn" else None

    def _merged(self, ror: str) -> Organisation | None:
        """The dump may be newer than the table, and the table knows more Japanese names."""
        ours, theirs = built_in().get(ror), self._index.get(ror) if self._index else None
        if not (ours and theirs):
            return ours or theirs
        return replace(
            theirs,
            name_ja=ours.name_ja or theirs.name_ja,
            other_names=tuple(dict.fromkeys(ours.all_names + theirs.all_names)),
        )
