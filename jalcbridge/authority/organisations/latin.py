"""Which organisation a name in Latin letters is. It may stand among departments and an address.

A known name counts only where it is whole (`Tokyo University` is not in `Tokyo University of Science`), agrees with
the address, and, if it could be anywhere (`National Cancer Center`), comes with its place.
"""

from collections.abc import Container, Iterator
from functools import cache

from jalcbridge.authority.organisations.address import Address, Fit, countries, holds, named_countries
from jalcbridge.authority.organisations.keys import latin_key
from jalcbridge.authority.organisations.model import Located, Named, Organisation
from jalcbridge.authority.organisations.phrase import Phrase, Span, parse
from jalcbridge.authority.organisations.table import less_japan
from jalcbridge.resources import mapping_rows

_LONGEST_NAME = 14
_UNIQUE_LENGTH = 5
_KINDS = frozenset({"univ", "inst", "coll", "hosp", "acad", "ctr", "school", "lab", "polytechnic"})
_PARTS = frozenset({"dept", "faculty", "school", "graduate", "division", "library", "libraries", "dipartimento"})
_QUALIFIERS = frozenset(
    {"north", "south", "east", "west", "northern", "southern", "eastern", "western", "central"}
    | {"new", "first", "second", "natl", "state", "federal", "intl", "open", "free", "catholic", "normal", "city"}
)
_SUBJECTS = frozenset({"med", "tech", "agric"})
"""These end a department's name (`Faculty of Medicine`), or begin a university's (`Medical University of`)."""
_COMPANY_FORMS = frozenset({"inc", "ltd", "co", "corp", "corporation", "limited", "gmbh", "ag", "llc", "kk", "plc"})
_UNNUMBERED = frozenset({"JP", "US", "GB", "CA", "AU"})
"""Countries that do not tell the universities of one town apart by number."""


@cache
def _common_words() -> frozenset[str]:
    return frozenset(row["word"] for row in mapping_rows("institution-words.csv"))


@cache
def _only_in_japan() -> frozenset[str]:
    """Return the keys of the names that sound as if they could be anywhere, and that only one body bears."""
    return frozenset(latin_key(row["name"]) for row in mapping_rows("institution-bare-names.csv"))


def match(name: str, named: Named, located: Located, vouched: Container[str]) -> Organisation | None:
    """Of several institutions in one text, the first university, or else the last named.

    `vouched` has the keys of staff's aliases, which need no address to bear them out.
    """
    phrase = parse(name)
    keys = {span: phrase.key(*span) for span in phrase.spans(_LONGEST_NAME)}
    known = named(set(keys.values()))
    bearers = {
        span: candidates
        for span, key in keys.items()
        if key in known and (candidates := [each for each in known[key] if _is_punctuated_alike(phrase, span, each)])
    }
    places = located(set(phrase.place_keys().values()) - _common_words()) if bearers else {}
    found: list[tuple[Organisation, Span]] = []
    for span, candidates in bearers.items():
        if any(other != span and other[0] <= span[0] and span[1] <= other[1] for other in bearers):
            continue
        if _is_place(phrase, span, places):
            continue
        address = Address(phrase, span, places)
        fits = {each: fit for each in candidates if (fit := address.fit(each)) > Fit.ELSEWHERE}
        organisation = next(iter(fits), None) if keys[span] in vouched else _placed(phrase, span, fits)
        if organisation and _starts_whole(phrase, span, organisation) and _ends_whole(phrase, span, organisation):
            found.append((organisation, span))
    if not found:
        return _company(phrase, named)
    universities = [(organisation, span) for organisation, span in found if "univ" in phrase.words[slice(*span)]]
    chosen, span = universities[0] if universities else found[-1]
    if _is_outranked(phrase, span, bool(universities)):
        return None
    return _university_of(chosen, phrase, span, bearers) or chosen


def is_department(rest: str) -> bool:
    """Whether what follows an institution's name in a key is a part of it."""
    return rest.partition(" ")[0] in _PARTS | {"hosp"}


def _is_place(phrase: Phrase, span: Span, places: Container[str]) -> bool:
    """After other words, `Phoenix, United States` is an address, though ROR has a `Phoenix (United States)`."""
    start, end = span
    first = phrase.segment(start)
    return start > 0 and start == first[0] and (phrase.key(*first) in places or (first[1] == start + 1 < end))


def _is_outranked(phrase: Phrase, span: Span, is_university: bool) -> bool:
    """The employer may be another: a hospital or junior college beside a university, a university beside the rest."""
    others = phrase.words[: span[0]] + phrase.words[span[1] :]
    if " junior coll " in f" {' '.join(others)} ":
        return True
    if "hosp" in phrase.words[slice(*span)]:
        return False
    return "hosp" in others if is_university else not {"univ", "hochschule"}.isdisjoint(others)


