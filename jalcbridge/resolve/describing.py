"""What JaLC is told of a work that should have a DOI, apart from its relations."""

from msgspec.structs import replace

from jalcbridge.authority.organisations import Organisations
from jalcbridge.catalogue.copies.merge import names_someone
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.catalogue.people.directory import Directory
from jalcbridge.formats.jalc.content import ContentBuilder
from jalcbridge.model.decisions import Corrections
from jalcbridge.model.findings import Finding, Outcome, finding
from jalcbridge.model.work import Person, Work
from jalcbridge.resolve import correcting, policy
from jalcbridge.resolve.affiliations import AffiliationResolver
from jalcbridge.resolve.creator_union import union
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.resolve.draft import Draft
from jalcbridge.resolve.funding import funds
from jalcbridge.settings import Settings
from jalcbridge.text import web_url

_COPIES_THAT_ENRICH = 30


class Describer:
    """Its `steps` are taken in order, and leave a draft's record ready or blocked."""

    def __init__(
        self,
        settings: Settings,
        corrections: Corrections,
        resolver: CreatorResolver,
        directory: Directory,
        organisations: Organisations,
    ) -> None:
        self._settings, self._corrections, self._resolver = settings, corrections, resolver
        self._organisations = organisations
        self._affiliations = AffiliationResolver(organisations, directory)
        self._builder = ContentBuilder(settings.publisher, self._affiliations.to_jalc)
        self._urls = LandingUrls(settings)
        self.steps = (self._name_creators, self._place_creators, self._build, self._add_cautions)

    def _name_creators(self, draft: Draft) -> None:
        work = draft.work
        if draft.correction.creators is not None:
            # With no researcher to look up, nobody gets back an affiliation that staff took away.
            work.creators = [replace(person, researcher="") for person in draft.correction.creators]
            return
        work.creators, doubts = self._creators(work, draft.copies)
        if self._corrections.names:
            work.creators, doubts = correcting.renamed(work.creators, doubts, self._corrections.names)
        work.findings += doubts

    def _creators(self, work: Work, copies: list[Work]) -> tuple[list[Person], list[Finding]]:
        """The fullest list of any copy, with the identifiers and spellings that the others add."""
        if len(copies) == 1:
            return self._resolver.resolve(work)
        named = [copy for copy in copies if names_someone(copy)][:_COPIES_THAT_ENRICH] or copies[:1]
        # A role is that of a copy's own owner, so it does not hold for all the owners together.
        shared = [
            replace(copy, owners=work.owners, owner_role=copy.owner_role if copy.owners == work.owners else "")
            for copy in named
        ]
        lists = [self._resolver.resolve(copy) for copy in shared]
        people, doubts = lists[0] if named[0].creators else max(lists, key=lambda resolved: len(resolved[0]))
        guesses = [each for _, findings in lists for each in findings if each.needs_approval and each not in doubts]
        doubts = [*doubts, *dict.fromkeys(guesses)]  # An identifier that another copy brings keeps its caution.
        with_roles = [self._resolver.resolve(copy)[0] for copy in copies[:_COPIES_THAT_ENRICH] if copy.owner_role]
        for others in (*(others for others, _ in lists if others is not people), *with_roles):
            people = union(people, others)
        return people, doubts

    def _place_creators(self, draft: Draft) -> None:
        work = draft.work
        work.creators, notes = self._affiliations.resolve(work.creators, work.date)
        work.findings += notes

    def _build(self, draft: Draft) -> None:
        record, work, standing, given_url = draft.record, draft.work, draft.standing, draft.correction.url
        funding, notes = funds(work.grants, self._organisations) if work.grants else ((), [])
        url = (web_url(given_url) or given_url) if given_url else self._urls.url(work.key, standing.doi)
        if unreadable := self._corrections.blocked:
            work.findings += [error for key in record.keys for error in unreadable.get(key, ())]
        if standing.holder:
            work.findings.append(finding("doi-taken", "doi", doi=standing.doi, key=standing.holder))
        built = self._builder.build(work, standing.doi, url, funding)
        warnings = [each for each in (*work.findings, *notes) if each.severity != "error"]
        if isinstance(built, list):
            record.outcome, record.findings = Outcome.BLOCKED, built + warnings
        else:
            record.outcome, record.doi, record.content, record.findings = Outcome.READY, standing.doi, built, warnings

    def _add_cautions(self, draft: Draft) -> None:
        if draft.record.content:
            is_here = self._affiliations.is_here
            draft.record.findings += policy.cautions(draft.work, draft.correction, self._settings, is_here)
