"""Creators, funding and relations as the text of one cell: an item a line, and `|` between an item's parts."""

import re
from collections.abc import Iterator
from unicodedata import normalize

from jalcbridge.authority.identifiers import normalize_doi, normalize_isbn, normalize_orcid, normalize_ror
from jalcbridge.model.decisions import Relation
from jalcbridge.model.relations import normalize_relation, relation_type_problem
from jalcbridge.model.work import Affiliation, Grant, Name, Person, Text
from jalcbridge.text import labelled, language_of, plain, web_url

_FAMILY_FIRST = ("ja", "zh", "ko")
_OTHER_ID = re.compile(r"(researchmap|erad|jglobal) ?: ?([-\w.]+)", re.IGNORECASE | re.ASCII)
_NUMBER_OR_LIST = re.compile(r"[0-9]{4}|[0-9]{2}[A-Z]+[0-9]+|[A-Z]-[0-9]|[、\t]|[一-鿿][,/]")
_JOINED_NAMES = re.compile(r"[、@＠&＆]|\s(?:and|und|et)\s|[一-鿿々]{2}\s*[・･]\s*[一-鿿々]{2}")
_KANJI_WORDS = re.compile(r"[一-鿿々][一-鿿々ぁ-ゖ]*(?:\s+[一-鿿々ぁ-ゖ]+)*")


class CellError(ValueError):
    """A cell that can't be read. `kind` names the finding that says how to write it."""

    def __init__(self, kind: str, text: str) -> None:
        super().__init__(kind, text)
        self.kind = kind
        self.text = text


def parse_creators(cell: str) -> list[Person]:
    """`山田 太郎 | Yamada, Taro | 0000-0002-1825-0097 | @見本大学`, or `[見本研究会]` for a group."""
    return [_person(item) for item in _items(cell, "[\r\n;；]")]


def format_creators(people: list[Person]) -> str:
    return "\n".join(" | ".join(_person_parts(person)) for person in people)


def parse_grants(cell: str) -> list[Grant]:
    """`funder | number | programme`, and the grant's DOI anywhere after the funder."""
    return [_grant(item) for item in _items(cell, "[\r\n;；]")]


def format_grants(grants: list[Grant]) -> str:
    items = ((_forms(g.funder), g.cited_number or g.number, _forms(g.programme), g.doi) for g in grants)
    return "\n".join(" | ".join(parts).rstrip(" |") for parts in items)


def parse_relations(cell: str) -> list[Relation]:
    """`isPartOf | https://…`. A bare `;` may belong to a link, so it parts two items only before a space."""
    return [_relation(item) for item in _items(cell, r"[\r\n；]|;\s")]


def format_relations(relations: list[Relation]) -> str:
    return "\n".join(f"{item.relation} | {item.value}" for item in relations)


def _items(cell: str, separator: str) -> list[str]:
    if items := [item.strip() for item in re.split(separator, cell) if item.strip()]:
        return items
    raise CellError("text", cell)


def _parts(item: str) -> list[str]:
    return [plain(part) for part in re.split("[|｜]", item)]


def _forms(text: Text) -> str:
    return " = ".join(value for _, value in sorted(text.items(), reverse=True))


def _split_forms(part: str) -> list[str]:
    return [form.strip() for form in re.split(r"\s[=＝]\s", part) if form.strip()]


def _by_language(forms: list[str], kind: str, item: str) -> Text:
    text: Text = {}
    for form in forms:
        text |= labelled({"": form})
    if len(text) < len(forms):
        raise CellError(kind, item)
    return text


def _person(item: str) -> Person:
    person = Person()
    for part in filter(None, _parts(item)):
        narrow = normalize("NFKC", part)
        if narrow.startswith("@"):
            person.affiliations.append(_affiliation(part[1:], item))
        elif other := _OTHER_ID.fullmatch(narrow):
            _add_id(person, other[1].lower(), other[2], item)
        elif re.search(r"orcid\.org|[0-9]{4}-[0-9]{4}|^[-0-9Xx]{8,}$", narrow):
            if not (orcid := normalize_orcid(narrow)):
                raise CellError("orcid", part)
            _add_id(person, "orcid", orcid, item)
        else:
            _add_name(person, part, item)
    if not person.names:
        raise CellError("creators", item)
    return person


