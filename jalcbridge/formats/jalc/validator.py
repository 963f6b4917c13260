"""Check any JaLC general-data file: the schema, then the rules that a schema can't state."""

import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from jalcbridge.formats.jalc.envelope import Envelope
from jalcbridge.formats.jalc.faults import Fault, parameters
from jalcbridge.formats.jalc.scanning import Source, scan

__all__ = ["Fault", "Validation", "name_faults", "validate"]


def validate(source: Source, *, xsd: str | PathLike[str] | None = None, name: str | None = None) -> Iterator[Fault]:
    """Yield every fault of a file, as it is read. It is valid if none has the severity `error`.

    `xsd` is a further schema to check against, such as JaLC's own. `name` is the name that the file will be sent
    under: by default a path's own, and `""` for none. `InputError` is raised if either file can't be opened.
    """
    return iter(Validation(source, xsd=xsd, name=name))


class Validation:
    """`validate`, for a caller that also wants to know how many records there were."""

    def __init__(self, source: Source, *, xsd: str | PathLike[str] | None = None, name: str | None = None) -> None:
        self.records = 0
        self._source = source
        self._name = Path(source).name if name is None and isinstance(source, str | PathLike) else name
        self._official = None
        if xsd is not None:
            from jalcbridge.formats.jalc.official import OfficialSchema

            self._official = OfficialSchema(Path(xsd))

    def __iter__(self) -> Iterator[Fault]:
        self.records = 0
        envelope = Envelope()
        for item in scan(self._source, envelope):
            if isinstance(item, Fault):
                yield item
                continue
            self.records += 1
            yield from item.faults
            if self._official:
                yield from self._official.faults(item.piece, envelope, with_envelope=self.records == 1)
        if self._name and self.records:
            yield from name_faults(self._name)


def name_faults(name: str) -> Iterator[Fault]:
    stem, dot, extension = name.rpartition(".") if "." in name else (name, "", "")
    mended = re.sub(r"[\s.]", "_", stem) + dot + re.sub(r"\s", "_", extension)
    if mended != name:
        yield Fault("file-name", params=parameters(value=name, suggestion=mended))
