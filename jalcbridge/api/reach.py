"""Whom the catalogue's public works belong to, so that a setting which matches none of them can be pointed out."""

from collections.abc import Iterable

from jalcbridge.api.converting import Conversion
from jalcbridge.model.work import Affiliation
from jalcbridge.resolve.policy import researcher_labels
from jalcbridge.text import fold


class Reach:
    """It reads every public work once. Make another when the catalogue has changed."""

    def __init__(self, conversion: Conversion) -> None:
        catalogue, self._resolver = conversion._catalogue, conversion._resolver
        directory = catalogue.creators.directory
        self._labels: set[str] = set()
        self._places: dict[object, Affiliation] = {}
        met: set[tuple[str, ...]] = set()
        with conversion._database.reading():
            for work in catalogue.items.public_works():
                self._note(place for person in work.creators for place in person.affiliations)
                self._note([work.host] if work.host else [])
                if (owned_by := (*work.owners, work.presumed_owner)) in met and not work.creators:
                    continue
                owners = directory.owners(work)
                self._labels.update(researcher_labels(work, owners))
                if owned_by not in met:
                    met.add(owned_by)
                    self._note(place for owner in owners for place in owner.affiliations)
                    self._note(post.affiliation for key in owned_by for post in directory.posts(key))
        self._labels = set(map(fold, self._labels))

    def _note(self, places: Iterable[Affiliation]) -> None:
        self._places.update({(*place.names.values(), place.ror, place.kaken_code): place for place in places})

    def has_researcher(self, name: str) -> bool:
        """Return whether the setting `researchers` would choose any work by this name or ID."""
        return fold(name) in self._labels

    def has_institution(self, institution: str) -> bool:
        """Return whether any researcher or creator has ever been at it."""
        return any(self._resolver.is_here(place, institution) for place in self._places.values())
