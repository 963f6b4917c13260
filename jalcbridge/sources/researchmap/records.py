"""One researchmap record, whatever form it came in, and what becomes of it."""

from datetime import UTC, datetime

from msgspec import Struct
from msgspec.structs import replace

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
    unstated: tuple[str, ...] = ()
    """The fields of a `Work` or `Researcher` that its form can't carry."""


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
        return [_omitted(record, key, owner, finding("not-public"))]
    if record.action == "delete":
        return [Omitted(key or record.origin, finding("excluded.deleted"), bool(key), owner)]
    if record.action == "update":
        return [Omitted(record.origin, finding("not-a-work.update", origin=record.origin))]
    if record.action == "unchanged" and key:
        return [Omitted(key, finding("left-out-as-unchanged"), True, owner, _modified(record))]
    if kind != "work":
        return _background(record, kind, key, owner, shown)
    if shown != "public":
        unknown = finding(f"visibility-unknown.{shown}", "visibility", origin=record.origin)
        return [_omitted(record, key, owner, unknown)]
    return [_work(record, key, owner, options)]


def _work(record: Record, key: str, owner: str, options: Options) -> Item:
    work = work_of(record.type, record.fields)
    work.origin = record.origin
    work.findings += record.findings
    if owner:
        work.owners = [owner]
    work.unstated = record.unstated if owner else (*record.unstated, "owners")
    if "rm:modified" in record.fields:
        work.modified = _modified(record)
    if options.keep_raw:
        work.raw = public_fields(record.type, record.fields)
        work.raw_is_complete = bool(record.is_export and owner and is_intact(record.fields, work.raw))
    work.key = key or content_key(work)
    if not key:
        work.findings.append(finding("key-from-content.researchmap", "key"))
    return work


def _modified(record: Record) -> str:
    """Return when it was last changed, in researchmap's own form, so that versions can be compared as text."""
    try:
        moment = datetime.fromisoformat(string(record.fields.get("rm:modified")))
        return (moment.astimezone(UTC) if moment.tzinfo else moment).isoformat()[:19] + "Z"
    except (ValueError, OverflowError):
        return ""


def _background(record: Record, kind: str, key: str, owner: str, shown: Visibility) -> list[Item]:
    skipped = _omitted(record, key, owner, finding("not-a-work.researchmap", type=record.type))
    if kind == "profile" and shown == "public":
        profile = researcher_of(skipped.key, record.fields)
        return [replace(profile, modified=skipped.modified, unstated=record.unstated), skipped]
    if kind == "career" and shown == "public" and (post := post_of(owner, record.fields, record.type)):
        return [replace(post, key=skipped.key, modified=skipped.modified, unstated=record.unstated), skipped]
    return [skipped]


def _omitted(record: Record, key: str, owner: str, reason: Finding) -> Omitted:
    """Return a record that is left out.

    A work or career with no ID keeps the key it would have if it were public, so that it is known again.
    """
    kind = record_types()[record.type].kind
    if not key and kind == "work":
        work = work_of(record.type, record.fields)
        work.owners = [owner] if owner else []
        key = content_key(work)
    elif not key and kind == "career" and (post := post_of(owner, record.fields, record.type)):
        key = digest_key(record.type, [owner, *post.affiliation.names.values(), post.start, *post.job.values()])
    return Omitted(key or digest_key(record.type, [record.origin]), reason, bool(key), owner, _modified(record))
