"""The rules that the schema leaves out, applied to one record, whether or not it passed the schema."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from difflib import get_close_matches

from lxml.etree import _Element as Element

from jalcbridge.authority.identifiers import normalize_orcid
from jalcbridge.formats.jalc import rules
from jalcbridge.formats.jalc.faults import Problem, problem
from jalcbridge.formats.jalc.vocabulary import COUNTRY_CODES, LANGUAGE_CODES
from jalcbridge.model.relations import RELATIONS, normalize_relation, relation_type_problem

_Found = list[Problem]
_IN_ORDER = [str(place) for place in range(1, 101)]


def rule_problems(content: Element) -> list[Problem]:
    found: _Found = []
    for element in content.iter(*_CHECKS):
        _CHECKS[element.tag](element, found)
    return found


def number(text: str | None) -> int | None:
    """`None` for what the schema has refused as a number."""
    return int(text) if text and len(text) <= 20 and text.isascii() and text.isdigit() else None


def _value(element: Element, code: str, found: _Found) -> None:
    if code:
        found.append(problem(code, element, value=element.text or ""))


def _doi(element: Element, found: _Found) -> None:
    _value(element, rules.doi_problem(element.text or ""), found)


def _url(element: Element, found: _Found) -> None:
    _value(element, rules.url_problem(element.text or ""), found)


def _location(element: Element, found: _Found) -> None:
    _value(element, "" if element.text in COUNTRY_CODES else "country", found)


def _content_language(element: Element, found: _Found) -> None:
    _value(element, "" if element.text in LANGUAGE_CODES else "language", found)


def _identifier(element: Element, found: _Found) -> None:
    value = element.text or ""
    if code := rules.identifier_problem(element.get("type"), value[:400]):
        found.append(problem(code, element, value=value, orcid=normalize_orcid(value)))


def _in_language(element: Element, found: _Found) -> None:
    if (code := element.get("lang")) not in LANGUAGE_CODES and code is not None:
        found.append(problem("language", element, "@lang", value=code))


def _translations(forms: Sequence[Element], found: _Found) -> None:
    if len(forms) == 1:
        _in_language(forms[0], found)
        return
    languages = [form.get("lang") for form in forms]
    if len(LANGUAGE_CODES.intersection(languages)) < len(forms):
        for form in forms:
            _in_language(form, found)
        for place, code in rules.language_problems(languages):
            found.append(problem(code, forms[place], "@lang", tag=forms[place].tag, value=forms[place].get("lang")))


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element if child.tag == tag]


def _titles(element: Element, found: _Found) -> None:
    _translations(_children(element, "titles"), found)


def _creators(element: Element, found: _Found) -> None:
    creators = _children(element, "creator")
    for creator in creators:
        if len(creator) != 1 or creator[0].get("lang") not in LANGUAGE_CODES:  # Most have one name and nothing else.
            _translations(_children(creator, "names"), found)
    sequences = [creator.get("sequence") for creator in creators]
    if sequences == _IN_ORDER[: len(creators)]:
        return
    seen: set[int | None] = set()
    for creator, sequence in zip(creators, map(number, sequences), strict=True):
        if sequence in seen and sequence is not None:
            found.append(problem("creator-sequence", creator, "@sequence", value=sequence))
        seen.add(sequence)
    if 1 not in seen:
        found.append(problem("first-creator", creators[0], "@sequence"))


def _affiliations(element: Element, found: _Found) -> None:
    """Two may share a sequence only as one institution's names in different languages."""
    languages: dict[int, list[str | None]] = {}
    affiliations = _children(element, "affiliation")
    for affiliation in affiliations:
        names = _children(affiliation, "affiliation_name")
        _translations(names, found)
        if len(affiliations) == 1 or (sequence := number(affiliation.get("sequence"))) is None:
            continue
        earlier = languages.get(sequence, [])
        languages[sequence] = earlier + [name.get("lang") for name in names]
        if earlier and rules.language_problems(languages[sequence]):
            found.append(problem("affiliation-sequence", affiliation, "@sequence", value=sequence))


def _legacy_affiliation(element: Element, found: _Found) -> None:
    if (parent := element.getparent()) is None or parent.tag != "creator":
        return
    institutions = defaultdict(list)
    for name in _children(element, "affiliation_name"):
        institutions[number(name.get("sequence"))].append(name)
    for sequence, names in institutions.items():
        if sequence is not None:
            _translations(names, found)


def _date(element: Element, found: _Found) -> None:
    written = {child.tag: child.text or "" for child in element}
    year, month, day = number(written.get("year")), number(written.get("month")), number(written.get("day"))
    if month is None and "month" in written:
        day = None
    if code := rules.date_problem(2000 if year is None else year, month, day):
        found.append(problem(code, element, value="-".join(written.values())))


def _edition(element: Element, found: _Found) -> None:
    if not len(element):
        found.append(problem("edition-empty", element))


def _related(element: Element, found: _Found) -> None:
    kind, relation = element.get("type", ""), element.get("relation")
    _value(element, rules.related_problem(kind, element.text or ""), found)
    if relation is None:
        return
    if relation not in RELATIONS:
        close = normalize_relation(relation) or next(iter(get_close_matches(relation[:60], RELATIONS, 1, 0.85)), "")
        code = "relation-misspelt" if close else "relation"
        found.append(problem(code, element, "@relation", value=relation, suggestion=close))
    elif code := relation_type_problem(relation, kind):
        found.append(problem(code, element, "@type"))


_CHECKS: dict[str, Callable[[Element, _Found], None]] = {
    "doi": _doi,
    "url": _url,
    "title_list": _titles,
    "creator_list": _creators,
    "affiliations": _affiliations,
    "affiliation": _legacy_affiliation,
    "affiliation_identifier": _identifier,
    "id_code": _identifier,
    "publication_date": _date,
    "publisher_name": _in_language,
    "location": _location,
    "edition": _edition,
    "related_content": _related,
    "content_language": _content_language,
    "funder_name": _in_language,
    "funder_identifier": _identifier,
    "award_number": _identifier,
}
