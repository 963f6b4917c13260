"""What the text around an institution's name says of where it is."""

import re
from collections.abc import Mapping
from enum import IntEnum
from functools import cache

from jalcbridge.authority.organisations.keys import latin_key
from jalcbridge.authority.organisations.model import Organisation, Place
from jalcbridge.authority.organisations.phrase import Phrase, Span
from jalcbridge.resources import mapping_rows

_KIND_OF_TOWN = re.compile(r"[- ](?:shi|gun|ku|ch[oō]|machi|mura)$", re.IGNORECASE)


class Fit(IntEnum):
    """How closely an address agrees with an organisation's."""

    ELSEWHERE = 0
    SILENT = 1
    COUNTRY = 2
    REGION = 3
    CITY = 4


@cache
def countries() -> dict[str, str]:
    """The code of each country, by the keys of its names."""
    return {latin_key(name): row["code"] for row in mapping_rows("countries.csv") for name in row["names"].split("|")}


def named_countries(phrase: Phrase, after: int) -> set[str]:
    """Only a country that ends a segment is an address. Some states are named like one."""
    found = {
        countries()[key]
        for end in phrase.breaks | {place for place, word in enumerate(phrase.words) if word.isdigit()}
        for start in range(max(after, end - 4), end)
        if (key := phrase.key(start, end)) in countries() and phrase.words[start - 1] not in ("new", "south")
    }
    return found | {"US"} if "GE" in found else found


def holds(key: str, place: str) -> bool:
    return bool(place) and f" {latin_key(place)} " in f" {key} "


class Address:
    """The address of the name at `span`. `places` has the towns and regions that the phrase's segments name."""

    def __init__(self, phrase: Phrase, span: Span, places: Mapping[str, set[Place]]) -> None:
        start, end = span
        self._before, self._after = phrase.key(0, start), phrase.key(end)
        self._countries = named_countries(phrase, end)
        later = [key for (first, _), key in phrase.place_keys().items() if first >= end]
        self._places = {place for key in later for place in places.get(key, ())}

    def fit(self, organisation: Organisation) -> Fit:
        if self._countries and organisation.country not in self._countries:
            return Fit.ELSEWHERE
        city = _KIND_OF_TOWN.sub("", organisation.city) if organisation.country == "JP" else organisation.city
        if holds(f"{self._before} , {self._after}", city):
            return Fit.CITY
        if organisation.region and (
            (organisation.country, organisation.region) in self._places or holds(self._after, organisation.region)
        ):
            return Fit.REGION
        # A town's name recurs from country to country (Cambridge), so it can only rule an organisation out.
        regions = {region for country, region in self._places if country == organisation.country}
        is_abroad = self._places and not regions and not self._countries
        # Japanese names are safe without this check, and their campuses cross prefectures.
        is_far = organisation.region and any(regions) and organisation.country != "JP"
        if is_abroad or is_far:
            return Fit.ELSEWHERE
        return Fit.COUNTRY if self._countries else Fit.SILENT
