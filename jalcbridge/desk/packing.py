"""The plan of a WEKO package, and the folder in which the desk keeps the item type and its packages."""

import shutil
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path
from secrets import token_hex
from typing import TYPE_CHECKING, Any, NamedTuple

from jalcbridge.api.exportable import ExportResult
from jalcbridge.api.packages import weko_packages
from jalcbridge.api.weko import check_item_type, export_weko
from jalcbridge.errors import InputError
from jalcbridge.files import as_output_error, atomic_write
from jalcbridge.model.findings import Finding, Outcome
from jalcbridge.model.record import Record

if TYPE_CHECKING:
    from jalcbridge.desk.session import Session

FOLDER = "jalcbridge-packages"
_SHOWN = ("doi-lacks", "doi-not-requested", "doi-exists", "weko-left-out", "weko-refuses", "weko-formula")


class Line(NamedTuple):
    key: str
    title: str
    state: str
    """`with-doi`, `without-doi` or `refused`."""
    findings: tuple[Finding, ...]


@dataclass
class PackagePlan:
    basis: object
    """What it was made from. It is good only while that is the same."""
    private: bool
    again: bool
    name: str = field(default_factory=lambda: token_hex(8))
    lines: list[Line] = field(default_factory=list)
    states: Counter[str] = field(default_factory=Counter)
    no_place: Counter[str] = field(default_factory=Counter)
    """How many works have a value for each element that the item type lacks."""
    left_out: Counter[Finding] = field(default_factory=Counter)
    _shared: dict[tuple[Finding, ...], tuple[Finding, ...]] = field(default_factory=dict)

    @property
    def count(self) -> int:
        return self.states["with-doi"] + self.states["without-doi"]

    def add(self, record: Record) -> None:
        if record.outcome is Outcome.SKIPPED:
            self.left_out.update(Finding(each.id.partition(".harvested")[0]) for each in record.findings[:1])
            return
        asks = any(each.id == "doi-requested" for each in record.findings)
        state = "refused" if record.outcome is Outcome.BLOCKED else "with-doi" if asks else "without-doi"
        said = tuple(each for each in record.findings if each.code in _SHOWN or each.severity == "error")
        title = next(iter(record.work.titles.values()), "") if record.work else ""
        self.lines.append(Line(record.key, title, state, self._shared.setdefault(said, said)))
        self.states[state] += 1
        self.no_place.update({dict(each.params)["element"] for each in record.findings if each.id == "weko-no-place"})


def folder_of(session: "Session") -> Path:
    return session.configuration.ledger.parent / FOLDER


def basis_of(session: "Session") -> object:
    catalogue, path = session.catalogue, session.settings.weko_item_type
    stamp = (path.stat().st_mtime_ns, path.stat().st_size) if path and path.is_file() else None
    return catalogue and (catalogue.revision, catalogue.rules, catalogue.decider.revision, session.settings, stamp)


def keep_item_type(session: "Session", dropped: Path) -> str:
    """Make the file the item type of later packages, and return its name. One that is refused replaces nothing."""
    name, folder = check_item_type(dropped), folder_of(session) / "item-type"
    with as_output_error(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with atomic_write(folder / dropped.name) as file, dropped.open("rb") as source:
        shutil.copyfileobj(source, file)
    session.configuration.save({"weko_item_type": folder / dropped.name})
    session.read_settings()
    return name


def make_plan(session: "Session", *, private: bool, again: bool) -> PackagePlan:
    plan = PackagePlan(basis_of(session), private, again)
    _export(session, plan, session.folder / "plan.zip", dry_run=True, each=plan.add)
    plan.lines.sort(key=lambda line: ("refused", "without-doi", "with-doi").index(line.state))
    return plan


def write_packages(session: "Session", plan: PackagePlan) -> ExportResult:
    """Write the packages under a name that no earlier one has."""
    folder, stem = folder_of(session), f"weko-{datetime.now().astimezone():%Y%m%d-%H%M%S}"
    with as_output_error(folder):
        folder.mkdir(exist_ok=True)
    names = (f"{stem}{'x' * turn}.zip" for turn in count())
    taken = {each.name for each in weko_packages(session.configuration.ledger)}
    return _export(session, plan, folder / next(name for name in names if name not in taken))


def _export(session: "Session", plan: PackagePlan, path: Path, **more: Any) -> ExportResult:
    settings = session.settings
    if not settings.weko_item_type:
        raise InputError("desk-weko.type-needed")
    chosen = {"private": plan.private, "again": plan.again, "progress": session.progress, **more}
    return export_weko(None, settings, path, item_type=settings.weko_item_type, index=settings.weko_index, **chosen)
