"""The settings of a run, which check themselves."""

import re
import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any
from unicodedata import normalize
from urllib.parse import urlsplit

from jalcbridge.dates import parse_date
from jalcbridge.errors import SettingsError
from jalcbridge.issn import looks_like_issn, normalize_issn
from jalcbridge.model.findings import declared_findings
from jalcbridge.model.work import ALL_TYPES, DEFAULT_TYPES

OF_DIRECT_DEPOSITS = ("prefix", "site_id", "url_template")
REQUIRED = (*OF_DIRECT_DEPOSITS, "publisher")
DIRECT, WEKO = ROUTES = ("direct", "weko")
SCOPES = ("ours", "all")
_PLACEHOLDERS = ("{suffix}", "{doi}", "{type}", "{id}")
_LONGEST = {"prefix": 100, "site_id": 100, "url_template": 2000, "publisher": 250}
_UNFIT_FOR_XML = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each value is tidied as `checked` does it. The first that is wrong raises `SettingsError`."""

    prefix: str
    site_id: str
    url_template: str
    publisher: str
    types: tuple[str, ...] = DEFAULT_TYPES
    manuscripts: bool = False
    assume_public: bool = False
    since: str = ""
    until: str = ""
    researchers: tuple[str, ...] = ()
    institution: str = ""
    """The depositing institution's name or ROR ID, where it is not the publisher."""
    generated_pages: bool = True
    """The URL template leads to the pages that `jalcbridge site` writes, and not to a repository's own."""
    approve: tuple[str, ...] = ()
    """Finding codes that are approved for production on every record."""
    max_new: int = 500
    corrections: Path | None = None
    """A sheet of corrections handed in."""
    ledger: Path | None = None
    """Staff's other files (corrections, aliases, the ROR index) are kept in the same folder. None keeps nothing."""
    mailto: str = ""
    """An e-mail address that is sent to Crossref, and nowhere else, with each search for an existing DOI."""
    scope: str = "all"
    """With `ours`, only the works that the institution can stand behind get new DOIs."""
    journals: tuple[str, ...] = ()
    """The institution's own journals, each by a name or an ISSN."""
    route: str = DIRECT
    """With `weko`, DOIs come by way of WEKO's packages, and the prefix, site ID and URL template may be empty."""
    weko_item_type: Path | None = None
    weko_index: str = ""
    input_folder: Path | None = None
    """This and the settings below are for `run`: see docs/nightly.md."""
    input_complete: bool = False
    fetch_researchmap: tuple[str, ...] = ()
    fetch_kaken: tuple[str, ...] = ()
    fetch_repository: str = ""
    site_folder: Path | None = None
    publish_command: tuple[str, ...] = ()
    publish_timeout: int = 1800
    verify_nights: int = 30
    backup_folder: Path | None = None
    backups_kept: int = 7

    def __post_init__(self) -> None:
        is_indirect = isinstance(self, ExportSettings) or checked("route", self.route) == WEKO
        for name in FIELDS:
            if not (is_indirect and name in OF_DIRECT_DEPOSITS and getattr(self, name) == ""):
                object.__setattr__(self, name, checked(name, getattr(self, name)))
        if self.until and self.since[: len(self.until)] > self.until:
            raise SettingsError("settings.dates-reversed", since=self.since, until=self.until)


@dataclass(frozen=True, kw_only=True)
class ExportSettings(Settings):
    """The settings of an export, which needs no prefix, site ID or URL template."""

    prefix: str = ""
    site_id: str = ""
    url_template: str = ""
    route: str = WEKO


FIELDS = tuple(field.name for field in fields(Settings))


def required(route: str) -> tuple[str, ...]:
    """Return the settings that a route can't do without."""
    return ("publisher",) if route == WEKO else REQUIRED


def require_direct(settings: Settings) -> None:
    """Raise `SettingsError` on the WEKO route."""
    if settings.route == WEKO:
        raise SettingsError("route.direct-only")


def index_number(index: object) -> str:
    """Return the ID of a WEKO index, or raise `SettingsError`."""
    number = normalize("NFKC", str(index)).strip()
    if not re.fullmatch(r"[1-9][0-9]{0,18}", number):
        raise SettingsError("export.bad-index", value=str(index)[:80])
    return number


