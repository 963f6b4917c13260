"""The checks before a production deposit. For a rehearsal they find nothing, and contact nobody."""

from collections.abc import Collection, Iterator

from jalcbridge.errors import ServiceError, SettingsError
from jalcbridge.formats.jalc.model import Content
from jalcbridge.model.destination import Destination
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.model.record import Record
from jalcbridge.register import crossref, placeholders
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.jalc.public import GENERAL_DATA, PublicApi
from jalcbridge.register.landing import UNREACHABLE, landing_page_fault, may_visit
from jalcbridge.settings import Settings, require_direct
from jalcbridge.sources.keys import type_of

OUTAGES = (UNREACHABLE, "crossref-unanswered")
"""The findings that speak of a server, and not of the record."""

_MAY_BE_AT_CROSSREF = ("published_papers", "misc", "books_etc")


def refuse_placeholders(settings: Settings, destination: Destination) -> None:
    """Raises `SettingsError`. It needs no network, so call it before anything else."""
    require_direct(settings)
    if not destination.is_production:
        return
    if found := placeholders.placeholder_settings(settings):
        raise SettingsError("preflight.placeholders", settings=", ".join(found))


class Preflight:
    """`approve` names the checks that staff have waived, by finding code.

    Approving a record waives none of them: staff could not have seen these findings when they approved it.
    """

    def __init__(self, lookup: Lookup, *, approve: Collection[str] = (), mailto: str = "") -> None:
        self._lookup = lookup
        self._api = PublicApi(lookup)
        self._approve = approve
        self._mailto = mailto
        self._checked_sites: set[tuple[str, str]] = set()

    def check_site(self, prefix: str, site_id: str) -> None:
        """Raises `SettingsError` unless JaLC lists the prefix under this site, and `ServiceError` if it can't say."""
        if not self._lookup.destination.is_production or (prefix, site_id) in self._checked_sites:
            return
        if placeholders.is_placeholder_prefix(prefix) or placeholders.is_placeholder_site_id(site_id):
            raise SettingsError("preflight.placeholders", settings=f"prefix = {prefix}, site_id = {site_id}")
        listed = self._api.site_ids(prefix)
        if not listed and "prefix-unlisted" not in self._approve:
            raise SettingsError("preflight.prefix-unlisted", prefix=prefix)
        if listed and site_id not in listed:
            raise SettingsError("preflight.other-site", prefix=prefix, site_id=site_id, listed=", ".join(listed))
        self._checked_sites.add((prefix, site_id))

    def findings(self, record: Record, *, is_new: bool, adopt: bool = False, registered_url: str = "") -> list[Finding]:
        """What speaks against sending a ready record; an `error` blocks it.

        `is_new`: the ledger has no sign that JaLC has this DOI. `adopt`: staff mean to take it over if JaLC has.
        The page at `registered_url` is not asked for: if it is down, holding back an update would mend nothing.
        Raises `ServiceError` if it can't be told whether the DOI is taken, since then no new record is safe.
        """
        content = record.content
        if content is None or not self._lookup.destination.is_production:
            return []
        if found := list(self._placeholders(content)):
            return found
        checks_page = "landing-page" not in self._approve and content.url != registered_url
        if checks_page and (fault := landing_page_fault(self._lookup, content.url)):
            found.append(fault)
        if is_new and (taken := self._taken(content.doi, adopt=adopt)):
            found.append(taken)
        elif is_new and _may_be_at_crossref(record, content) and (known := self._at_crossref(content)):
            found.append(known)
        return found

    def _placeholders(self, content: Content) -> Iterator[Finding]:
        """A correction or ready-made XML may hold one, whatever the settings."""
        refused = {} if may_visit(self._lookup, content.url) else {"url": content.url}
        for field, value in (refused | dict(placeholders.placeholder_values(content))).items():
            yield finding("placeholder", field, value=value)

    def _taken(self, doi: str, *, adopt: bool) -> Finding | None:
        """The resolver is asked too, since the public API may lag behind it."""
        record = self._api.record(doi)
        if record and record.content_type not in ("", GENERAL_DATA):
            return finding("doi-at-jalc.other-class", "doi", doi=doi, content_type=record.content_type)
        holder = " / ".join(record.titles) if record else self._api.landing_url(doi)
        if holder is None:
            return None
        return finding("doi-adopted" if adopt else "doi-at-jalc", "doi", doi=doi, holder=holder)

    def _at_crossref(self, content: Content) -> Finding | None:
        if "crossref-doi" in self._approve:
            return None
        try:
            match = crossref.find_doi(self._lookup, content, self._mailto)
        except ServiceError as error:
            return finding("crossref-unanswered", "doi", cause=error.params.get("cause", "-"))
        return match and finding("crossref-doi", "doi", doi=match.doi, title=match.title)


def _may_be_at_crossref(record: Record, content: Content) -> bool:
    """A manuscript is known to have a published version, and may have a DOI of its own."""
    if any(related.relation == "isManuscriptOf" for related in content.relations):
        return False
    if record.work:
        return record.work.type in _MAY_BE_AT_CROSSREF
    return not record.key.startswith(OWN_KEY) and type_of(record.key) in (*_MAY_BE_AT_CROSSREF, "others", "")
