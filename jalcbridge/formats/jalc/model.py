"""JaLC's general-data record, element for element. The numbers are the rows of the manual's table (v1.36).

Whatever can be built is valid: a wrong value raises pydantic's `ValidationError`. Lengths are in `limits`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from jalcbridge.formats.jalc import limits, rules
from jalcbridge.formats.jalc.fields import half_width, matching, one_of, text
from jalcbridge.formats.jalc.vocabulary import COUNTRY_CODES, LANGUAGE_CODES
from jalcbridge.messages import say
from jalcbridge.model.relations import RELATIONS, relation_type_problem

Language = Annotated[str, one_of(LANGUAGE_CODES, "a two-letter ISO 639-1 code, such as ja or en")]
_AsciiIdentifier = Annotated[str, half_width(limits.MAX_IDENTIFIER)]
_AffiliationSequence = Annotated[int, Field(ge=1, le=99_999)]
_sequence, _lang = attrgetter("sequence"), attrgetter("lang")


class _Element(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class RuleError(ValueError):
    """A value breaks the rule that is worded under `problem` in `locale/model.toml`."""

    def __init__(self, problem: str) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return say(f"model.{self.problem}", "en")


def _refuse(problem: str) -> None:
    if problem:
        raise RuleError(problem)


class _InLanguage(_Element):
    lang: Language | None = None


class _Identifier(_Element):
    value: str
    type: str | None = None

    @model_validator(mode="after")
    def _fits_its_scheme(self) -> Self:
        _refuse(rules.identifier_problem(self.type, self.value))
        return self


_Translated = TypeVar("_Translated", bound=Sequence[_InLanguage])
_Numbered = TypeVar("_Numbered", "Creator", "CreatorAffiliation")


def _one_a_language(forms: _Translated) -> _Translated:
    if len(forms) > 1:
        for _, problem in rules.language_problems([*map(_lang, forms)]):
            _refuse(problem)
    return forms


def _one_a_language_in_each_institution(names: Iterable[tuple[int, _InLanguage]]) -> None:
    institutions = defaultdict(list)
    for sequence, name in names:
        institutions[sequence].append(name)
    for forms in institutions.values():
        _one_a_language(forms)


def _without_implied_sequences(items: tuple[_Numbered, ...]) -> tuple[_Numbered, ...]:
    """So that two records with the same XML are equal."""
    return tuple(
        item.model_copy(update={"sequence": None}) if item.sequence == place else item
        for place, item in enumerate(items, 1)
    )


class Title(_InLanguage):
    """Rows 14-17."""

    title: Annotated[str, text(limits.MAX_TITLE)]
    subtitle: Annotated[str, text(limits.MAX_TITLE)] | None = None


class CreatorName(_InLanguage):
    """Rows 22-27. A group's name, or an undivided one, goes whole in `first_name`."""

    first_name: Annotated[str, text(limits.MAX_NAME)]
    last_name: Annotated[str, text(limits.MAX_NAME)] | None = None
    prefix: Annotated[str, text(limits.MAX_HONORIFIC)] | None = None
    suffix: Annotated[str, text(limits.MAX_HONORIFIC)] | None = None


class LocalName(_InLanguage):
    """Rows 31-32: an institution's name in one language."""

    name: Annotated[str, text(limits.MAX_AFFILIATION)]


class AffiliationIdentifier(_Identifier):
    """Rows 33-35."""

    value: _AsciiIdentifier
    type: _AsciiIdentifier | None = None
    scheme_uri: _AsciiIdentifier | None = None


class CreatorAffiliation(_Element):
    """Rows 29-35. With no `sequence`, its place in the list is written. Two that share one are one institution."""

    names: Annotated[tuple[LocalName, ...], Field(min_length=1), AfterValidator(_one_a_language)]
    identifiers: tuple[AffiliationIdentifier, ...] = ()
    sequence: _AffiliationSequence | None = None


class LegacyAffiliation(LocalName):
    """Rows 37-39, which JaLC keeps for older files."""

    sequence: _AffiliationSequence


class ResearcherId(_Identifier):
    """Rows 41-42. An ORCID is written in full: `https://orcid.org/…`."""

    value: Annotated[str, text(limits.MAX_IDENTIFIER)]
    type: Annotated[str, text(limits.MAX_IDENTIFIER)]


def _affiliations(items: tuple[CreatorAffiliation, ...]) -> tuple[CreatorAffiliation, ...]:
    if not any(map(_sequence, items)):
        return items
    _one_a_language_in_each_institution(
        (item.sequence or place, name) for place, item in enumerate(items, 1) for name in item.names
    )
    return _without_implied_sequences(items)


