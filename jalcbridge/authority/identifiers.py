"""Identifiers in their bare, checked form. Each `normalize_x` returns `None` for what is not an x."""

import re
from unicodedata import normalize
from urllib.parse import unquote

from jalcbridge.issn import normalize_issn as normalize_issn

_DOI = re.compile(r"10\.[0-9]{4,9}(?:\.[0-9]+)*/[!-~]+")
_DOI_LABEL = re.compile(r"(?:(?:https?://)?(?:dx\.|www\.)?doi\.org/|info:doi/|doi\s*:?\s*)+", re.IGNORECASE)
_ORCID = re.compile(r"(?:(?:https?://)?(?:www\.)?orcid\.org/)?((?:[0-9]{4}-?){3}[0-9]{3}[0-9X])/?", re.IGNORECASE)
_ROR = re.compile(r"(?:(?:https?://)?ror\.org/)?(0[0-9a-hjkmnp-tv-z]{6})([0-9]{2})/?")
_CROCKFORD = "0123456789abcdefghjkmnpqrstvwxyz"


def _narrow(text: str) -> str:
    return normalize("NFKC", text).strip()


def normalize_doi(text: str) -> str | None:
    """`10.1234/abc` from a DOI written bare, labelled, or as a doi.org link. Its case is kept."""
    text = _narrow(text)
    if label := _DOI_LABEL.match(text):
        text = unquote(text[label.end() :])
    return text if _DOI.fullmatch(text) else None


def normalize_orcid(text: str) -> str | None:
    """`0000-0002-1825-0097`, if the check character (ISO 7064 mod 11-2) is right."""
    if not (match := _ORCID.fullmatch(_narrow(text))):
        return None
    digits = match[1].replace("-", "").upper()
    total = 0
    for digit in digits[:-1]:
        total = (total + int(digit)) * 2
    if "0123456789X"[(12 - total % 11) % 11] != digits[-1]:
        return None
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def normalize_ror(text: str) -> str | None:
    """`00097mb19`, if the check digits (ISO 7064 mod 97-10) are right."""
    if not (match := _ROR.fullmatch(_narrow(text).lower())):
        return None
    number = 0
    for character in match[1]:
        number = number * 32 + _CROCKFORD.index(character)
    return match[1] + match[2] if 98 - number * 100 % 97 == int(match[2]) else None


def normalize_isbn(text: str) -> str | None:
    """The 10 or 13 characters with no hyphens, if the check digit is right."""
    isbn = re.sub(r"^ISBN(?:-1[03])?:?|[-‐‑–−ー\s]", "", _narrow(text).upper())
    if re.fullmatch(r"[0-9]{9}[0-9X]", isbn):
        total = sum((10 - place) * "0123456789X".index(digit) for place, digit in enumerate(isbn))
        return isbn if total % 11 == 0 else None
    if re.fullmatch(r"97[89][0-9]{10}", isbn):
        total = sum((3 if place % 2 else 1) * int(digit) for place, digit in enumerate(isbn))
        return isbn if total % 10 == 0 else None
    return None
