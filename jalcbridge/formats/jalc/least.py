"""The least that JaLC's schema allows a record to say."""

from jalcbridge.formats.jalc.model import Content, PublicationDate, Publisher, Title

_TITLES = (Title(title="公開停止", lang="ja"), Title(title="Withdrawn", lang="en"))
"""They are stored at JaLC and in the ledger, and a cut record is known by them, so they never change."""


def least(content: Content, publisher: str) -> Content:
    """Return the record with only its DOI, URL, year and source key. A title and a publisher are required."""
    return Content(
        doi=content.doi,
        url=content.url,
        titles=_TITLES,
        publication_date=PublicationDate(year=content.publication_date.year),
        publisher=Publisher(name=publisher),
        alternate_identifier=content.alternate_identifier,
    )


def is_least(content: Content) -> bool:
    return content.titles == _TITLES and not content.creators
