"""Where a registered DOI is to lead, whether or not its work is still in the catalogue."""

import dataclasses
import re
from collections.abc import Callable
from urllib.parse import quote

from jalcbridge.decisions.upkeep import Upkeep
from jalcbridge.model.keys import OWN_KEY
from jalcbridge.resolve.dois import LandingUrls
from jalcbridge.settings import Settings

OwnUrl = Callable[[str], tuple[int, str] | None]
"""Returns the URL that staff or a source gave a DOI's work, after the number of staff's decision. The URL is empty for
a public work that has none, and the answer is None where no source can say."""


def moved_settings(settings: Settings, upkeep: Upkeep) -> Settings:
    """Return the settings, with today's URL template in place of one that the DOIs have been moved from."""
    move = upkeep.move
    if move and any(is_same_template(settings.url_template, each, settings.prefix) for each in move.former):
        return dataclasses.replace(settings, url_template=move.template)
    return settings


def is_same_template(one: str, other: str, prefix: str) -> bool:
    """Return whether two templates make the same URLs, however they are spelt."""
    sample = "source:kind:1", f"{prefix}/sample"
    return LandingUrls(one).url(*sample) == LandingUrls(other).url(*sample)


def template_of(url: str, key: str, doi: str) -> str:
    """Return the template that makes this URL for this work, or an empty text if the URL does not name the work."""
    start, path = re.fullmatch(r"([^/]*//[^/?#]*|)(.*)", url, re.DOTALL).groups()  # type: ignore[union-attr]
    *_, kind, number = ["", *key.split(":", 2)]
    for name, value in (("suffix", doi.partition("/")[2]), ("type", kind), ("id", number)):
        if value and not (name != "suffix" and key.startswith(OWN_KEY)):
            path = re.sub(rf"(?<![0-9A-Za-z{{]){re.escape(quote(value))}(?![0-9A-Za-z}}])", f"{{{name}}}", path)
    return start + path if "{suffix}" in path or "{id}" in path else ""


class Addresses:
    def __init__(self, settings: Settings, upkeep: Upkeep, own_url: OwnUrl) -> None:
        self._settings, self._upkeep, self._own_url = settings, upkeep, own_url
        self.by_template = LandingUrls(settings).url
        self._former = [LandingUrls(each).url for each in upkeep.move.former] if upkeep.move else []

    def given(self, doi: str, own: tuple[int, str]) -> str:
        """Return the latest URL that was given to this one DOI, or an empty text if it follows the template.

        `own` is its work's URL. A withdrawn DOI leaves that for the notice among the generated pages.
        """
        moved = self._upkeep.moved_url(doi)
        if self._upkeep.withdrawal(doi):
            latest = max(self._upkeep.notice_url(doi), moved)[1]
            if latest or self._settings.generated_pages:
                return latest
        return max(own, moved)[1]

    def wanted(self, key: str, doi: str, url: str) -> tuple[str, bool]:
        """Return where a DOI that now leads to `url` is to lead, and whether that is by the template."""
        own = self._own_url(doi)
        if given := self.given(doi, own or (0, "")):
            return given, False
        is_notice = self._settings.generated_pages and self._upkeep.withdrawal(doi)
        if own is not None or is_notice or self.is_templated(key, doi, url):
            return self.by_template(key, doi), True
        return url, False

    def is_former(self, key: str, doi: str, url: str) -> bool:
        """Return whether a template that the DOIs were moved from makes this URL."""
        return any(make(key, doi) == url for make in self._former)

    def is_templated(self, key: str, doi: str, url: str) -> bool:
        """Return whether the URL itself shows a template. A bare number may be a repository's own."""
        if self.by_template(key, doi) == url or self.is_former(key, doi, url):
            return True
        template = "" if key.startswith(OWN_KEY) else template_of(url, key, doi)
        return "{suffix}" in template or "{type}" in template
