"""Staff's corrections, kept apart from the sources so that they outlive the next export."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from sqlite3 import Connection
from typing import TYPE_CHECKING, Literal, Self, TypeAlias, TypeVar

from msgspec import json
from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.decisions.cells import COLUMNS, cell_of, format_cell
from jalcbridge.decisions.database import Database
from jalcbridge.errors import InputError
from jalcbridge.model.decisions import Correction, Corrections
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Person
from jalcbridge.store.database import note_forgetting

if TYPE_CHECKING:
    from jalcbridge.decisions.sheet import Edit

_Table: TypeAlias = Literal["correction", "name_fix", "institution_alias"]
_Value = TypeVar("_Value")


class CorrectionStore:
    """Safe to share between threads, and needs no closing. The file is made by the first change.

    With no path it lives in memory. Deleting what is not there does nothing.
    """

    def __init__(self, path: Path | None) -> None:
        self._database = Database(path)

    def copy_in_memory(self) -> Self:
        copy = type(self)(None)
        copy._database = self._database.copy_in_memory()
        return copy

    def load(self) -> Corrections:
        with self._database.reading() as connection:
            return self._load(connection)

    def _load(self, connection: Connection) -> Corrections:
        self._database.check(connection)
        return _with_the_rest(connection, _all(connection, "correction", Correction))

    def reload(self, before: Corrections, keys: Iterable[str] = ()) -> Corrections:
        """Return the corrections, reading only these records again and taking the others from `before`."""
        records = dict(before.records)
        with self._database.reading() as connection:
            for key in keys:
                records.pop(key, None)
                if correction := _one(connection, "correction", key, Correction):
                    records[key] = correction
            return _with_the_rest(connection, records)

    def get(self, key: str) -> Correction | None:
        return self._get("correction", key, Correction)

    def put(self, key: str, correction: Correction) -> None:
        """Replace a record's correction. No older sheet will bring back a value that this changes."""
        with self._database.writing() as connection:
            _overrule(connection, key, correction)

    def mark(self, keys: Iterable[str], **flags: bool) -> None:
        """`put` each record's correction with these flags, all or none."""
        with self._database.writing() as connection:
            for key in keys:
                _overrule(
                    connection, key, replace(_one(connection, "correction", key, Correction) or Correction(), **flags)
                )

    def delete(self, key: str) -> None:
        if self.get(key):
            self.put(key, Correction())

    def get_name(self, label: str) -> Person | None:
        return self._get("name_fix", label, Person)

    def put_name(self, label: str, person: Person) -> None:
        """In every record, give the creator whose `name_label` is `label` this person's names."""
        self._put("name_fix", label, person)

    def delete_name(self, label: str) -> None:
        if self.get_name(label):
            self._put("name_fix", label, None)

    def get_institution(self, name: str) -> str | None:
        return self._get("institution_alias", name, str)

    def put_institution(self, name: str, ror: str) -> None:
        """In every record, take an institution written as `name` to be the one with this ROR ID."""
        if not (checked := normalize_ror(ror)):
            raise InputError("corrections.not-ror", value=ror)
        self._put("institution_alias", name, checked)

    def delete_institution(self, name: str) -> None:
        if self.get_institution(name):
            self._put("institution_alias", name, None)

    def merge(self, edits: Mapping[tuple[str, str], "Edit"]) -> list[Finding]:
        """Take a sheet's cells, all or none, and tell of those that the page has since overruled."""
        if not edits:
            return []
        with self._database.writing() as connection:
            self._load(connection)  # a damaged store is refused before anything is written
            return [
                finding("correction-overruled", place=edit.place, key=key, column=name)
                for (key, name), edit in edits.items()
                if not _take(connection, key, name, edit)
            ]

    def remember_sources(self, sources: Mapping[str, Mapping[str, str]]) -> None:
        """Note, for each corrected field that lacks it, the source's value. Nothing is written if none lacks it."""
        with self._database.reading() as connection:
            lacking = [key for key, values in sources.items() if _stamped(connection, key, values)]
        if not lacking:
            return
        with self._database.writing() as connection:
            for key in lacking:
                if correction := _stamped(connection, key, sources[key]):
                    _set_record(connection, key, correction)

    def _get(self, table: _Table, key: str, kind: type[_Value]) -> _Value | None:
        with self._database.reading() as connection:
            return _one(connection, table, key, kind)

    def _put(self, table: _Table, key: str, value: object) -> None:
        with self._database.writing() as connection:
            _set(connection, table, key, value)


