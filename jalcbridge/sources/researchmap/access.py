"""Calls to researchmap's API: an institution's key, the tokens that it earns, and the service's errors."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

import httpx
import msgspec

from jalcbridge.errors import JalcBridgeError, LoginError, SettingsError
from jalcbridge.sources.researchmap.values import Json
from jalcbridge.sources.service import Service, TemporaryError

T = TypeVar("T")
Scope = Literal["public_only", "read", "write"]

API_URL = "https://api.researchmap.jp"
CLIENT_ID_VARIABLE = "JALCBRIDGE_RESEARCHMAP_CLIENT_ID"
KEY_FILE_VARIABLE = "JALCBRIDGE_RESEARCHMAP_KEY_FILE"
KEY_VARIABLE = "JALCBRIDGE_RESEARCHMAP_KEY"

_LARGEST_KEY_FILE = 65536
_CLOCK_SLACK = 30
_ASSERTION_SECONDS = 110
_RENEW_EARLY = 60
_STALE_TOKEN = ("invalid_token", "malformed_token")
_OUT_OF_SCOPE = ("invalid_scope", "insufficient_scope")
_ALL, _ACHIEVEMENTS = "researchers", "achievements"


class ScopeError(LoginError):
    """The key is good, but does not cover what was asked for."""


class ApiKey:
    """The client ID and the RSA private key (PEM) of an institution's researchmap API key."""

    def __init__(self, client_id: str, private_key: str | bytes) -> None:
        from cryptography.exceptions import UnsupportedAlgorithm
        from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
        from cryptography.hazmat.primitives.serialization import load_pem_private_key

        self._client_id = client_id.strip()
        try:
            key = load_pem_private_key(_as_pem(private_key), password=None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, RSAPrivateKey):
            raise SettingsError("fetch.bad-key")
        self._key = key

    @classmethod
    def find(cls, key_file: Path | None = None, environ: Mapping[str, str] = os.environ) -> "ApiKey | None":
        """Return the key from the variables, or None if neither half is set. `key_file` wins over them."""
        client_id = environ.get(CLIENT_ID_VARIABLE, "").strip()
        path = key_file or environ.get(KEY_FILE_VARIABLE)
        key = _read_key(Path(path)) if path else environ.get(KEY_VARIABLE, "")
        if not (client_id or key or path):
            return None
        if not client_id or not (key or path):
            raise missing_key()
        return cls(client_id, key)

    def assertion(self, audience: str, now: float) -> str:
        import jwt

        claims = {
            "iss": self._client_id,
            "sub": "0",
            "aud": audience,
            "iat": int(now) - _CLOCK_SLACK,
            "exp": int(now) + _ASSERTION_SECONDS,
            "jti": os.urandom(12).hex(),
        }
        return jwt.encode(claims, self._key, "RS256")

    def __repr__(self) -> str:
        return "ApiKey(***)"


def missing_key() -> SettingsError:
    return SettingsError("fetch.no-key", client_id=CLIENT_ID_VARIABLE, key_file=KEY_FILE_VARIABLE)


def _read_key(path: Path) -> bytes:
    """Return the key file's bytes.

    The path is not repeated in the error: the key itself may have been put in its place.
    """
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_KEY_FILE)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or type(error).__name__
    raise SettingsError("fetch.key-unreadable", variable=KEY_FILE_VARIABLE, cause=cause)


def _as_pem(key: str | bytes) -> bytes:
    """Notepad may have saved it with a BOM or as UTF-16, and a variable may hold its line ends as `\\n`."""
    text = key if isinstance(key, str) else key.decode("latin-1")
    return text.encode("ascii", "ignore").replace(b"\0", b"").replace(b"\\n", b"\n")


def json_object(body: bytes) -> Json:
    try:
        return msgspec.json.decode(body, type=dict)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        pass
    raise TemporaryError("not researchmap's JSON")


def json_lines(body: bytes) -> list[Json]:
    return [json_object(line) for line in body.split(b"\n") if line.strip()]


