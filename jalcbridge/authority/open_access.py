"""Which awards come under Japan's rule that refereed papers be made open at once."""

import re
from typing import NamedTuple

from jalcbridge.authority import awards, funders
from jalcbridge.model.resource import Award, Funding

FIRST_YEAR = 2025
"""The rule holds for the calls of this fiscal year and later."""
_YEAR_IN_NUMBER = re.compile(r"JP([0-9]{2})[A-Z]")


class Call(NamedTuple):
    """An award of KAKENHI, JST or AMED."""

    scheme: str
    number: str
    year: int | None
    """The fiscal year in which the award began, which its call is named for."""
    is_covered: bool | None
    """None if the source does not tell."""


def call_of(funding: Funding, award: Award) -> Call | None:
    """Return the award's call, or None if it is not of the three schemes."""
    if not (scheme := _scheme(funding, award)):
        return None
    numbered = _YEAR_IN_NUMBER.match(awards.cited_form(award.number, "KAKENHI") or "") if scheme == "KAKENHI" else None
    years = [2000 + int(numbered[1])] if numbered else fiscal_years(award.start)
    verdicts = {year >= FIRST_YEAR for year in years}
    if not years and scheme == "KAKENHI" and re.fullmatch("(?:JP)?[0-9]{8}", award.number):
        verdicts = {False}  # Numbers of digits alone were given before 2016.
    year = years[0] if len(years) == 1 else None
    return Call(scheme, award.number, year, verdicts.pop() if len(verdicts) == 1 else None)


def fiscal_years(date: str) -> list[int]:
    """Return the fiscal years that a date may be in: two for a bare year, and none for no date."""
    if not (found := re.match(r"([0-9]{4})(?:-([0-9]{2}))?", date)):
        return []
    year = int(found[1])
    return [year - (found[2] < "04")] if found[2] else [year - 1, year]


def _scheme(funding: Funding, award: Award) -> str:
    """JSPS and MEXT pay for much else, so their names alone do not make an award KAKENHI."""
    funder = funders.funder_by_ror(funding.ror) if funding.ror else None
    code, shape = funder.code if funder else "", awards.scheme_of(award.number)
    if code in ("JST", "AMED"):
        return code
    if code and shape in ("JST", "AMED"):
        return shape
    programme = " ".join(text for _, text in (*award.programme, *award.category))
    is_kakenhi = shape == "KAKENHI" or awards.is_kakenhi_programme(programme) or awards.is_kakenhi_category(programme)
    return "KAKENHI" if code in ("JSPS", "MEXT") and is_kakenhi else ""
