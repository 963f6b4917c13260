"""What a record's key, `source:type:id`, tells of it."""

from jalcbridge.model.work import ALL_TYPES, PROJECT

ITEMS = "repository:"
"""How the keys of the repository's items start."""


def is_key_of(source: str, text: str) -> bool:
    """Return whether the text is a key of the source with this name, whichever source that is."""
    parts = text.split(":", 2)
    return len(parts) == 3 and all(parts) and parts[0] == source


def type_of(key: str) -> str:
    """Return the type of work that a key names, or "" if it names none, as a KAKEN product's does not."""
    kind = key.partition(":")[2].partition(":")[0]
    return kind if kind in ALL_TYPES else PROJECT if kind == "project" else ""


def is_career(key: str) -> bool:
    """Return whether the key is a career record's."""
    return key.split(":")[1:2] == ["research_experience"]
