"""The keys and DOIs that a file's name may spell. Windows allows neither `:` nor `/` in one."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote

_DOI = re.compile(r"(?<![0-9])(10\.[0-9]{4,9})[/_:@ +\-⁄∕]+(\S.*)")
_NOTE = re.compile(
    r"$|[ (\[]|[_+.-]*[^!-~]"
    r"|[_+.-]+(?:a?am|ao|smur|vor|final|accepted|manuscript|p(?:re|ost)print|slides?|poster|data|copy)(?![a-z0-9])",
    re.IGNORECASE,
)
"""What may follow an identifier without being more of it."""
_MOST_READINGS = 8


class Spelled(NamedTuple):
    value: str
    is_whole: bool
    """Otherwise the name goes on in a way that may spell another, such as a book's chapter."""


def stem_of(name: str) -> str:
    return re.sub(r"\.[A-Za-z][A-Za-z0-9]{1,4}$", "", normalize("NFKC", unquote(name)).replace("\uf022", "/"))


def keys_in(stem: str, starts: Iterable[str]) -> Iterator[list[Spelled]]:
    """Yield the readings of each key in a name, the longest first. `starts` are the `source:type:` that keys have."""
    for start in starts:
        pattern = r"(?<![a-z0-9])" + r"[\W_]+".join(map(re.escape, re.split(r"[:_]", start)))
        for found in re.finditer(pattern, stem, re.IGNORECASE):
            yield [
                Spelled(start + form, is_whole or (head.isdigit() and not re.match(r"[.-][0-9]", rest)))
                for head, rest, is_whole in _heads(stem[found.end() :])
                for form in dict.fromkeys((head, head.upper(), head.lower(), head.replace("_", ":")))
            ]


def dois_in(stem: str) -> list[Spelled]:
    """Return the readings of the DOI in a name, the longest first."""
    if not (found := _DOI.search(stem)):
        return []
    return [
        Spelled(f"{found[1]}/{form}".lower(), is_whole)
        for head, _, is_whole in _heads(found[2])
        for form in dict.fromkeys(head.replace("_", "/", count) for count in (0, 1, 2, -1))
    ]


def _heads(text: str) -> list[tuple[str, str, bool]]:
    """Return each start of the text that ends with a word, with the rest and whether that rest is only a note."""
    first = re.match(r"[!-~]*", text)
    ends = [word.end() for word in re.finditer(r"[A-Za-z0-9]+", first[0] if first else "")][: 2 * _MOST_READINGS]
    return [(text[:end], text[end:], bool(_NOTE.match(text[end:]))) for end in reversed(ends)]
