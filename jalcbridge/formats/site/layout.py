"""Which file a static server answers each landing URL with."""

import re
from unicodedata import normalize
from urllib.parse import quote, unquote

from jalcbridge.errors import SettingsError
from jalcbridge.resolve.dois import LandingUrls, doi_of
from jalcbridge.settings import Settings
from jalcbridge.text import web_url

INDEX = "index.html"
_SAMPLE_KEY = "source:presentations:1"
_LONGEST_NAME = 255
_LIST_NAME = re.compile(r"(?:index|sitemap)(?:-[0-9]+)?\.(?:html|xml)(?:/|$)", re.IGNORECASE)
_UNSAFE_NAME = re.compile(
    r'[\x00-\x1f\x7f<>:"/\\|?*\ufffd]|[. ]$|^$|^\.(?:ht|git)|^(?:con|prn|aux|nul|(?:com|lpt)[0-9¹²³]) *(?:\.|$)',
    re.IGNORECASE,
)


class Layout:
    """Paths are relative to the site's folder, with `/` between their parts. Raises if no folder can match."""

    def __init__(self, settings: Settings) -> None:
        template = settings.url_template
        address, _, fragment = template.partition("#")
        if "?" in address or "{" in fragment:
            raise SettingsError("site.template-has-query", template=template)
        start = address.partition("{")[0].rpartition("/")[0] + "/"
        self.root = web_url(start) or start
        """The address at which the folder is to be published."""
        self.url_of = LandingUrls(settings).url
        sample = self.url_of(_SAMPLE_KEY, doi_of(_SAMPLE_KEY, settings.prefix))
        if not (web_url(sample) and self.path_of(sample)):
            raise SettingsError("site.template-unservable", template=template)

    def path_of(self, url: str) -> str | None:
        """`None` for a URL outside the site, or one that no file can stand for on every system."""
        if not url.startswith(self.root) or "?" in (address := url.partition("#")[0]):
            return None
        *folders, last = map(unquote, address.removeprefix(self.root).split("/"))
        is_file = last.lower().endswith((".html", ".htm"))
        names = [*folders, last] if is_file else [*folders, *filter(None, [last]), INDEX]
        path = "/".join(names)
        return path if all(map(_is_safe, names)) and not _LIST_NAME.match(path) else None

    def file_path_of(self, url: str) -> str | None:
        """Return the same for the address of an attached file."""
        path = self.path_of(url)
        return path and path.removesuffix(f"/{INDEX}")


def _is_safe(name: str) -> bool:
    return not _UNSAFE_NAME.search(name) and len(name.encode()) <= _LONGEST_NAME


def folded(path: str) -> str:
    """Equal for two paths that are one file on Windows or macOS."""
    return normalize("NFC", path).casefold()


def href(target: str, source: str = INDEX) -> str:
    """A link from one path to another. It is relative, so that the site can be read from the disk too."""
    return "../" * source.count("/") + quote(target)
