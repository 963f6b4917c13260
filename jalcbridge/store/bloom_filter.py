"""A way to skip most look-ups of keys that a table does not have."""

from collections.abc import Iterable

_SLOTS = 1 << 22


class BloomFilter:
    """Says of a key that it was surely never added, or that it may have been. Its size is fixed."""

    def __init__(self, keys: Iterable[str] = ()) -> None:
        self._slots = bytearray(_SLOTS)
        for key in keys:
            self.add(key)

    def add(self, key: str) -> None:
        self._slots[hash(key) % _SLOTS] = 1

    def may_hold(self, key: str) -> int:
        return self._slots[hash(key) % _SLOTS]
