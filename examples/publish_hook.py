"""A hook for repository software: give an item its DOI when it is published, and update the DOI when it is edited."""

from dataclasses import dataclass
from datetime import date

import jalcbridge
from jalcbridge import Outcome, Record, Settings
from jalcbridge.model import Content, Creator, CreatorName, PublicationDate, Publisher, Title


@dataclass
class Item:
    """Stands for the repository's own class."""

    id: int
    title: str
    authors: list[tuple[str, str]]
    published: date


def content_of(item: Item, settings: Settings) -> Content:
    names = [CreatorName(last_name=family, first_name=given, lang="ja") for family, given in item.authors]
    return Content(
        doi=f"{settings.prefix}/item.{item.id}",
        url=f"https://repository.example.org/records/{item.id}",
        titles=(Title(title=item.title, lang="ja"),),
        creators=tuple(Creator(type="person", names=(name,)) for name in names),
        publication_date=PublicationDate(year=item.published.year, month=item.published.month),
        publisher=Publisher(name=settings.publisher, lang="ja"),
    )


def on_publish(item: Item, settings: Settings, to: str = "sandbox") -> Record:
    """Safe to call again: the ledger knows what JaLC has, and an item that has not changed is not sent."""
    content = content_of(item, settings)
    # Items that are published at the same moment take turns at the ledger.
    record = jalcbridge.deposit(content, settings, to=to, wait=60).record(content.doi)
    assert record is not None
    return record


if __name__ == "__main__":
    item = Item(42, "架空の湖の観測記録", [("見本", "一郎")], date(2024, 6, 13))
    record = on_publish(item, jalcbridge.load_settings())
    print(record.doi, record.effect or record.outcome)
    if record.outcome not in (Outcome.REGISTERED, Outcome.UNCHANGED):
        print(*(finding.message() for finding in record.findings), sep="\n")
