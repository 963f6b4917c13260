"""Why a file is not read. Named directly, it is an error; inside a folder or zip, the others go on."""

from jalcbridge.errors import InputError
from jalcbridge.model.findings import finding
from jalcbridge.model.work import Item, Omitted

_OWN_FILES = ("inputs.corrections", "inputs.jalc_xml", "inputs.own_file")


class ForeignFileError(InputError):
    """The file holds no records, so passing over it loses none."""


class PackingLimitError(InputError):
    """The outermost zip or gzip file is refused, whatever inside it went past the limit."""


def reported(error: InputError, name: str) -> Item:
    """A notice for a foreign file; for one whose records are lost, an error that is counted as a blocked record is."""
    causes = {"cause_en": error.message("en"), "cause_ja": error.message("ja")}
    if not isinstance(error, ForeignFileError):
        return Omitted(name, finding("unreadable.file", **causes))
    whose = "own" if error.message_id in _OWN_FILES else "foreign"
    return finding(f"file-passed-over.{whose}", name=name, **causes)