def _legacy_affiliations(items: tuple[LegacyAffiliation, ...]) -> tuple[LegacyAffiliation, ...]:
    _one_a_language_in_each_institution((item.sequence, item) for item in items)
    return items


class Creator(_Element):
    """Rows 19-42. With no `sequence`, its place in the list is written."""

    names: Annotated[tuple[CreatorName, ...], Field(min_length=1), AfterValidator(_one_a_language)]
    type: Literal["person", "institute"] | None = None
    affiliations: Annotated[tuple[CreatorAffiliation, ...], AfterValidator(_affiliations)] = ()
    legacy_affiliations: Annotated[tuple[LegacyAffiliation, ...], AfterValidator(_legacy_affiliations)] = ()
    researcher_ids: tuple[ResearcherId, ...] = ()
    sequence: Annotated[int, Field(ge=1, le=999_999)] | None = None


def _creators(items: tuple[Creator, ...]) -> tuple[Creator, ...]:
    if not any(map(_sequence, items)):
        return items
    sequences = {item.sequence or place for place, item in enumerate(items, 1)}
    if len(sequences) < len(items) or 1 not in sequences:
        _refuse("creator-sequences")
    return _without_implied_sequences(items)


class PublicationDate(_Element):
    """Rows 43-46."""

    year: Annotated[int, Field(ge=rules.FIRST_YEAR, le=9999)]
    month: Annotated[int, Field(ge=1, le=12)] | None = None
    day: Annotated[int, Field(ge=1, le=31)] | None = None

    @model_validator(mode="after")
    def _is_real(self) -> Self:
        _refuse(rules.date_problem(self.year, self.month, self.day))
        return self


class Publisher(_InLanguage):
    """Rows 47-50."""

    name: Annotated[str, text(limits.MAX_PUBLISHER)]
    location: Annotated[str, one_of(COUNTRY_CODES, "an ISO 3166-1 alpha-3 code, such as JPN")] | None = None


class Edition(_Element):
    """Rows 51-54."""

    variation: Annotated[str, text(limits.MAX_EDITION)] | None = None
    version: Annotated[str, text(limits.MAX_EDITION)] | None = None
    format: Annotated[str, half_width(limits.MAX_EDITION)] | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.variation or self.version or self.format):
            _refuse("edition-empty")
        return self


class RelatedContent(_Element):
    """Rows 56-58."""

    value: Annotated[str, half_width(limits.MAX_RELATED)]
    type: Literal["DOI", "URL", "ISBN"]
    relation: Annotated[str, one_of(RELATIONS, "one of the relations in mappings/relations.csv")]

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        _refuse(rules.related_problem(self.type, self.value) or relation_type_problem(self.relation, self.type))
        return self


class AlternateIdentifier(_Element):
    """Rows 59-60."""

    value: Annotated[str, text(limits.MAX_ALTERNATE_IDENTIFIER)]
    type: Annotated[str, text(limits.MAX_ALTERNATE_IDENTIFIER)]


class FunderIdentifier(_Identifier):
    """Rows 66-67."""

    value: _AsciiIdentifier
    type: _AsciiIdentifier | None = None


class AwardNumber(_Identifier):
    """Rows 69-72."""

    value: Annotated[str, text(limits.MAX_AWARD_NUMBER)]
    type: _AsciiIdentifier | None = None


class Fund(_InLanguage):
    """Rows 63-72. Each award group holds the numbers of one grant."""

    name: Annotated[str, text(limits.MAX_FUNDER)]
    identifiers: tuple[FunderIdentifier, ...] = ()
    award_groups: tuple[Annotated[tuple[AwardNumber, ...], Field(min_length=1)], ...] = ()
    legacy_award_number: AwardNumber | None = None


class Content(_Element):
    """Rows 9-73: all that JaLC is told of one DOI."""

    doi: Annotated[str, matching(rules.DOI_PATTERN, limits.MAX_DOI)]
    url: Annotated[str, matching(rules.URL_PATTERN, limits.MAX_URL)]
    titles: Annotated[tuple[Title, ...], Field(min_length=1), AfterValidator(_one_a_language)]
    creators: Annotated[tuple[Creator, ...], AfterValidator(_creators)] = ()
    publication_date: PublicationDate
    publisher: Publisher
    edition: Edition | None = None
    relations: tuple[RelatedContent, ...] = ()
    alternate_identifier: AlternateIdentifier | None = None
    content_language: Language | None = None
    funds: tuple[Fund, ...] = ()
    multiple_resolution_priority: Annotated[int, Field(ge=1, le=999)] | None = None
