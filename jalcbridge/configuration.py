"""Where settings come from: flags over `JALCBRIDGE_*` variables over `jalcbridge.toml`."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from jalcbridge.errors import SettingsError
from jalcbridge.files import atomic_write
from jalcbridge.settings import FIELDS, REQUIRED, WEKO, ExportSettings, Settings, checked

FILE_NAME = "jalcbridge.toml"
LEDGER_NAME = "jalcbridge.sqlite"
_LARGEST_FILE = 1 << 20
_PATHS = ("corrections", "ledger", "input_folder", "site_folder", "backup_folder", "weko_item_type")


@dataclass
class Configuration:
    """The settings as given, which may be incomplete or wrong until `settings()` is asked for."""

    path: Path
    stored: dict[str, Any] = field(default_factory=dict)
    """What the file says."""
    overrides: dict[str, Any] = field(default_factory=dict)
    """What flags and variables say."""

    @classmethod
    def load(
        cls, path: Path | None = None, flags: Mapping[str, Any] | None = None, environ: Mapping[str, str] | None = None
    ) -> Self:
        """Read `path`, or `./jalcbridge.toml`, if it exists. A flag that is `None` or `()` was not given."""
        path = path or Path(FILE_NAME)
        variables = {name: value for name in FIELDS if (value := (environ or {}).get(f"JALCBRIDGE_{name.upper()}"))}
        given = {name: value for name, value in (flags or {}).items() if value is not None and value != ()}
        return cls(path, _read(path), variables | given)

    @property
    def values(self) -> dict[str, Any]:
        """A path in the file is relative to the file, and the ledger is beside it unless it is named."""
        stored = {**self.stored, "ledger": self.stored.get("ledger") or LEDGER_NAME}
        paths = {name: self.path.parent / checked(name, stored[name]) for name in _PATHS if stored.get(name)}
        return stored | paths | self.overrides

    @property
    def ledger(self) -> Path:
        ledger: Path = checked("ledger", self.values["ledger"])
        return ledger

    @property
    def route(self) -> str:
        return str(checked("route", self.values.get("route", "")))

    def settings(self) -> Settings:
        if self.route == WEKO:
            return self.export_settings()
        values = self.values
        if missing := [name for name in REQUIRED if name not in values]:
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in missing)
            raise SettingsError("settings.missing", flags=flags, path=self.path)
        return Settings(**values)

    def export_settings(self) -> ExportSettings:
        if "publisher" not in self.values:
            raise SettingsError("settings.missing", flags="--publisher", path=self.path)
        return ExportSettings(**self.values)

    def save(self, changes: Mapping[str, Any]) -> None:
        """Check `changes` and write them into the file, keeping its other settings. They now win over any flag."""
        import tomli_w

        stored = self.stored | {name: self._storable(checked(name, value)) for name, value in changes.items()}
        stored = {name: stored[name] for name in FIELDS if stored.get(name, "") not in ("", None, [])}
        with atomic_write(self.path) as file:
            tomli_w.dump(stored, file)
        self.stored = stored
        self.overrides = {name: value for name, value in self.overrides.items() if name not in changes}

    def _storable(self, value: object) -> object:
        if isinstance(value, Path):
            return (value if self.path.parent == Path() else value.absolute()).as_posix()
        return list(value) if isinstance(value, tuple) else value


def _read(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise SettingsError("settings.unreadable", path=path, cause=error.strerror) from error
    if len(data) > _LARGEST_FILE:
        raise SettingsError("settings.not-text", path=path)
    table = _parsed(_decoded(data, path), path)
    return {_known(key, path): value for key, value in table.items()}


def _decoded(data: bytes, path: Path) -> str:
    """Notepad offers UTF-8 with or without a BOM, UTF-16, and "ANSI", which in Japan is cp932."""
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_wide else ("utf-8-sig", "cp932"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise SettingsError("settings.not-text", path=path)


def _parsed(text: str, path: Path) -> dict[str, Any]:
    lines = re.split(r"\r\n?|\n", text)
    try:
        # A prefix without quotation marks would be a number, and 10.12340 would lose its zero.
        return tomllib.loads("\n".join(map(_as_meant, lines)), parse_float=str)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise SettingsError("settings.not-toml", path=path, line=line[1] if line else len(lines)) from error


def _as_meant(line: str) -> str:
    """Mend a name's spelling, a full-width `=`, and a Windows path, whose `\\n` TOML would take for an escape."""
    line = re.sub(r"^\s*([\w-]+)\s*[=＝]\s*", lambda key: f"{key[1].lower().replace('-', '_')} = ", line.rstrip())
    path = re.fullmatch(r'(corrections|ledger|weko_item_type|\w+_folder) = "([^"]*)"(\s*#.*)?', line)
    if path is None or re.fullmatch(r"(?:[^\\]|\\\\)*", path[2]):
        return line
    return f'{path[1]} = "{path[2].replace(chr(92), chr(92) * 2)}"'


def _known(key: str, path: Path) -> str:
    if key in FIELDS:
        return key
    if re.search("pass|login|secret", key):
        raise SettingsError("settings.secret-in-file", path=path, key=key)
    from difflib import get_close_matches

    near = get_close_matches(key, FIELDS, n=1) or FIELDS
    raise SettingsError("settings.unknown-key", path=path, key=key, near=", ".join(near))