def _add_id(person: Person, scheme: str, value: str, item: str) -> None:
    if person.ids.setdefault(scheme, value) != value:
        raise CellError("creators", item)


def _add_name(person: Person, part: str, item: str) -> None:
    language = language_of(part)
    if group := re.fullmatch(r"[\[［]\s*(\S.*?)\s*[\]］]", part):
        person.is_group = True
        name = Name("", group[1])
    else:
        name = _name(part, language, item)
    if language in person.names:
        raise CellError("creators", item)
    person.names[language] = name


def _name(part: str, language: str, item: str) -> Name:
    """Parse a name. A Latin one with no comma stays whole: its order is not guessed."""
    halves = [half.strip() for half in re.split("[,，/／]", part)]
    if len(halves) == 1 and language in _FAMILY_FIRST and len(words := part.split()) == 2:
        halves = words
    is_list = len(halves) == 2 and not re.search("[/／]", part) and _may_be_two_people(*halves)
    if len(halves) > 2 or not all(halves) or is_list or _is_several(part, halves):
        raise CellError("creators", item)
    return Name(*halves) if len(halves) == 2 else Name("", part)


def _is_several(part: str, halves: list[str]) -> bool:
    """Return whether it has more words or kanji than one person's name has."""
    if _JOINED_NAMES.search(part):
        return True
    if not all(map(_KANJI_WORDS.fullmatch, halves)):
        return len(halves) == 1 and len(part.split()) > 3
    kanji = [len(re.findall("[一-鿿々]", half)) for half in halves]
    return len(" ".join(halves).split()) > 2 or sum(kanji) > (7 if re.search("[/／]", part) else 6)


def _may_be_two_people(family: str, given: str) -> bool:
    """`Jane Doe, John Roe` looks just like `García López, José Luis`, so such a name must be parted with `/`."""
    return all(re.search(r"\s|^[一-鿿々]{4,}$", half) for half in (family, given))


def _affiliation(part: str, item: str) -> Affiliation:
    names, ror = [], ""
    for form in _split_forms(part):
        if "ror.org" not in form and not re.fullmatch("0[0-9a-z]{8}", form):
            names.append(form)
        elif not (ror := normalize_ror(form) or ""):
            raise CellError("ror", form)
    if not names:
        raise CellError("creators", item)
    return Affiliation(_by_language(names, "creators", item), ror)


def _person_parts(person: Person) -> Iterator[str]:
    for language, name in person.names.items():
        if language != "ja-Kana":
            separator = " / " if _may_be_two_people(name.family, name.given) else ", "
            written = separator.join(filter(None, (name.family, name.given)))
            yield f"[{written}]" if person.is_group else written
    for scheme, value in sorted(person.ids.items()):
        yield value if scheme == "orcid" else f"{scheme}:{value}"
    for place in person.affiliations:
        yield "@" + " = ".join(filter(None, (_forms(place.names), place.ror and f"https://ror.org/{place.ror}")))


def _grant(item: str) -> Grant:
    funder, *rest = _parts(item)
    dois = [doi for part in rest if (doi := normalize_doi(part))]
    number, programme, *extra = [*(part for part in rest if not normalize_doi(part)), "", ""]
    has_number_in_name = not rest and _NUMBER_OR_LIST.search(normalize("NFKC", item))
    if not funder or has_number_in_name or any(extra) or len(dois) > 1:
        raise CellError("funding", item)
    return Grant(
        funder=_by_language(_split_forms(funder), "funding", item),
        programme=_by_language(_split_forms(programme), "funding", item),
        number=number,
        doi=next(iter(dois), ""),
    )


def _relation(item: str) -> Relation:
    written, target = [*re.split(r"[\s|｜]+", item, maxsplit=1), ""][:2]
    relation = normalize_relation(normalize("NFKC", written).rstrip(":"))
    if relation and (doi := normalize_doi(target)) and not relation_type_problem(relation, "DOI"):
        return Relation(relation, "DOI", doi)
    if relation and (isbn := normalize_isbn(target)) and not relation_type_problem(relation, "ISBN"):
        return Relation(relation, "ISBN", isbn)
    if relation and (url := web_url(target)):
        return Relation(relation, "URL", url)
    raise CellError("relations", item)
