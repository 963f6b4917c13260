"""A table's row in the shape of the same record in JSON, with what Excel did to it undone or reported."""

import re
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

from jalcbridge.authority.identifiers import normalize_doi, normalize_isbn
from jalcbridge.dates import parse_date
from jalcbridge.model.findings import Finding, finding
from jalcbridge.sources.researchmap.mapping import Field
from jalcbridge.sources.researchmap.values import Json
from jalcbridge.sources.researchmap.works import lost_value
from jalcbridge.tables import is_excel_error

_USER_ID_LENGTH = 10
_EXCEL_ROUNDS_PAST = 3
"""A number shown as `4.42E+07` has kept only this many digits."""
_NUMBERS = {"isbns": "relations", "grant.number": "funding", "application_number": "application_number"}
_COUNTS = ("volume", "issue", "first_page", "last_page", "pages")
_EXPONENT = r"([0-9](?:[.,][0-9]{1,20})?)[Ee]\+([0-9]{1,2})"
_TURNED_DATE = r"[0-9]{1,2}月[0-9]{1,2}日|[0-9]{1,2}-[A-Z][a-z]{2}|[A-Z][a-z]{2}-[0-9]{2}|[0-9]{4}-[0-9]{2}-[0-9]{2}"
_LOST_CHARACTER = r"\?\?|^\?|[A-Za-z0-9]\?[A-Za-z0-9]"


def record_id(cell: str) -> str:
    """researchmap's ids are numbers. One that somebody made up, or that Excel rounded, would pass for another's."""
    digits = _whole_number(cell)
    return digits.lstrip("0") if digits.isascii() and digits.isdigit() else ""


def _whole_number(cell: str) -> str:
    """Return a number's digits, however Excel shows them, unless some are lost. Anything else is as written."""
    text = normalize("NFKC", cell).removeprefix("'")
    if shown := re.fullmatch(_EXPONENT, text):
        digits, length = re.sub("[.,]", "", shown[1]), int(shown[2]) + 1
        is_exact = (len(digits) >= length or length <= _EXCEL_ROUNDS_PAST) and not digits[length:].strip("0")
        return digits[:length].ljust(length, "0") if is_exact else text
    if shown := re.fullmatch(r"([0-9]+|[0-9]{1,3}(?:[,. ][0-9]{3}){2,})(?:[.,]0{1,2})?", text):
        return re.sub("[,. ]", "", shown[1])
    return cell


def user_id(cell: str) -> str:
    written = normalize("NFKC", _whole_number(cell))
    return written.zfill(_USER_ID_LENGTH) if written.isdigit() else written


def put(fields: Json, field: Field, slot: str, cell: str) -> Finding | None:
    """Add a cell that is not empty to `fields`. Returns anything that staff should know about it."""
    if is_excel_error(cell):
        return lost_value(field.work_field, "excel", column=field.column, value=cell) if field.work_field else None
    if field.work_field in _NUMBERS or field.work_field in _COUNTS:
        cell = _whole_number(cell)
    if field.work_field in _NUMBERS and re.fullmatch(_EXPONENT, cell):
        return finding("value-left-out.rounded", _NUMBERS[field.work_field], column=field.column, value=cell)
    if field.work_field in _COUNTS and re.fullmatch(_TURNED_DATE, cell):
        return finding("value-left-out.turned-date", field.work_field, column=field.column, value=cell)
    if field.inner:
        fields.setdefault(field.name, {})[field.inner] = _list(field, cell)
    elif field.form == "text":
        fields.setdefault(field.name, {})[slot] = cell
    elif field.form == "names":
        fields.setdefault(field.name, {})[slot] = [{"name": name} for name in _names(cell)]
    elif field.form == "organisations":
        fields.setdefault(field.name, [{"applicant": {}}])[0]["applicant"][slot] = next(iter(_names(cell)), "")
    elif field.form == "links":
        fields.setdefault(field.name, []).append({"label": "url", "@id": cell})
    else:
        fields[field.name] = _single(field, cell)
    return _lost_character(field, cell) if "?" in cell else None


def keep_stray_dois(fields: Json, cells: Iterable[str]) -> None:
    """Keep the DOIs in unknown columns. A DOI under a heading we don't know still shows that the work has one."""
    if dois := [doi for cell in cells if "10." in cell and (doi := normalize_doi(cell))]:
        fields.setdefault("identifiers", {}).setdefault("doi", []).extend(dois)


def restore_grant_number(fields: Json) -> Finding | None:
    """Put back a lost leading zero.

    A KAKENHI number has eight characters, and Excel drops the zero that those of 1989 to 1997 begin with.
    """
    numbers = fields.get("identifiers", {}).get("grant_number")
    if not numbers or not re.fullmatch("[1-9][0-9]{6}", numbers[0]):
        return None
    programme = " ".join(fields.get("system_name", {}).values())
    if not re.search("科研費|科学研究費|KAKENHI|Grants?-in-Aid for Scientific", programme, re.IGNORECASE):
        return finding("leading-zero", "funding", value=numbers[0])
    numbers[0] = f"0{numbers[0]}"
    return None


def _single(field: Field, cell: str) -> Any:
    if field.form == "list":
        return _list(field, cell)
    if field.form == "month":  # Excel writes April 2023 as 2023/4/1
        date = parse_date(cell)
        return cell if not date else date[:7] if date[7:] == "-01" else date
    return cell


def _list(field: Field, cell: str) -> list[str]:
    values = _parted(cell[1:-1]) if _is_bracketed(cell) else [cell]
    if field.work_field != "isbns":
        return values
    return [each.zfill(10) if 7 <= len(each) < 10 and normalize_isbn(each.zfill(10)) else each for each in values]


def _names(cell: str) -> list[str]:
    """Return a cell's names.

    Only researchmap's own list syntax is parted here. In what a person typed, a comma may be inside a name.
    """
    inner = cell[1:-1] if _is_bracketed(cell) else cell
    if re.search(r"[\\¥],", inner) or (_is_bracketed(cell) and ", " not in inner):
        return _parted(inner)
    return [inner]


def _is_bracketed(cell: str) -> bool:
    return cell.startswith("[") and cell.endswith("]")


def _parted(inner: str) -> list[str]:
    parts = (re.sub(r"[\\¥]([][,\\])", r"\1", part).strip() for part in re.split(r"(?<![\\¥]),", inner))
    return [part for part in parts if part]


def _lost_character(field: Field, cell: str) -> Finding | None:
    """Saving as Shift_JIS turns every character that it lacks into a question mark."""
    if field.work_field == "creator_names":
        return finding("character-lost", "creators", column=field.column)
    if field.work_field == "titles" and re.search(_LOST_CHARACTER, cell):
        return finding("character-lost", "title", column=field.column)
    return None