class Access:
    """Makes each call with a token that is still good. With no key, it makes them with none."""

    def __init__(self, service: Service, key: ApiKey | None, scope: Scope) -> None:
        self.service = service
        self.has_key = key is not None
        self._key, self._scope = key, scope
        self._targets = [_ACHIEVEMENTS, _ALL] if scope == "write" else [_ALL, _ACHIEVEMENTS]
        """What a token is asked to cover: the first of these that the key allows."""
        self._token, self._renew_at = "", 0.0

    def call(
        self,
        path: str,
        params: Mapping[str, str | int],
        read: Callable[[bytes], T],
        *,
        post: bytes | None = None,
        expected: Mapping[str, T] | None = None,
    ) -> T:
        """`expected` gives the results of those of researchmap's errors that the caller is ready for."""
        renewed = False

        def arguments() -> dict[str, Any]:
            headers = {"Accept": "application/ld+json,application/json,*/*;q=0.1", **self._authorization()}
            if post is not None:
                headers["Content-Type"] = "application/json"
            return {"params": params, "headers": headers, "content": post}

        def checked(response: httpx.Response) -> T:
            nonlocal renewed
            if response.is_success:
                return read(response.content)
            reason, said = _complaint(response)
            if expected and reason in expected:
                return expected[reason]
            if reason in _STALE_TOKEN and self._key and not renewed:
                renewed, self._token = True, ""
                raise TemporaryError(reason)
            raise self._refusal(response, said, is_login=response.status_code in (401, 403))

        return self.service.call("GET" if post is None else "POST", self.service.base_url + path, arguments, checked)

    def _authorization(self) -> dict[str, str]:
        if self._key is None:
            return {}
        if not self._token or self.service.clock() >= self._renew_at:
            try:
                self._renew(self._key)
            except ScopeError:
                self._targets.reverse()
                self._renew(self._key)
        return {"Authorization": f"Bearer {self._token}"}

    def _renew(self, key: ApiKey) -> None:
        url = f"{self.service.base_url}/oauth2/token"

        def arguments() -> dict[str, Any]:
            self.service.keep_secret(assertion := key.assertion(url, self.service.clock()))
            grant = "urn:ietf:params:oauth:grant-type:jwt-bearer"
            scope = f"{self._scope} {self._targets[0]}"
            return {"data": {"grant_type": grant, "assertion": assertion, "scope": scope, "version": "2"}}

        def read(response: httpx.Response) -> tuple[str, int]:
            if not response.is_success:
                raise self._refusal(response, _complaint(response)[1], is_login=response.status_code in (400, 401, 403))
            reply = json_object(response.content)
            token, seconds = reply.get("access_token"), str(reply.get("expires_in"))
            if not (isinstance(token, str) and token and token.isascii() and token.isprintable()):
                raise TemporaryError("no access token")
            return token, int(seconds[:9]) if seconds.isdecimal() else 3600

        self._token, seconds = self.service.call("POST", url, arguments, read)
        self.service.keep_secret(self._token)
        self._renew_at = self.service.clock() + max(seconds - _RENEW_EARLY, seconds / 2)

    def _refusal(self, response: httpx.Response, said: str, *, is_login: bool) -> JalcBridgeError:
        if not is_login:
            return self.service.refusal(response, said)
        if self._key is None:
            return LoginError("fetch.no-key", client_id=CLIENT_ID_VARIABLE, key_file=KEY_FILE_VARIABLE)
        kind = ScopeError if _complaint(response)[0] in _OUT_OF_SCOPE else LoginError
        return kind("fetch.key-refused", said=self.service.quoted(said or f"HTTP {response.status_code}"))


def _complaint(response: httpx.Response) -> tuple[str, str]:
    """Return the reason's code, and the code with its description."""
    try:
        reply = json_object(response.content)
    except TemporaryError:
        return "", ""
    reason = str(reply.get("error", ""))
    return reason, f"{reason}: {reply.get('error_description', '')}".strip(": ")
