"""ISSNs, which the settings check too."""

import re
from unicodedata import normalize

_ISSN = re.compile(r"(?:[EP]?-?ISSN:? *)?([0-9]{4})[- ]?([0-9]{3}[0-9X])")


def _matched(text: str) -> re.Match[str] | None:
    return _ISSN.fullmatch(normalize("NFKC", text).strip().upper())


def looks_like_issn(text: str) -> bool:
    """Return whether it has an ISSN's shape, whatever its check character."""
    return bool(_matched(text))


def normalize_issn(text: str) -> str | None:
    """Return `1234-5679`, if the check character is right."""
    if not (found := _matched(text)):
        return None
    total = sum("0123456789X".index(each) * (8 - place) for place, each in enumerate(found[1] + found[2]))
    return None if total % 11 else f"{found[1]}-{found[2]}"
