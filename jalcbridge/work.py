"""What a source says of a work and its people, for programs that bring a source of their own."""

from jalcbridge.model.work import (  # noqa: F401
    ALL_TYPES,
    DEFAULT_TYPES,
    PROJECT,
    Affiliation,
    Degree,
    Grant,
    Link,
    Name,
    Person,
    Post,
    Researcher,
    Work,
)

__all__ = ["Affiliation", "Degree", "Grant", "Link", "Name", "Person", "Post", "Researcher", "Work"]
