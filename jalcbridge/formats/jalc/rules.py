"""What a value must be, beyond its length. The model and the validator both ask here.

Each `x_problem` gives the name of a fault, or an empty string if all is well.
"""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from jalcbridge.authority.identifiers import normalize_doi, normalize_isbn, normalize_orcid, normalize_ror

FIRST_YEAR = 1000

_PREFIX = r"10\.[0-9]{4,9}(?:\.[0-9]+)*/"
_HOST_AND_PATH = r"://[0-9A-Za-z\[][!-~]*"
DOI_PATTERN = _PREFIX + r"[-0-9A-Za-z._;()/]+"
URL_PATTERN = r"(?i:https?)" + _HOST_AND_PATH

_DOI = re.compile(DOI_PATTERN)
_ANY_DOI = re.compile(_PREFIX + ".+", re.DOTALL)
_LANDING_URL = re.compile(URL_PATTERN)
_RELATED_URL = re.compile(r"(?i:https?|ftps?)" + _HOST_AND_PATH)


def doi_problem(doi: str) -> str:
    if _DOI.fullmatch(doi):
        return ""
    return "doi-suffix" if _ANY_DOI.fullmatch(doi) else "doi"


def url_problem(url: str) -> str:
    return "" if _LANDING_URL.fullmatch(url) else "url"


def related_problem(kind: str, value: str) -> str:
    """Return the code of a related identifier's fault. Another agency's DOI may have any suffix characters."""
    if kind == "URL":
        return "" if _RELATED_URL.fullmatch(value) else "url"
    if kind == "DOI":
        return "" if normalize_doi(value) else "doi"
    return "isbn" if kind == "ISBN" and not normalize_isbn(value) else ""


@lru_cache(maxsize=4096)
def identifier_problem(scheme: str | None, value: str) -> str:
    """Return the code of an identifier's fault, or "" if it has none. A scheme with no known form passes."""
    if not scheme and value.startswith("https://ror.org/"):  # The type is optional, and the address says it.
        scheme = "ROR"
    match (scheme or "").upper():
        case "ORCID":
            if not (orcid := normalize_orcid(value)):
                return "orcid"
            return "" if value in (f"https://orcid.org/{orcid}", f"http://orcid.org/{orcid}") else "orcid-form"
        case "ROR":
            return "" if normalize_ror(value) else "ror"
        case "GRANT_DOI":
            return "" if normalize_doi(value) else "doi"
    return ""


def date_problem(year: int, month: int | None, day: int | None) -> str:
    if day is not None and month is None:
        return "day-without-month"
    try:
        date(year, 1 if month is None else month, 1 if day is None else day)
    except (ValueError, OverflowError):
        return "date"
    return "date" if year < FIRST_YEAR else ""


def language_problems(languages: Sequence[str | None]) -> list[tuple[int, str]]:
    """Where one thing is given several times, the place of each that has no language or repeats one."""
    if len(languages) < 2 or (len(set(languages)) == len(languages) and None not in languages):
        return []
    problems, seen = [], set()
    for place, language in enumerate(languages):
        if language is None:
            problems.append((place, "lang-missing"))
        elif language in seen:
            problems.append((place, "lang-repeated"))
        seen.add(language)
    return problems