def _university_of(
    part: Organisation, phrase: Phrase, span: Span, bearers: dict[Span, list[Organisation]]
) -> Organisation | None:
    """`Institute of X, Y University` is the university, whether or not ROR has a record of that whole name."""
    start, end = span
    last = phrase.segment(end - 1)[0]
    if last <= start or "univ" not in phrase.words[last:end] or {"inst", "ctr"}.isdisjoint(phrase.words[start:last]):
        return None
    return next((each for each in bearers.get((last, end), ()) if each.ror in part.parents), None)


def _is_punctuated_alike(phrase: Phrase, span: Span, organisation: Organisation) -> bool:
    """A name runs across a comma only where it has a break of its own (`University of California, Davis`).

    A comma may also stand before the country or the town that ends it (`Imperial College, London`).
    """
    start, end = span
    town = latin_key(organisation.city) if phrase.segment(start)[1] - start > 1 else ""
    inside = {
        at - start
        for at in phrase.breaks
        if start < at < end and phrase.key(at, end) not in countries() and phrase.key(at, end) != town
    }
    if not inside:
        return True
    return any(
        inside <= own.breaks | {place for place, word in own.links.items() if word in ("at", "in", "and")}
        for own in _own_spellings(phrase, span, organisation)
    )


def _own_spellings(phrase: Phrase, span: Span, organisation: Organisation) -> Iterator[Phrase]:
    """The name at `span` as the organisation's record punctuates and links it."""
    return (own for own in map(parse, organisation.all_names) if own.words == phrase.words[slice(*span)])


def _placed(phrase: Phrase, span: Span, fits: dict[Organisation, Fit]) -> Organisation | None:
    """The one organisation of that name that the address bears out."""
    key = phrase.key(*span)
    fits = {each: fit for each, fit in fits.items() if key != latin_key(each.city)}  # Then it is only the address.
    best = max(fits.values(), default=Fit.SILENT)
    likely = [each for each, fit in fits.items() if fit == best]
    if len(likely) > 1:
        # A body that was refounded under its old name has two records, and only a date could say which is meant.
        towns = {each.city for each in likely if each.status == "active" and each.country != "JP"}
        likely = [each for each in likely if each.status == "active" or each.city in towns]
    if len(likely) > 1 and all(each.country == "JP" for each in likely):
        likely = [each for each in likely if latin_key(each.name_en) == key]  # Not the one that once had the name.
    if len(likely) != 1:
        return None
    (found,) = likely
    if _is_closed_abroad(found):
        return None
    if found.name_en.endswith(" System") and not key.endswith(" system"):
        return None  # People write a university system's name, and mean one of its campuses.
    if found.country == "JP" and (needed := _needed_in_japan(phrase, span, found, len(fits) > 1)):
        return found if best >= needed else None
    if _is_slight(phrase, span) and not (best >= Fit.COUNTRY and latin_key(found.name_en).startswith(key)):
        return None
    return found if best >= _needed(phrase, span, found, len(fits) > 1) else None


def _is_closed_abroad(organisation: Organisation) -> bool:
    """The name outlives the body, and ROR gives no date to tell it from its successor by."""
    return organisation.status != "active" and organisation.country != "JP"


def _needed_in_japan(phrase: Phrase, span: Span, organisation: Organisation, has_namesake: bool) -> Fit | None:
    """Return how much of its address a Japanese name must come with, or None where the general rule holds."""
    key, words = phrase.key(*span), phrase.words[slice(*span)]
    if organisation.is_company:
        return None
    if key in _only_in_japan() and not has_namesake:
        return Fit.SILENT
    if len(words) == 1:
        is_acronym = len(key) > 2 and key.upper() in organisation.all_names
        if is_acronym and len(phrase.words) > 1 and phrase.segment(span[0]) == span:
            return Fit.COUNTRY
        return None
    is_shortened = key in map(latin_key, map(less_japan, organisation.all_names))
    if not _common_words().issuperset(words):
        return Fit.COUNTRY if is_shortened and key not in map(latin_key, organisation.all_names) else None
    # A university or centre named later may be the employer, and this a part of it with an everyday name.
    if len(words) < 3 or not _KINDS.isdisjoint(phrase.words[phrase.segment(span[1] - 1)[1] :]):
        return Fit.CITY if is_shortened else None
    if is_shortened or (len(words) < _UNIQUE_LENGTH and len(phrase.words) > span[1]):
        return Fit.COUNTRY if "natl" in words or "univ" in words else Fit.REGION
    return None


def _needed(phrase: Phrase, span: Span, organisation: Organisation, has_namesake: bool) -> Fit:
    """How much of its address a name must come with."""
    key, words = phrase.key(*span), phrase.words[slice(*span)]
    if organisation.city and latin_key(organisation.name_en) == f"{key} {latin_key(organisation.city)}":
        return Fit.CITY  # `University of Maryland` is one of several campuses.
    if organisation.is_company and len(words) == 1 and span[0] > 0:
        return Fit.CITY  # Many are named after a town: `Hitachi`, `Toyota`.
    if len(words) >= _UNIQUE_LENGTH:
        return Fit.SILENT
    if _common_words().issuperset(words):
        after = " ".join(word for word in phrase.words[span[1] :] if not word.isdigit())
        if "natl" in words and after in countries():
            return Fit.COUNTRY
        is_japanese = not has_namesake and organisation.name_ja.endswith("大学") and organisation.country == "JP"
        if is_japanese and "univ" in words and after in ("", "japan"):
            return Fit.SILENT  # `Sophia University`
        return Fit.REGION if "univ" in words and key in _official_keys(organisation) else Fit.CITY
    return Fit.COUNTRY if organisation.country != "JP" and _is_loose_alias(key, organisation) else Fit.SILENT