def checked(name: str, value: object) -> Any:
    """One setting, as typed or stored, in the form that `Settings` holds. Raises `SettingsError` if it is wrong."""
    result = _CHECKS.get(name, _text)(name, value)
    if name in _LONGEST and len(result) > _LONGEST[name]:
        raise SettingsError("settings.too-long", name=name, length=len(result), limit=_LONGEST[name])
    return result


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise SettingsError("settings.not-a-string", name=name)
    with suppress(UnicodeError):  # Under an ASCII locale, as cron's may be, UTF-8 arrives as escaped bytes.
        value = value.encode(errors="surrogateescape").decode()
    if _UNFIT_FOR_XML.search(value):
        raise SettingsError("settings.garbled", name=name)
    text = re.sub(r"[\t-\r ]+", " ", value).strip()
    if not text and name in REQUIRED:
        raise SettingsError("settings.empty", name=name)
    return text


def _half_width(name: str, value: object) -> str:
    return normalize("NFKC", _text(name, value))


def _prefix(name: str, value: object) -> str:
    prefix = _half_width(name, value)
    if not re.fullmatch(r"10\.[0-9]{4,9}(\.[0-9]+)*", prefix):
        raise SettingsError("settings.bad-prefix", value=prefix)
    return prefix


def _site_id(name: str, value: object) -> str:
    site_id = _half_width(name, value)
    if not re.fullmatch(r"[!-~]+", site_id):
        raise SettingsError("settings.bad-site-id", value=site_id)
    return site_id


def _url_template(name: str, value: object) -> str:
    template = _text(name, value)
    if re.match(r"[^/]*//[^/?#]*@", template):
        raise SettingsError("settings.template-has-login")
    used = re.findall(r"\{[^{}]*\}|[{}]", template)
    if unknown := [placeholder for placeholder in used if placeholder not in _PLACEHOLDERS]:
        raise SettingsError("settings.unknown-placeholder", value=unknown[0])
    if not _is_web_address(template):
        raise SettingsError("settings.template-not-a-url", value=template)
    if not used:
        raise SettingsError("settings.no-placeholder", value=template)
    if set(used) == {"{type}"}:
        raise SettingsError("settings.template-ambiguous", value=template)
    return template


def _is_web_address(template: str) -> bool:
    try:
        url = urlsplit(template)
        is_whole = url.scheme in {"http", "https"} and bool(url.hostname) and url.port != 0
    except ValueError:
        return False
    return is_whole and not re.search(r"[\s\\]", template) and "{" not in url.netloc


def _listed(name: str, value: object, separator: str = r"[,、，;\s]+") -> tuple[str, ...]:
    """A list, a string with separators, or a list of such strings."""
    parts = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    texts = [_text(name, str(part) if type(part) is int else part) for part in parts]
    return tuple(dict.fromkeys(item.strip() for text in texts for item in re.split(separator, text) if item.strip()))


def _types(name: str, value: object) -> tuple[str, ...]:
    groups = {"all": ALL_TYPES, "default": DEFAULT_TYPES}
    chosen = [kind for item in _listed(name, value) for kind in groups.get(item.lower(), [item.lower()])]
    if unknown := [kind for kind in chosen or [""] if kind not in ALL_TYPES]:
        raise SettingsError("settings.unknown-type", value=unknown[0], known=", ".join(ALL_TYPES))
    return tuple(dict.fromkeys(chosen))


def _approvals(name: str, value: object) -> tuple[str, ...]:
    codes = _listed(name, value)
    if codes and (unknown := [code for code in codes if code not in approvable_codes()]):
        raise SettingsError("settings.unknown-approval", value=unknown[0], known=", ".join(approvable_codes()))
    return codes


def approvable_codes() -> list[str]:
    """The warnings for which production holds a record back."""
    return sorted({name.partition(".")[0] for name, entry in declared_findings().items() if entry.get("hold")})


def _date(name: str, value: object) -> str:
    text = _half_width(name, str(value) if isinstance(value, int | date) else value)
    if not text:
        return ""
    if not (parsed := parse_date(text)):
        raise SettingsError("settings.bad-date", name=name, value=text)
    return parsed


def _switch(name: str, value: object) -> bool:
    word = normalize("NFKC", str(value)).strip().lower()
    if word not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise SettingsError("settings.bad-switch", name=name, value=value)
    return word in {"1", "true", "yes", "on"}


