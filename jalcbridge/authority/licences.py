"""Licences, by their SPDX identifiers."""

import re
from unicodedata import normalize

_COMMONS = re.compile(r"CC-(BY(?:-NC)?(?:-ND|-SA)?)-([0-9]\.[0-9])(?:-([A-Z]{2,3}))?")
_COMMONS_URL = re.compile(r"https?://creativecommons\.org/licenses/([a-z-]+)/([0-9.]+)(?:/([a-z]{2,3}))?(?:/.*)?")
_CC0 = "https://creativecommons.org/publicdomain/zero/1.0/"


def normalize_licence(text: str) -> str | None:
    """Return the SPDX identifier for `cc-by-4.0`, `CC BY 4.0` or that licence's address. `CC BY` alone names none."""
    from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

    text = normalize("NFKC", text).strip()
    if address := _COMMONS_URL.fullmatch(text):
        text = "-".join(filter(None, ("CC", *address.groups())))
    if text.upper() == "CC0" or text.startswith(_CC0[:-1]):
        return "CC0-1.0"
    if not re.fullmatch(r"(?!licenseref)[a-z0-9. _-]{1,64}", text, re.IGNORECASE):
        return None
    try:
        return str(canonicalize_license_expression(re.sub(r"[ _]+", "-", text)))
    except InvalidLicenseExpression:
        return None


def licence_url(identifier: str) -> str:
    """Return the address of a licence's terms, or `""` for no licence."""
    if commons := _COMMONS.fullmatch(identifier):
        return f"https://creativecommons.org/licenses/{'/'.join(filter(None, commons.groups())).lower()}/"
    return _CC0 if identifier == "CC0-1.0" else identifier and f"https://spdx.org/licenses/{identifier}.html"
