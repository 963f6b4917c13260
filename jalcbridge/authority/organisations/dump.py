"""ROR's data dump, as the zip that ROR publishes or the JSON in it, in schema 1 or 2. Records stream."""

import codecs
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

import ijson
import msgspec

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import dump_shapes
from jalcbridge.authority.organisations.keys import is_japanese
from jalcbridge.authority.organisations.model import Organisation
from jalcbridge.errors import InputError
from jalcbridge.text import plain

MAX_BYTES = 2 * 1024**3
_GRID = re.compile(r"grid\.[0-9]+\.[0-9a-f]{1,2}")
_CODED_REGIONS = ("US", "CA", "AU")
_KANJI = re.compile("[\u3400-\u9fff]")


def read_dump(path: Path) -> Iterator[Organisation]:
    count = 0
    try:
        with ExitStack() as stack:
            for record in ijson.items(_as_utf8(_open_json(path, stack)), "item", use_float=True):
                count += 1
                if not (organisation := _organisation(record)):
                    raise InputError("organisations.record", path=path, number=count)
                yield organisation
    except OSError as error:
        raise InputError("organisations.unreadable", path=path, cause=error.strerror or error) from error
    except (ijson.JSONError, UnicodeError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(
            "organisations.broken" if count else "organisations.foreign", path=path, count=count
        ) from error
    if not count:
        raise InputError("organisations.foreign", path=path)


def _open_json(path: Path, stack: ExitStack) -> IO[bytes]:
    if not zipfile.is_zipfile(path):
        _refuse_if_too_large(path, path.stat().st_size)
        return stack.enter_context(path.open("rb"))
    archive = stack.enter_context(zipfile.ZipFile(path))
    members = [each for each in archive.infolist() if re.search(r"(?:^|/)[^./][^/]*\.json$", each.filename, re.I)]
    if not members:
        raise InputError("organisations.foreign", path=path)
    member = max(members, key=lambda each: ("schema_v2" in each.filename, each.file_size))
    _refuse_if_too_large(path, member.file_size)
    try:
        return stack.enter_context(archive.open(member))
    except RuntimeError as error:  # It is encrypted, or packed by a method that Python lacks.
        raise InputError("organisations.foreign", path=path) from error


def _refuse_if_too_large(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError("organisations.too-large", path=path, limit=MAX_BYTES // 1024**3)


def _as_utf8(file: IO[bytes]) -> Any:
    """Return the file as UTF-8, though an editor may have saved it with a byte-order mark, or as UTF-16."""
    mark = file.read(3)
    file.seek(3 if mark == codecs.BOM_UTF8 else 0)
    if not mark.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return file
    # Only `read`: ijson would prefer `readinto`, which the recoder passes straight to the file.
    return SimpleNamespace(read=codecs.EncodedFile(file, "utf-8", "utf-16").read)


def _organisation(given: object) -> Organisation | None:
    """Return a record's organisation, or None if the record is in neither schema or lacks an ID or a name."""
    record: Any
    try:
        if isinstance(given, dict) and "names" not in given:
            given = _as_schema_2(msgspec.convert(given, dump_shapes.Record1))
        record = msgspec.convert(given, dump_shapes.Record2)
    except msgspec.ValidationError:
        return None
    place = (record.get("locations") or [{}])[0].get("geonames_details") or {}
    country = str(place.get("country_code") or "")
    name_ja, name_en, other_names = _names(record["names"], country)
    if not (ror := normalize_ror(record["id"])) or not (name_ja or name_en):
        return None
    aliases = {plain(each["value"]) for each in record["names"] if each["types"] == ["alias"]}
    aliases -= {plain(each["value"]) for each in record["names"] if each["types"] != ["alias"]}
    code = str(place.get("country_subdivision_code") or "")
    grid, fundref = (_identifier(record, scheme) for scheme in ("grid", "fundref"))
    return Organisation(
        ror,
        name_ja,
        name_en,
        other_names,
        grid=grid if _GRID.fullmatch(grid) else "",
        fundref=fundref if fundref.isascii() and fundref.isdigit() else "",
        country=country,
        city=plain(place.get("name") or ""),
        is_company="company" in map(str.lower, record.get("types") or ()),
        status=(record.get("status") or "active").lower(),
        parents=_related(record, "parent"),
        successors=_related(record, "successor"),
        aliases=tuple(name for name in other_names if name in aliases),
        region=plain(place.get("country_subdivision_name") or ""),
        region_code=code if country in _CODED_REGIONS and code.isalpha() else "",
    )


def _as_schema_2(record: Any) -> dict[str, Any]:
    names = [{"value": record["name"], "types": ["ror_display", "label"]}]
    names += [
        {"value": each["label"], "lang": each["iso639"], "types": ["label"]} for each in record.get("labels") or ()
    ]
    names += [{"value": alias, "types": ["alias"]} for alias in record.get("aliases") or ()]
    address = (record.get("addresses") or [{}])[0]
    region = (address.get("geonames_city") or {}).get("geonames_admin1") or {}
    place = {
        "name": address.get("city"),
        "country_subdivision_name": region.get("name"),
        "country_subdivision_code": (region.get("code") or "").rpartition(".")[2],
    }
    return {
        **record,
        "names": names,
        "locations": [{"geonames_details": place | (record.get("country") or {})}],
        "external_ids": [{"type": scheme, **ids} for scheme, ids in (record.get("external_ids") or {}).items()],
    }


def _names(names: list[dict[str, Any]], country: str) -> tuple[str, str, tuple[str, ...]]:
    """Return the Japanese name, the English name and the rest. Acronyms are left out, since most are ambiguous."""
    kinds = {plain(each["value"]): each for each in names if each["types"] != ["acronym"]}
    labels = [name for name, each in kinds.items() if each["types"] != ["alias"]]
    japanese = [name for name in labels if is_japanese(name) and (kinds[name].get("lang") == "ja" or country == "JP")]
    latin = [name for name in labels if not is_japanese(name)]
    name_ja = max(japanese, key=lambda name: _KANJI.search(name) is not None, default="")
    name_en = max(latin, key=lambda n: (kinds[n].get("lang") == "en", "ror_display" in kinds[n]["types"]), default="")
    if not (name_ja or name_en):
        name_en = next(iter(kinds), "")
    return name_ja, name_en, tuple(name for name in kinds if name and name not in (name_ja, name_en))


def _identifier(record: dict[str, Any], scheme: str) -> str:
    """Return the preferred identifier in a scheme, or the only one."""
    for ids in record.get("external_ids") or ():
        if ids["type"].lower() == scheme:
            every = [ids["all"]] if isinstance(ids["all"], str) else ids["all"]
            return str(ids.get("preferred") or (every[0] if len(every) == 1 else ""))
    return ""


def _related(record: dict[str, Any], relation: str) -> tuple[str, ...]:
    related = (each["id"] for each in record.get("relationships") or () if each["type"].lower() == relation)
    return tuple(filter(None, map(normalize_ror, related)))
