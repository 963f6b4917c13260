"""What can be asked of KAKEN, in its parameters."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from unicodedata import normalize

from jalcbridge.errors import SettingsError


@dataclass(frozen=True, kw_only=True)
class Search:
    """Every award, researcher, institution and keyword is looked up, and the results are put together."""

    awards: Sequence[str] = ()
    """As `22K01234`, `JP22K01234`, `KAKENHI-PROJECT-22K01234` or the address of the project's page."""
    researchers: Sequence[str] = ()
    """Eight-digit researcher numbers."""
    institutions: Sequence[str] = ()
    keywords: Sequence[str] = ()
    first_year: int | None = None
    last_year: int | None = None
    """Only projects that ran in some of these fiscal years."""

    def __post_init__(self) -> None:
        if not list(self.queries("qe")):
            raise SettingsError("fetch.kaken-nothing-asked")
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise SettingsError("fetch.years-reversed", first=self.first_year, last=self.last_year)

    def queries(self, institution_parameter: str) -> Iterator[tuple[str, dict[str, str]]]:
        """Yield each thing asked for, with the parameters that find it."""
        years = {name: str(year) for name, year in (("s1", self.first_year), ("s2", self.last_year)) if year}
        period = {**years, "o1": "3"} if years else {}
        for parameter, values, tidy in (
            ("qb", self.awards, _award_number),
            ("qm", self.researchers, _researcher_number),
            (institution_parameter, self.institutions, _words),
            ("kw", self.keywords, _words),
        ):
            for value in dict.fromkeys(map(tidy, [values] if isinstance(values, str) else values)):
                yield value, {parameter: value, **period}


def _award_number(written: str) -> str:
    found = re.fullmatch(
        r"(?:(?:\S*/)?KAKENHI-[A-Z]+-|JP ?)?([0-9A-Z][-0-9A-Z]{3,30})/?", normalize("NFKC", written).strip().upper()
    )
    if not found:
        raise SettingsError("fetch.bad-award", text=written)
    return found[1]


def _researcher_number(written: str) -> str:
    """Excel drops its leading zeros, and the address of a researcher's page puts 10000 before it."""
    found = re.fullmatch(r"(?:\S*/)?(?:10000(?=[0-9]{8}))?([0-9]{6,8})/?", normalize("NFKC", written).strip())
    if not found:
        raise SettingsError("fetch.bad-researcher-number", text=written)
    return found[1].zfill(8)


def _words(written: str) -> str:
    if not (words := " ".join(written.split())) or not words.isprintable():
        raise SettingsError("fetch.kaken-nothing-asked")
    return words
