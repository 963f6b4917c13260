"""`jpcoar:fundingReference`: one for each award, and one for a funder with none."""

from collections.abc import Iterator
from functools import lru_cache

from jalcbridge.formats.jpcoar.nodes import Node, in_languages, parent
from jalcbridge.model.resource import Award, Funding


@lru_cache(maxsize=2048)
def funding_references(funding: tuple[Funding, ...]) -> tuple[Node, ...]:
    return tuple(
        parent("jpcoar:fundingReference", _parts(source, award))
        for source in funding
        if source.funder
        for award in source.awards or [Award()]
    )


def _parts(source: Funding, award: Award) -> Iterator[Node]:
    """There is room for one identifier. Crossref's comes first, since every WEKO item type has it."""
    if source.fundref:
        kind = ("funderIdentifierType", "Crossref Funder")
        yield Node("jpcoar:funderIdentifier", f"https://doi.org/10.13039/{source.fundref}", (kind,))
    elif source.ror:
        yield Node("jpcoar:funderIdentifier", f"https://ror.org/{source.ror}", (("funderIdentifierType", "ROR"),))
    yield from in_languages("jpcoar:funderName", ((source.language, source.funder),))
    yield from in_languages("jpcoar:fundingStream", award.programme)
    if number := award.number or award.doi:
        yield Node("jpcoar:awardNumber", number, (("awardURI", f"https://doi.org/{award.doi}"),) if award.doi else ())
    yield from in_languages("jpcoar:awardTitle", award.title)
