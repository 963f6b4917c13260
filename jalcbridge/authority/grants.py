"""What one grant, as a source states it, comes to: its funder, its number as cited, and the keys that identify it."""

import re
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct

from jalcbridge.authority import awards, funders
from jalcbridge.authority.funders import Funder
from jalcbridge.authority.identifiers import normalize_doi
from jalcbridge.authority.organisations.keys import is_placeholder, name_key
from jalcbridge.model.work import Grant, Text
from jalcbridge.text import fold, labelled, plain

_KAKENHI_FUNDERS = ("JSPS", "MEXT")
_AGENCIES = ("JST", "AMED")
_JST_DOI_PREFIX = "10.52926/"
_RECURRING = re.compile(r"(?:fy|[hr]|平成|令和|第)?(?:\d{0,4}|20[0-3]\d20[0-3]\d)(?:年度?|[号回])?")
_DUMMY = re.compile("(?:jp)?(?:0+|x+|9{6,})")


class Stated(NamedTuple):
    """A `Grant` that can be a cache's key."""

    funder: tuple[tuple[str, str], ...]
    programme: str
    number: str
    cited_number: str
    doi: str
    is_kakenhi: bool
    start: str
    funder_id: str


class Award(Struct, frozen=True):
    funder: Funder | None
    names: tuple[str, ...]
    """The funder's names as written, if it is not in the table."""
    is_inferred: bool
    """The source does not name the funder: it follows from the programme or the number."""
    number: str
    is_cited: bool
    """The source itself says to cite `number`."""
    doi: str
    keys: tuple[str, ...]
    """What identifies it, the best first."""
    label: str


def stated(grant: Grant) -> Stated:
    programme = " ".join([*grant.programme.values(), *grant.category.values()])
    names = tuple(grant.funder.items())
    numbers = grant.number, grant.cited_number, grant.doi
    return Stated(names, programme, *numbers, grant.is_kakenhi, grant.start, grant.funder_id)


def award_keys(grant: Grant) -> tuple[str, ...]:
    """Equal for one award however it is written. One that was renumbered has two, and a copy may know only the old."""
    found = awards_of(stated(grant))
    return found[0].keys if len(found) == 1 else ()


@lru_cache(maxsize=4096)
def awards_of(grant: Stated) -> tuple[Award, ...]:
    """One, unless the number's field holds several."""
    number, cited = map(_number, (grant.number, grant.cited_number))
    doi = normalize_doi(grant.doi) or ""
    if number_as_doi := normalize_doi(number):
        number, doi = "", doi or number_as_doi
    tidy = grant._replace(programme=plain(grant.programme), cited_number=cited, doi=doi)
    numbers = [number] if cited or doi else awards.split_numbers(number)
    return tuple(_award(tidy._replace(number=each)) for each in numbers)


def _number(written: str) -> str:
    text = plain(written)
    return "" if is_placeholder(text) or _DUMMY.fullmatch(fold(text)) else text


def _award(grant: Stated) -> Award:
    written = sorted(labelled(dict(grant.funder)).items(), key=lambda name: (name[0] != "ja", name))
    names = {lang: name for lang, name in written if not is_placeholder(name)}
    programme = " ".join([*names.values(), grant.programme]).strip()
    named = next(filter(None, map(funders.funders_named, names.values())), [])
    if not named and all(map(_is_only_a_programme, names.values())):
        names = {}
    shape = awards.scheme_of(grant.cited_number or grant.number or grant.doi.partition(_JST_DOI_PREFIX)[2])
    may_be_kakenhi = all(each.code in _KAKENHI_FUNDERS for each in named) if named else not names
    is_kakenhi = grant.is_kakenhi or (may_be_kakenhi and _looks_like_kakenhi(grant, programme, shape, bool(named)))

    if is_kakenhi and may_be_kakenhi and len(named) != 1:
        funder: Funder | None = funders.funder(awards.kakenhi_funder(programme, grant.start))
    else:
        funder = _funder(named, names, programme, shape)
    if funder and grant.funder_id and not (funder.code or named):
        funder = funders.with_stated_id(funder, grant.funder_id)
    # A ministry's programme may be run, and numbered, by JST or AMED. Nobody else's number is rewritten.
    scheme = "KAKENHI" if is_kakenhi else shape if shape in _AGENCIES and funder and funder.code else ""
    own = awards.with_leading_zero(grant.number, grant.start) if is_kakenhi else grant.number
    numbers = [awards.cited_form(each, scheme) or each for each in (grant.cited_number, own) if each]
    keys = [_number_key(each, scheme, funder) for each in numbers] + [grant.doi and f"doi:{grant.doi.lower()}"]
    return Award(
        funder=funder,
        names=() if named or (funder and funder.code) else tuple(names.values()),
        is_inferred=len(named) != 1 and bool(funder and funder.code),
        number=numbers[0] if numbers else "",
        is_cited=bool(grant.cited_number),
        doi=grant.doi,
        keys=tuple(dict.fromkeys(filter(None, keys))),
        label=" ".join(filter(None, [programme, *numbers[:1], grant.doi])),
    )


def _funder(named: list[Funder], names: Text, programme: str, shape: str) -> Funder | None:
    if len(named) == 1:
        return named[0]
    if shape in _AGENCIES and (not names or funders.funder(shape) in named):
        return funders.funder(shape)
    as_written = (Funder(name, language) for language, name in names.items())
    return next(as_written, None) or funders.funder_of_programme(programme)


def _is_only_a_programme(name: str) -> bool:
    """People put 科研費 or さきがけ where the funder belongs."""
    return (awards.starts_with_kakenhi(name) or funders.is_programme(name)) and not funders.names_another_body(name)


def _looks_like_kakenhi(grant: Stated, programme: str, shape: str, names_funder: bool) -> bool:
    other = funders.funder_of_programme(programme)
    if (other and other.code not in _KAKENHI_FUNDERS) or (not names_funder and funders.names_another_body(programme)):
        return False
    if shape:
        return shape == "KAKENHI"
    if awards.is_kakenhi_programme(programme):
        return True
    return awards.is_kakenhi_category(programme) and (names_funder or bool(awards.cited_form(grant.number, "KAKENHI")))


def _number_key(number: str, scheme: str, funder: Funder | None) -> str:
    """Years or a short serial number come round again, and so identify nothing."""
    if awards.cited_form(number, scheme):
        return f"{scheme.lower()}:{number}"
    folded = fold(number)
    is_distinctive = len(folded) >= 5 and re.search(r"\d", folded) and not _RECURRING.fullmatch(folded)
    return f"{funder.code or name_key(funder.name)}:{folded}" if funder and is_distinctive else ""
