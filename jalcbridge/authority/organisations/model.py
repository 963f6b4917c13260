"""An organisation as ROR describes it."""

from collections.abc import Callable, Collection
from typing import TypeAlias

from msgspec import Struct


class Organisation(Struct, frozen=True, array_like=True, gc=False):
    """Identifiers are bare: `00097mb19`, `grid.419082.6`, `501100002241`. What is not known is empty."""

    ror: str
    name_ja: str = ""
    name_en: str = ""
    """The English name, or else the one that ROR displays."""
    other_names: tuple[str, ...] = ()
    grid: str = ""
    fundref: str = ""
    country: str = ""
    """ISO 3166-1 alpha-2."""
    city: str = ""
    is_company: bool = False
    status: str = "active"
    """`active`, `inactive` (closed or merged) or `withdrawn` (the record was a mistake)."""
    parents: tuple[str, ...] = ()
    successors: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    """Those of `other_names` that are not official in any language."""
    region: str = ""
    """The state, province or prefecture."""
    region_code: str = ""
    """Only where addresses write it: `CA`, `NSW`."""

    @property
    def name(self) -> str:
        return self.name_ja or self.name_en

    @property
    def all_names(self) -> tuple[str, ...]:
        return tuple(name for name in (self.name_ja, self.name_en, *self.other_names) if name)


Named: TypeAlias = Callable[[Collection[str]], dict[str, list[Organisation]]]
"""Gives, for those of some name keys that are known, the organisations that have that name."""

Place: TypeAlias = tuple[str, str]
"""A country's code and a region's name, which may be empty."""

Located: TypeAlias = Callable[[Collection[str]], dict[str, set[Place]]]
"""Gives, for those of some keys that are a town or a region, where each such place is."""
