"""The kinds of value that the model is made of. pydantic-core checks them without calling back into Python."""

from collections.abc import Iterable

from pydantic import GetPydanticSchema, StringConstraints
from pydantic_core import core_schema

_NOT_XML = r"\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF"
_SPACE = r" \t\n\r\u3000"


def matching(pattern: str, limit: int) -> StringConstraints:
    return StringConstraints(max_length=limit, pattern=f"^{pattern}$")


def text(limit: int) -> StringConstraints:
    """Any characters that XML allows, and not only spaces."""
    return matching(f"[{_SPACE}]*[^{_SPACE}{_NOT_XML}][^{_NOT_XML}]*", limit)


def half_width(limit: int) -> StringConstraints:
    """Printable ASCII, and not only spaces."""
    return matching(" *[!-~][ -~]*", limit)


def one_of(values: Iterable[str], expected: str) -> GetPydanticSchema:
    return GetPydanticSchema(
        lambda *_: core_schema.custom_error_schema(
            core_schema.literal_schema(sorted(values)),
            custom_error_type="unknown_code",
            custom_error_message=f"Input should be {expected}",
        )
    )
