"""The values that all packages share. The public names here are the parts of a JaLC record, for building one by hand.

They are imported when first used, since pydantic is slow to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jalcbridge.formats.jalc.model import (
        AffiliationIdentifier,
        AlternateIdentifier,
        AwardNumber,
        Content,
        Creator,
        CreatorAffiliation,
        CreatorName,
        Edition,
        Fund,
        FunderIdentifier,
        LegacyAffiliation,
        LocalName,
        PublicationDate,
        Publisher,
        RelatedContent,
        ResearcherId,
        Title,
    )

__all__ = [
    "AffiliationIdentifier",
    "AlternateIdentifier",
    "AwardNumber",
    "Content",
    "Creator",
    "CreatorAffiliation",
    "CreatorName",
    "Edition",
    "Fund",
    "FunderIdentifier",
    "LegacyAffiliation",
    "LocalName",
    "PublicationDate",
    "Publisher",
    "RelatedContent",
    "ResearcherId",
    "Title",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(import_module("jalcbridge.formats.jalc.model"), name)
        raise AttributeError(f"module 'jalcbridge.model' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
