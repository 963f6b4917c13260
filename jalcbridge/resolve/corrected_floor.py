"""A floor under staff's decisions, so that it does not bring back what they removed or changed."""

from msgspec.structs import replace

from jalcbridge.decisions.decided import Decided
from jalcbridge.decisions.list_edits import EditedList
from jalcbridge.model.resource import Creator, Funding, Institution, Resource, Texts
from jalcbridge.model.work import Grant, Person


def without_corrected(old: Resource, decided: Decided) -> Resource:
    """Return a floor with its creators edited, and without the other values that staff have spoken of."""
    if not decided.standing:
        return old

    def kept(texts: Texts, field: str) -> Texts:
        return tuple(each for each in texts if decided.get(f"{field}_{each[0]}") is None)

    def is_kept(what: str, item: object) -> bool:
        alone = EditedList(what, [item])
        return not any(edit.verb in ("change", "remove") and alone.find(edit.address) for edit in decided.edits(what))

    def awards(fund: Funding) -> Funding | None:
        funder = {fund.language: fund.funder}
        own = [each for each in fund.awards if is_kept("grants", Grant(funder, number=each.number, doi=each.doi))]
        return (
            replace(fund, awards=tuple(own)) if own or (not fund.awards and is_kept("grants", Grant(funder))) else None
        )

    return replace(
        old,
        titles=kept(old.titles, "title"),
        subtitles=kept(old.subtitles, "subtitle"),
        creators=_edited(old.creators, decided) if decided.all("creators") else old.creators,
        funding=tuple(filter(None, map(awards, old.funding))),
        relations=tuple(each for each in old.relations if is_kept("relations", each)),
    )


def _edited(creators: tuple[Creator, ...], decided: Decided) -> tuple[Creator, ...]:
    known = {(place.names, place.ror): place for each in creators for place in each.affiliations}
    edited = EditedList("creators", list(map(Creator.as_person, creators)))
    for edit in decided.edits("creators"):
        edited.apply(edit)

    def creator(person: Person) -> Creator:
        written = [(tuple(each.names.items()), each.ror) for each in person.affiliations]
        places = tuple(known.get(each) or Institution(*each) for each in written)
        names, ids = tuple(person.names.items()), tuple(person.ids.items())
        return Creator(names, person.is_group, ids, places, None, person.role, person.suffix, person.researcher)

    return tuple(map(creator, edited.items))
