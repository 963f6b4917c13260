"""One researchmap record, whatever form it came in, and what becomes of it."""

from datetime import UTC, datetime

from msgspec import Struct

from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.work import Item, Omitted
from jalcbridge.sources.options import Options
from jalcbridge.sources.researchmap.keys import content_key, digest_key, key_of
from jalcbridge.sources.researchmap.mapping import PROFILE, record_types
from jalcbridge.sources.researchmap.people import post_of, researcher_of
from jalcbridge.sources.researchmap.values import Json, Visibility, string, visibility
from jalcbridge.sources.researchmap.works import public_fields, work_of
from jalcbridge.sources.researchmap.writable import is_intact


class Record(Struct, gc=False):
    type: str
    id: object
    user: object
    """The member's id or, in an import file, their permalink."""
    fields: Json
    """Named and shaped as in JSON."""
    origin: str
    action: str = "insert"
    findings: tuple[Finding, ...] = ()
    is_export: bool = False
    """It came in a form that has every field: a line of a JSON Lines export, or an item from the API."""


def items_of(record: Record, options: Options) -> list[Item]:
    """Exactly one `Work` or `Omitted`, after any profile or post."""
    if record.type not in record_types():
        return [Omitted(record.origin, finding("type-unknown.researchmap", origin=record.origin))]
    kind = record_types()[record.type].kind
    owner = key_of(PROFILE, record.user)
    key = key_of(record.type, record.id) or (owner if kind == "profile" else "")
    shown = visibility(record.fields.get("display"))
    if shown == "missing" and (options.assume_public or kind == "profile"):
        shown = "public"
    if shown == "private":
        return [Omitted(key or _stand_in_key(record), finding("not-public"))]
    if record.action == "delete":
        return [Omitted(key or record.origin, finding("excluded.deleted"))]
    if record.action == "update":
        return [Omitted(record.origin, finding("not-a-work.update", origin=record.origin))]
    if kind != "work":
        return _background(record, kind, key, owner, shown)
    if shown != "public":
        unknown = finding(f"visibility-unknown.{shown}", "visibility", origin=record.origin)
        return [Omitted(key or _stand_in_key(record), unknown)]
    return [_work(record, key, owner, options)]


def _work(record: Record, key: str, owner: str, options: Options) -> Item:
    work = work_of(record.type, record.fields)
    work.origin = record.origin
    work.findings += record.findings
    if owner:
        work.owners = [owner]
    if "rm:modified" in record.fields:
        work.modified = _instant(string(record.fields["rm:modified"]))
    if options.keep_raw:
        work.raw = public_fields(record.type, record.fields)
        work.raw_is_complete = bool(record.is_export and owner and is_intact(record.fields, work.raw))
    work.key = key or content_key(work)
    if not key:
        work.findings.append(finding("key-from-content.researchmap", "key"))
    return work


def _instant(written: str) -> str:
    """In researchmap's own form, so that versions of a record can be compared as text."""
    try:
        moment = datetime.fromisoformat(written)
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat()[:19] + "Z"
    except (ValueError, OverflowError):
        return ""


def _background(record: Record, kind: str, key: str, owner: str, shown: Visibility) -> list[Item]:
    skipped = Omitted(key or _stand_in_key(record), finding("not-a-work.researchmap", type=record.type))
    if kind == "profile" and shown == "public":
        return [researcher_of(skipped.key, record.fields), skipped]
    if kind == "career" and shown == "public" and (post := post_of(owner, record.fields)):
        return [post, skipped]
    return [skipped]


def _stand_in_key(record: Record) -> str:
    """A work keeps the key it would have if it were public, so that one made private is known again."""
    if record_types()[record.type].kind != "work":
        return digest_key(record.type, [record.origin])
    work = work_of(record.type, record.fields)
    work.owners = [owner] if (owner := key_of(PROFILE, record.user)) else []
    return content_key(work)
