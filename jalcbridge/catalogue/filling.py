"""A form that can't carry a value says nothing of it, so a version takes such values from the one before.

The names in `unstated` are:

| name | what is kept from the earlier version |
| --- | --- |
| a field, such as `volume` or `grant.number` | Its value, if the new one is empty or only a part of it. |
| a field and a language, such as `titles.en` | The text in that language. |
| a field and `.end` | Its value, if the new one is its beginning: the file may be cut there. |
| `date.main` | The date, since the new one is only the meeting's or the application's. |
| `date.day` | A date with no day, which a spreadsheet has turned into the first of its month. |
| `links`, `dois.linked` | Attachments, and the links and DOIs that no person typed in. |
| `links.typed` | The typed links too, unless another is given. |
| `spelling` | A value that a spreadsheet has only damaged: leading zeros, characters, the parting of names. |
"""

import re
from collections.abc import Collection
from typing import Any, TypeVar

import msgspec
from msgspec import Struct
from msgspec.structs import astuple, replace

from jalcbridge.catalogue.rows import Kind, Version, decode_posts, decode_profile, encode, encode_sorted
from jalcbridge.model.work import Affiliation, Grant, Link, Post, Researcher, Work
from jalcbridge.sources.typed import typed_in

_Record = TypeVar("_Record", Work, Researcher, Post, Grant)
_NUMBERS = ("volume", "issue", "pages", "application_number", "number", "cited_number")
_TEXTS = ("titles", "venue", "publisher", "abstract", "event_place", "funder", "programme", "category")
_NAME_LISTS = ("creator_names", "original_names")
_OF_DATABASES = r"//(?:[a-z]+\.)*(?:arxiv\.org|ncbi\.nlm\.nih\.gov|doi\.org)/"
_ABOUT_THE_FORM = ("value-left-out", "leading-zero", "character-lost")


def filled(new: Version, old: Version) -> Version:
    """Return `new` with what its form can't carry taken from `old`."""
    if not (new.data and old.data and new.data != old.data and b'"unstated"' in new.data):
        return new
    if new.kind == Kind.WORK:
        typed = typed_in(msgspec.json.decode(old.raw)[0]) if old.raw else None
        return replace(new, data=encode(_filled_work(new.work, old.work, typed)))
    if new.kind == Kind.PROFILE:
        return replace(new, data=encode_sorted(_filled(decode_profile(new.data), decode_profile(old.data))))
    if new.kind == Kind.POSTS and new.key != new.owner:
        return replace(new, data=encode_sorted([_filled(decode_posts(new.data)[0], decode_posts(old.data)[0])]))
    return new


def _filled(new: _Record, old: _Record, unstated: Collection[str] = ()) -> _Record:
    unstated = getattr(new, "unstated", unstated)
    values = {
        name: _value(name, ours, theirs, unstated)
        for name, ours, theirs in zip(new.__struct_fields__, astuple(new), astuple(old), strict=True)
        if ours != theirs
    }
    if "unstated" in values:
        values["unstated"] = tuple(name for name in unstated if _is_unstated(name, getattr(old, "unstated", ())))
    return replace(new, **values)


def _is_unstated(name: str, unstated: Collection[str]) -> bool:
    return name in unstated or name.rpartition(".")[0] in unstated


def _value(name: str, new: Any, old: Any, unstated: Collection[str]) -> Any:
    if isinstance(old, Affiliation):
        names = _value(name, new.names if new else {}, old.names, unstated)
        return old if names == old.names else replace(new or Affiliation(), names=names) if names else new
    if name in unstated and (new in ("", None, [], {}) or _is_part(name, new, old)):
        return old
    if f"{name}.end" in unstated and _is_cut(new, old):
        return old
    if name == "ids" and name in unstated:
        return old | new
    if isinstance(old, dict):
        if new.get("") and new[""] in old.values():
            return old if any(f"{name}.{slot}" in unstated for slot in old) else new
        kept = {slot: old[slot] for slot in old if f"{name}.{slot}" in unstated and "" not in new}
        slots = kept | {slot: _as_spelt(name, new[slot], old.get(slot), unstated) for slot in new}
        return old if slots == old else dict(sorted(slots.items(), reverse=True)) if kept else slots
    return _as_spelt(name, new, old, unstated)


