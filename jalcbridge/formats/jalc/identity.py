"""What a JaLC record still tells of which work it is."""

from jalcbridge.formats.jalc.model import Content
from jalcbridge.model.work import Grant, Name, Person, Work
from jalcbridge.sources.keys import type_of


def work_of(content: Content, key: str) -> Work:
    """Return as much of what identifies a work as its XML still tells."""
    date = content.publication_date
    return Work(
        key,
        type_of(key),
        titles={title.lang or "": f"{title.title} {title.subtitle or ''}".rstrip() for title in content.titles},
        date="-".join(f"{part:02}" for part in (date.year, date.month, date.day) if part),
        creators=[
            Person({name.lang or "": Name(name.last_name or "", name.first_name) for name in creator.names})
            for creator in content.creators
        ],
        isbns=[related.value for related in content.relations if related.type == "ISBN"],
        grants=[
            Grant({fund.lang or "": fund.name}, number=group[0].value)
            for fund in content.funds
            for group in fund.award_groups
        ],
    )
