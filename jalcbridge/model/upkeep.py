"""What staff have said of a DOI that exists, and what waits for them to say something."""

from enum import StrEnum

from msgspec import Struct

from jalcbridge.messages import Lang, say

OVERWRITE = "overwrite"
"""The answer that lets an update replace a newer version at JaLC. It is noted under this name."""


class Withdrawal(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A DOI leads to a notice. It is stored under these field names."""

    date: str
    """The day of the decision, in Japan."""
    reason: str = ""
    replaced_by: str = ""
    url: str = ""
    """The address of a notice that staff serve themselves."""
    is_cut: bool = False
    """JaLC's record is reduced to what it requires."""
    is_private: bool = False
    """The work had turned private when staff decided."""
    former_url: str = ""
    """Where the DOI led before, if the notice is elsewhere."""

    def __str__(self) -> str:
        return " | ".join(filter(None, (self.date, self.reason, self.replaced_by, self.url)))


class Move(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A destination's DOIs follow a new URL template. It is stored under these field names."""

    template: str
    former: tuple[str, ...] = ()
    """The templates that they were moved from. A run that is given one of these uses `template`."""

    def __str__(self) -> str:
        return self.template


class Concern(StrEnum):
    """Why something is in the inbox. The worst comes first."""

    PRIVATE = "private"
    EXPORTED_PRIVATE = "exported-private"
    EXPOSED = "exposed"
    DEAD_PAGE = "dead-page"
    UNFINISHED = "unfinished"
    TWO_DOIS = "two-dois"
    NEWER = "newer"
    REJECTED = "rejected"
    BLOCKED = "blocked"
    REFUSED = "refused"
    DISPUTED = "disputed"
    VANISHED = "vanished"
    LEFT = "left"


class InboxItem(Struct, frozen=True, gc=False):
    """One thing that needs a person. Of a private work it holds only the key and the DOI."""

    id: str
    """It changes with the facts, so an answer to an earlier state of them is refused."""
    concern: Concern
    destination: str
    """Empty where it is about the catalogue."""
    key: str
    """The record's key, or the researcher's."""
    doi: str
    title: str
    detail: str
    """JaLC's message, the second DOI, the dead URL, names of files or fields, or the number of a leaver's DOIs."""
    choices: tuple[str, ...]
    is_answered: bool = False

    def message(self, lang: Lang = "en") -> str:
        """Return what has happened, and what staff can do about it."""
        return say(f"inbox.{self.concern}", lang, key=self.key, doi=self.doi, detail=self.detail)

    def label(self, lang: Lang = "en") -> str:
        """Return the concern in a few words."""
        return say(f"inbox.label-{self.concern}", lang)

    def choice_text(self, choice: str, lang: Lang = "en") -> str:
        """Return what one of `choices` does."""
        return say(f"inbox.choice-{choice}", lang, doi=self.doi, detail=self.detail)

    def as_dict(self, lang: Lang = "en") -> dict[str, object]:
        return {name: getattr(self, name) for name in self.__struct_fields__} | {"message": self.message(lang)}