def _is_part(name: str, new: Any, old: Any) -> bool:
    return set(new) <= set(old) if name == "issns" else name == "pages" and old.startswith(f"{new}-")


def _is_cut(new: Any, old: Any) -> bool:
    if isinstance(new, dict):
        return all(_is_cut(value, old.get(slot, "")) for slot, value in new.items())
    return _letters(old).replace("0", "").startswith(_letters(new).replace("0", ""))


def _letters(value: Any) -> str:
    if isinstance(value, Struct):
        value = astuple(value)[0]
    parts = map(_letters, value) if isinstance(value, list) else filter(str.isalnum, str(value or ""))
    return "".join(parts)


def _as_spelt(name: str, new: Any, old: Any, unstated: Collection[str]) -> Any:
    if "spelling" not in unstated or not (new and old):
        return new
    if name in _NUMBERS:
        return old if old.lstrip("0") == new else new
    if name in _NAME_LISTS:
        is_unparted = len(new) == 1 < len(old) and _letters(new) == _letters(old)
        return old if is_unparted or _lost_characters("\n".join(new), "\n".join(old)) else new
    return old if name in _TEXTS and _lost_characters(new, old) else new


def _lost_characters(new: str, old: str) -> bool:
    """Return whether `new` is `old` with question marks for characters that Shift_JIS lacks."""
    pairs = zip(new, old, strict=False)
    return len(new) == len(old) and all(a == b or (a == "?" and not b.encode("cp932", "ignore")) for a, b in pairs)


def _filled_work(new: Work, old: Work, typed: set[str] | None) -> Work:
    work, unstated = _filled(new, old), new.unstated
    is_fallback = "date.main" in unstated and "date.main" not in old.unstated
    if (is_fallback and old.date not in ("", old.event_start, old.event_end)) or (
        "date.day" in unstated and new.date == f"{old.date}-01"
    ):
        work.date = old.date
    for name in ("event_start", "event_end") if "date.day" in unstated else ():
        if getattr(new, name) == f"{getattr(old, name)}-01":
            setattr(work, name, getattr(old, name))
    for name in ("projects", "outputs"):
        if name in old.unstated and "links" not in unstated:  # This form gave the links before, so it can carry them.
            setattr(work, name, getattr(new, name))
    if "links" in unstated:
        work.links = _filled_links(new, old, typed)
    if "dois.linked" in unstated and work.dois != old.dois:
        given = {doi.lower() for doi in work.dois}
        is_known = typed is not None or not given
        linked = [doi for doi in old.dois if is_known and doi not in (typed or ()) and doi.lower() not in given]
        work.dois = [*work.dois, *linked]
    if old.grants and (parts := [name[6:] for name in unstated if name.startswith("grant.")]):
        grant = _filled(next(iter(new.grants), Grant()), old.grants[0], [*parts, *{"spelling"} & set(unstated)])
        work.grants = [replace(grant, start=work.date)] if grant != Grant() else []
    if replace(work, findings=old.findings, unstated=old.unstated) == old:
        work.findings = [each for each in work.findings if each.code not in _ABOUT_THE_FORM or each in old.findings]
    return work


def _entry(link: Link) -> object:
    """Return what two addresses of one entry in a database share: the host, and the number at the end."""
    found = re.fullmatch(r"https?://([^/]+)/.*[/=]([0-9]{8,})/?", link.url) if link.role == "record" else None
    return found.groups() if found else link.url


def _filled_links(new: Work, old: Work, typed: set[str] | None) -> list[Link]:
    """Where the earlier version's `raw` is not kept, every link to a page is taken to have been typed in."""
    known = {link.url for link in old.links}
    entries = {_entry(link): link.url for link in old.links}
    given = {link.url if link.url in known else entries.get(_entry(link), link.url) for link in new.links}
    if "links.end" in new.unstated:
        given = {next((url for url in sorted(known) if url.startswith(each)), each) for each in given}
    if "links.typed" in new.unstated and given <= known:
        return old.links
    if typed is None:
        typed = {link.url for link in old.links if link.role == "page" and not re.search(_OF_DATABASES, link.url)}
    kept = [link for link in old.links if link.url in given or link.url not in typed]
    added = [link for link in new.links if link.url in given - known]
    return new.links if {link.url for link in (*kept, *added)} == given and added else [*kept, *added]