def _official_keys(organisation: Organisation) -> set[str]:
    return {latin_key(name) for name in organisation.all_names if name not in organisation.aliases}


def _is_loose_alias(key: str, organisation: Organisation) -> bool:
    """A former name may be another's now (`College of New Jersey` was Princeton's), and colleges share short ones."""
    if key not in map(latin_key, organisation.aliases):
        return False
    official, words = _official_keys(organisation), set(key.split())
    shortens_official = words - _common_words() <= {word for each in official for word in each.split()}
    return key not in official and ("coll" in words or not shortens_official)


def _is_slight(phrase: Phrase, span: Span) -> bool:
    """A word or two of a longer text, and no university: it must be the official name, with an address."""
    words = phrase.words[slice(*span)]
    telling = [word for word in words if word not in _COMPANY_FORMS and not word.isdigit()]
    is_short = len(words) <= 2 or len("".join(telling)) <= 3
    return is_short and len(words) < len(phrase.words) and "univ" not in words


def _starts_whole(phrase: Phrase, span: Span, organisation: Organisation) -> bool:
    """With no comma before it, a name must follow a department, not the first word of a longer name."""
    start, end = span
    if start in phrase.breaks or phrase.links.get(start) in ("the", "at"):
        return True
    first, before = phrase.words[start], phrase.words[phrase.segment(start)[0] : start]
    if (before[-1], first) in phrase.hyphens:
        return False
    follows_part = not (_PARTS | _KINDS - {"univ"}).isdisjoint(before)
    if link := phrase.links.get(start):
        is_university = "univ" in phrase.words[start:end]
        return link == "of" and (before[-1] in _PARTS or (is_university and follows_part and before[-1] != "coll"))
    if len(before) == 1 and len(before[0]) == 1:  # A footnote's mark.
        return True
    if not follows_part or end - start == 1 or before[-1] in _QUALIFIERS:
        return False
    if first == "univ" and not _is_linked_alike(phrase, span, organisation):
        return False  # `Oregon Health Sciences University Portland` does not hold `University of Portland`.
    if before[-1] in _SUBJECTS:
        return phrase.links.get(start - 1) in ("of", "and")
    return before[-1] in _common_words() or first not in _common_words()


def _is_linked_alike(phrase: Phrase, span: Span, organisation: Organisation) -> bool:
    return span[0] + 1 in phrase.links or any(1 not in own.links for own in _own_spellings(phrase, span, organisation))


def _ends_whole(phrase: Phrase, span: Span, organisation: Organisation) -> bool:
    """With no comma after it, a name must be followed by a department or its place."""
    end = span[1]
    if end in phrase.breaks:
        return True
    if phrase.words[end].isdigit():  # A house number or a footnote, but not in `Université d'Oran 2`.
        return phrase.words[span[0]] != "univ" or organisation.country in _UNNUMBERED
    if phrase.links.get(end) in ("of", "for", "and", "de"):
        return False
    after = phrase.words[end : phrase.segment(end)[1]]
    if organisation.is_company and _COMPANY_FORMS.issuperset(after):
        return True
    if after == ["res", "inst"] and phrase.words[end - 1] == "ctr" and organisation.country == "JP":
        return True  # Japan's medical centres each have a hospital and a research institute.
    if after[0] in _PARTS or after[:2] == ["med", "school"] or (after[0], phrase.links.get(end + 1)) == ("coll", "of"):
        return True
    if not (_KINDS | _COMPANY_FORMS | {"press"}).isdisjoint(after):
        return False
    rest = " ".join(after)
    is_address = countries().get(rest) == organisation.country or holds(rest, organisation.city)
    return is_address or (phrase.words[end - 1] == "univ" and countries().get(after[-1]) == organisation.country)


def _company(phrase: Phrase, named: Named) -> Organisation | None:
    """ROR writes a company as `Name (Country)`, one record a country; people write `Name Co., Ltd., City, Country`."""
    for start, end in phrase.segments():
        words = phrase.words[start:end]
        while words and words[-1] in _COMPANY_FORMS:
            words.pop()
        codes = named_countries(phrase, end)
        if words and len(codes) == 1 and not _common_words().issuperset(words):
            keys = [" ".join([*words, name]) for name, code in countries().items() if code in codes]
            companies = {each for found in named(keys).values() for each in found if each.is_company}
            if len(companies) == 1 and (len(words) < end - start or start == 0):
                company = companies.pop()
                return None if _is_closed_abroad(company) else company
    return None
