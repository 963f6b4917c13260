"""Every sentence a user reads, in Japanese and English.

The id `area.name` is the table `[name]` of `locale/area.toml`, which holds `en` and `ja` as `str.format` templates.
"""

import os
import tomllib
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

Lang: TypeAlias = Literal["en", "ja"]
LANGUAGES: tuple[Lang, ...] = ("en", "ja")
LOCALE_DIR = os.path.join(os.path.dirname(__file__), "locale")  # noqa: PTH118, PTH120 (pathlib would slow --help)


@cache
def catalogue(area: str) -> dict[str, dict[str, Any]]:
    with open(f"{LOCALE_DIR}/{area}.toml", "rb") as file:  # noqa: PTH123
        return tomllib.load(file)


def wording_of(message_id: str) -> dict[str, Any]:
    area, _, name = message_id.partition(".")
    return catalogue(area)[name]


class _Params(dict[str, object]):
    """A template's `{type_ja}` or `{fields_ja}` is the parameter `type` or `fields` in the words that staff know."""

    def __missing__(self, name: str) -> str:
        from jalcbridge.terms import TERMS

        term, _, lang = name.rpartition("_")
        if term not in TERMS or lang not in LANGUAGES:
            raise KeyError(name)
        return TERMS[term](str(self[term]), lang)


def say(message_id: str, lang: Lang, /, **params: object) -> str:
    return str(wording_of(message_id)[lang].format_map(_Params(params)))


class Message:
    """Something to tell a user, kept as a wording and its `params` until the reader's language is known."""

    __slots__ = ()

    if TYPE_CHECKING:

        @property
        def params(self) -> Any: ...

    @property
    def wording(self) -> dict[str, Any]:
        """Its table in the locale files."""
        raise NotImplementedError

    def message(self, lang: Lang = "en") -> str:
        """Return the cause and the mend."""
        return str(self.wording[lang].format_map(_Params(self.params)))
