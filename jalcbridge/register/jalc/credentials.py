"""A JaLC login, kept out of everything that is shown or stored."""

import json
import os
import re
from collections.abc import Mapping
from html.entities import codepoint2name

from jalcbridge.errors import SettingsError
from jalcbridge.register.jalc.keyrings import stored_login

LOGIN_VARIABLE = "JALCBRIDGE_LOGIN_ID"
PASSWORD_VARIABLE = "JALCBRIDGE_PASSWORD"
# The start of a password is masked from this length. A shorter start, or a short one inside a word, is there by chance.
_SHORTEST_START, _SHORTEST_START_IN_A_WORD = 4, 8


class Credentials:
    __slots__ = ("login_id", "password")

    def __init__(self, login_id: str, password: str) -> None:
        if not all(part and part.isprintable() for part in (login_id, password)):
            raise SettingsError("jalc.credentials-unusable")
        self.login_id = login_id
        self.password = password

    @classmethod
    def find(cls, environ: Mapping[str, str] = os.environ, *, may_prompt: bool = True) -> "Credentials | None":
        """From the two variables; what they lack, from the system keyring's entry for the service `jalcbridge`.

        With `may_prompt=False`, a keyring that would ask to be unlocked counts as empty.
        """
        login_id = environ.get(LOGIN_VARIABLE, "").strip()
        password = environ.get(PASSWORD_VARIABLE, "").strip("\r\n")
        if not password:
            login_id, password = stored_login(login_id, may_prompt=may_prompt)
        return cls(login_id, password) if login_id and password else None

    def scrub(self, text: str) -> str:
        """The text without the password or the login ID, however a server has escaped them or cut the first."""
        text = _without_starts(self.password, re.sub(_any_spelling(self.password), "***", text))
        return re.sub(rf"(?<![0-9A-Za-z]){_any_spelling(self.login_id)}(?![0-9A-Za-z])", "***", text)

    def __repr__(self) -> str:
        return "Credentials(***)"


def _without_starts(password: str, text: str) -> str:
    """Return the text with `***` wherever the password begins and breaks off."""
    kept, done = [], 0
    start = re.compile(_any_spelling(password[:_SHORTEST_START]))
    while match := start.search(text, done):
        end, length = match.end(), _SHORTEST_START
        while length < len(password) and (more := re.compile(_any_spelling(password[length])).match(text, end)):
            end, length = more.end(), length + 1
        # A letter after `&`, `%` or a backslash is the rest of an escape that was cut.
        is_word = length < _SHORTEST_START_IN_A_WORD and re.fullmatch(r"[^&%\\][0-9A-Za-z]", text[end - 1 : end + 1])
        kept.append(text[done:end] if is_word else f"{text[done : match.start()]}***")
        done = end
    return "".join(kept) + text[done:]


def _any_spelling(secret: str) -> str:
    """A pattern for the secret as it stands in plain text, XML, HTML, JSON or a URL."""
    return "".join(f"(?:{'|'.join(_spellings(character))})" for character in secret)


def _spellings(character: str) -> list[str]:
    code = ord(character)
    percent = "".join(f"%{byte:02x}" for byte in character.encode())
    escaped = [percent, f"&#0*{code};", f"&#x0*{code:x};", rf"\\u{code:04x}"]
    if name := "apos" if character == "'" else codepoint2name.get(code):
        escaped.append(f"&{name};")
    literal = [json.dumps(character)[1:-1], f"\\{character}", "+" if character == " " else character, character]
    return [f"(?i:{'|'.join(escaped)})", *map(re.escape, dict.fromkeys(literal))]