def forget_sources(connection: Connection, is_private: Callable[[str], bool]) -> None:
    """Drop the source's values that are noted beside the corrections of private records. What staff typed stays."""
    query = """SELECT key FROM correction WHERE instr(CAST(value AS TEXT), '"was":{"')"""
    for (key,) in connection.execute(query).fetchall():
        if is_private(key) and (correction := _one(connection, "correction", key, Correction)):
            _set_record(connection, key, replace(correction, was={}))
            note_forgetting(connection)


def _with_the_rest(connection: Connection, records: dict[str, Correction]) -> Corrections:
    names, institutions = _all(connection, "name_fix", Person), _all(connection, "institution_alias", str)
    return Corrections(records, names, institutions, revision=_revision(connection))


def _overrule(connection: Connection, key: str, correction: Correction) -> None:
    before = _one(connection, "correction", key, Correction) or Correction()
    revision = _revision(connection) + 1
    connection.execute("DELETE FROM correction_revision")
    connection.execute("INSERT INTO correction_revision VALUES (?)", (revision,))
    for name in COLUMNS:
        if (cell := cell_of(before, name)) == cell_of(correction, name):
            continue
        if cell:
            _note(connection, key, name, cell)
        connection.execute("UPDATE cell_history SET overruled = ? WHERE key = ? AND name = ?", (revision, key, name))
    _set_record(connection, key, correction)


def _take(connection: Connection, key: str, name: str, edit: "Edit") -> bool:
    """Return whether the store now agrees with the cell."""
    correction = _one(connection, "correction", key, Correction) or Correction()
    cell, standing = format_cell(name, edit.value), cell_of(correction, name)
    _note(connection, key, name, cell)
    # Saving as Shift_JIS turns what it lacks into `?`, which is no edit.
    if cell == standing or ("?" in cell and cell == standing.encode("cp932", "replace").decode("cp932")):
        return True
    query = "SELECT overruled FROM cell_history WHERE key = ? AND name = ? AND cell = ?"
    if connection.execute(query, (key, name, cell)).fetchone()[0] > edit.revision:
        return False
    field = COLUMNS[name].field
    was = {other: value for other, value in correction.was.items() if other != field}
    if cell and edit.was is not None:
        was[field] = edit.was
    _set_record(connection, key, replace(correction, was=was, **{field: edit.value}))
    return True


def _stamped(connection: Connection, key: str, source: Mapping[str, str]) -> Correction | None:
    if not (correction := _one(connection, "correction", key, Correction)):
        return None
    corrected = (column.field for name, column in COLUMNS.items() if cell_of(correction, name))
    lacking = {field: source[field] for field in corrected if field in source and field not in correction.was}
    return replace(correction, was=correction.was | lacking) if lacking else None


def _note(connection: Connection, key: str, name: str, cell: str) -> None:
    connection.execute("INSERT OR IGNORE INTO cell_history VALUES (?, ?, ?, 0)", (key, name, cell))


def _revision(connection: Connection) -> int:
    return int(connection.execute("SELECT total(number) FROM correction_revision").fetchone()[0])


def _all(connection: Connection, table: _Table, kind: type[_Value]) -> dict[str, _Value]:
    return {key: json.decode(value, type=kind) for key, value in connection.execute(f"SELECT * FROM {table}")}


def _one(connection: Connection, table: _Table, key: str, kind: type[_Value]) -> _Value | None:
    row = connection.execute(f"SELECT value FROM {table} WHERE key = ?", (key,)).fetchone()
    return json.decode(row[0], type=kind) if row else None


def _set_record(connection: Connection, key: str, correction: Correction) -> None:
    _set(connection, "correction", key, None if replace(correction, was={}) == Correction() else correction)


def _set(connection: Connection, table: _Table, key: str, value: object) -> None:
    if value is None:
        connection.execute(f"DELETE FROM {table} WHERE key = ?", (key,))
    else:
        connection.execute(f"INSERT OR REPLACE INTO {table} VALUES (?, ?)", (key, json.encode(value).decode()))