def _count(name: str, value: object) -> int:
    digits = normalize("NFKC", str(value)).strip().replace(",", "")
    if not re.fullmatch(r"[0-9]{1,12}", digits):
        raise SettingsError("settings.bad-count", name=name, value=value)
    return int(digits)


def _scope(name: str, value: object) -> str:
    if (scope := _half_width(name, value).lower() or "all") not in SCOPES:
        raise SettingsError("ours.bad-scope", value=scope)
    return scope


def _route(name: str, value: object) -> str:
    if (route := _half_width(name, value).lower() or DIRECT) not in ROUTES:
        raise SettingsError("route.bad-route", value=route[:80])
    return route


def _journals(name: str, value: object) -> tuple[str, ...]:
    """Return names and ISSNs. A name may have any punctuation, so only semicolons in one string part names."""
    entries: list[str] = []
    for entry in _listed(name, value, "[;；]" if isinstance(value, str) else "\0"):
        parts = _listed(name, entry)
        for each in parts if parts and all(map(looks_like_issn, parts)) else [entry]:
            if not (normalize_issn(each) if looks_like_issn(each) else re.search(r"\w", each)):
                raise SettingsError("ours.bad-issn" if looks_like_issn(each) else "ours.bad-journal", value=each[:200])
            entries.append(each)
    return tuple(dict.fromkeys(entries))


def _mailto(name: str, value: object) -> str:
    address = re.sub(r"(?i)^mailto:", "", _half_width(name, value))
    if address and not re.fullmatch(
        r"[\w.!#$%&'*+/=?^`{|}~-]{1,64}@[\w-]{1,63}(\.[\w-]{1,63}){1,8}", address, re.ASCII
    ):
        raise SettingsError("settings.bad-mailto", value=address)
    return address


def _path(name: str, value: object) -> Path | None:
    if value is None or isinstance(value, Path):
        return value
    if not _text(name, value):
        raise SettingsError("settings.empty", name=name)
    return Path(str(value)).expanduser() if str(value).startswith(("~/", "~\\")) else Path(str(value))


def _at_least_one(name: str, value: object) -> int:
    if not 1 <= (count := _count(name, value)) <= 1_000_000:
        raise SettingsError("night.out-of-range", name=name, value=value)
    return count


def _command(name: str, value: object) -> tuple[str, ...]:
    """Return a program and its arguments. One string is split at spaces outside quotes, and keeps its backslashes."""
    if any(re.search(r"[\x00-\x1f]", str(each)) for each in (value if isinstance(value, list | tuple) else [value])):
        raise SettingsError("night.command-garbled")
    if isinstance(value, str):
        words = shlex.shlex(value, posix=True)
        words.whitespace_split, words.commenters, words.escape = True, "", ""
        try:
            value = list(words)
        except ValueError:
            raise SettingsError("night.command-garbled") from None
        if operator := next((word for word in value if re.fullmatch(r"&&?|\|\|?|;|<|[12]?>.*", word)), None):
            raise SettingsError("night.command-needs-shell", operator=operator[:2])
    if not isinstance(value, list | tuple) or not all(isinstance(word, str) for word in value):
        raise SettingsError("settings.not-a-string", name=name)
    return tuple(value)


_CHECKS: dict[str, Callable[[str, object], Any]] = {
    "prefix": _prefix,
    "site_id": _site_id,
    "url_template": _url_template,
    "types": _types,
    "manuscripts": _switch,
    "assume_public": _switch,
    "since": _date,
    "until": _date,
    "researchers": lambda name, value: _listed(name, value, "[,、，;]"),
    "generated_pages": _switch,
    "approve": _approvals,
    "max_new": _count,
    "corrections": _path,
    "ledger": _path,
    "mailto": _mailto,
    "scope": _scope,
    "journals": _journals,
    "route": _route,
    "weko_item_type": _path,
    "weko_index": lambda _, value: "" if value == "" else index_number(value),
    "input_folder": _path,
    "input_complete": _switch,
    "fetch_researchmap": _listed,
    "fetch_kaken": lambda name, value: _listed(name, value, "[、;]"),
    "fetch_repository": _half_width,
    "site_folder": _path,
    "publish_command": _command,
    "publish_timeout": _at_least_one,
    "verify_nights": _count,
    "backup_folder": _path,
    "backups_kept": _at_least_one,
}
