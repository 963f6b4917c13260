"""One request to JaLC's deposit service and the meaning of its answer, apart from how the bytes travel."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import httpx

from jalcbridge.network import cause_of, retry_after
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.register.jalc.failures import (
    BatchRefusedError,
    JalcError,
    LoginRefusedError,
    NotDeliveredError,
    UncertainError,
    WrongAddressError,
)
from jalcbridge.register.jalc.reply import Reply, excerpt, number, parse_xml, read_reply, text_at

MAX_REPLY_BYTES = 32 * 2**20

_NEVER_LEFT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError, httpx.UnsupportedProtocol)


class Exchange:
    """Gathers a response as it comes, so that a failure half-way still has what was received."""

    def __init__(self, url: str, credentials: Credentials) -> None:
        self._url = url
        self._scrub = credentials.scrub
        self._body = bytearray()

    @contextmanager
    def failures_named(self) -> Iterator[None]:
        # `from None`: httpx's error holds the request, and the request holds the password.
        try:
            yield
        except _NEVER_LEFT as error:
            raise NotDeliveredError("jalc.no-connection", url=self._url, cause=self._scrub(cause_of(error))) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise UncertainError("jalc.no-answer", raw=self._raw(), cause=self._scrub(cause_of(error))) from None

    def receive(self, chunk: bytes) -> None:
        self._body += chunk
        if len(self._body) > MAX_REPLY_BYTES:
            del self._body[10_000:]
            raise UncertainError("jalc.reply-too-long", raw=self._raw(), limit=MAX_REPLY_BYTES // 2**20)

    def deposit_reply(self, response: httpx.Response, sent: bytes) -> Reply:
        reply = self._reply(response)
        if reply.waiting and not reply.exec_id:
            raise UncertainError("jalc.not-a-reply", raw=reply.raw, said=excerpt(reply.raw))
        if not reply.waiting:
            reply.results_for(_records_to_answer(sent, reply))
        return reply

    def inquiry_reply(self, response: httpx.Response, exec_id: str) -> Reply:
        reply = self._reply(response)
        if reply.exec_id and reply.exec_id.lstrip("0") != exec_id.lstrip("0"):
            raise UncertainError("jalc.not-a-reply", raw=reply.raw, said=excerpt(reply.raw))
        return replace(reply, exec_id=exec_id)

    def _reply(self, response: httpx.Response) -> Reply:
        raw = self._raw()
        if response.status_code == httpx.codes.OK:
            return read_reply(bytes(self._body), raw, self._scrub)
        kind, message_id = _meaning_of(response)
        error = kind(message_id, raw=raw, said=f"HTTP {response.status_code} {excerpt(raw)}".strip(), url=self._url)
        error.status = response.status_code
        if isinstance(error, NotDeliveredError):
            error.retry_after = retry_after(response)
        raise error

    def _raw(self) -> str:
        """The body as text. JaLC writes UTF-8; a gateway's page may be in Shift_JIS."""
        for encoding in ("utf-8", "cp932"):
            try:
                return self._scrub(self._body.decode(encoding))
            except UnicodeDecodeError as error:
                if error.end == len(self._body):  # Cut in the middle of a character.
                    return self._scrub(self._body.decode(encoding, "replace"))
        return self._scrub(self._body.decode("utf-8", "replace"))


def _meaning_of(response: httpx.Response) -> tuple[type[JalcError], str]:
    status = response.status_code
    if status in (401, 403):
        return LoginRefusedError, "jalc.login-refused"
    # A bare 503 is also what a gateway says when the server behind it has taken the request and fallen silent.
    if status in (408, 429) or (status == 503 and "Retry-After" in response.headers):
        return NotDeliveredError, "jalc.busy"
    if status == 413:
        return BatchRefusedError, "jalc.batch-refused"
    if status in (301, 307, 308) or 400 <= status < 500:
        return WrongAddressError, "jalc.wrong-address"
    # A 302 or 303 is also how a web application answers a form that it has processed.
    return UncertainError, "jalc.http-error"


def _records_to_answer(sent: bytes, reply: Reply) -> dict[int, str]:
    """The DOIs of a sent file by sequence. A file that says to stop at an error is answered only that far."""
    root = parse_xml(sent)
    if root is None:
        return {}
    contents = root.findall("body/content")
    if text_at(root, "head/error_process") == "1" and not reply.results[-1].ok:
        contents = contents[: len(reply.results)]
    return {number(content.get("sequence", "").strip()) or 0: text_at(content, "doi") for content in contents}
