"""`validate`: a JaLC or JPCOAR file, told apart by its root element."""

from collections.abc import Iterator
from functools import lru_cache
from os import PathLike
from pathlib import Path

from lxml.etree import XMLSchema

from jalcbridge.formats.jalc import validator as jalc
from jalcbridge.formats.jalc.faults import Fault
from jalcbridge.formats.jalc.scanning import Source, opened
from jalcbridge.formats.jpcoar import validator as jpcoar
from jalcbridge.streams import peek


def validate(source: Source, *, xsd: str | PathLike[str] | None = None, name: str | None = None) -> Iterator[Fault]:
    """Yield every fault of a JaLC or JPCOAR file, as it is read. It is valid if none has the severity `error`.

    `xsd` is a further schema to check against, such as the official one. `name` is the name that a JaLC file will be
    sent under: by default a path's own, and `""` for none. `InputError` is raised if either file can't be opened.
    """
    return iter(Validation(source, xsd=xsd, name=name))


class Validation:
    """`validate`, for a caller that also wants to know how many records there were."""

    def __init__(self, source: Source, *, xsd: str | PathLike[str] | None = None, name: str | None = None) -> None:
        self.records = 0
        self._source, self._xsd = source, None if xsd is None else Path(xsd)
        self._name = Path(source).name if name is None and isinstance(source, str | PathLike) else name
        self._is_jpcoar_schema = self._xsd is not None and _names_jpcoar(self._xsd)
        if self._xsd and not self._is_jpcoar_schema:
            jalc.Validation(b"", xsd=xsd)  # A schema that can't be used is refused at once.

    def __iter__(self) -> Iterator[Fault]:
        self.records = 0
        with opened(self._source) as file:
            opening, stream = peek(file)
            if jpcoar.starts_as_jpcoar(opening):
                schema = _official(self._xsd, self._xsd.stat().st_mtime_ns) if self._xsd else None
                for faults in jpcoar.faults_by_record(stream, schema, self._xsd.name if self._xsd else ""):
                    self.records += 1
                    yield from faults
                return
            validation = jalc.Validation(stream, xsd=self._xsd, name=self._name)
            for fault in validation:
                self.records = validation.records
                yield fault
            self.records = validation.records


def _names_jpcoar(xsd: Path) -> bool:
    try:
        with xsd.open("rb") as file:
            return b"github.com/JPCOAR/schema" in file.read(1 << 16)
    except OSError:
        return False


@lru_cache(maxsize=1)
def _official(xsd: Path, _modified: int) -> XMLSchema:
    """A folder has a file for each record, and they share one compiled schema."""
    return jpcoar.official_schema(xsd)
