"""Makes every form safe to send twice: a repeat is given the first answer, and nothing is done again."""

import re
from hashlib import blake2b
from secrets import token_bytes, token_hex
from threading import Lock

from flask import Flask, Response, g, redirect, request
from jinja2.ext import Extension
from werkzeug.wrappers import Response as AnyResponse

from jalcbridge.desk.session import Session

_FIELD = "page_id"
_POSTED_FORM = re.compile(r'(<form\b[^>]*\bmethod="post".*?)(</form>)', re.DOTALL)


class _MarkedForms(Extension):
    """Gives each form that is posted the ID of the page that shows it, so no template can forget to."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return _POSTED_FORM.sub(rf'\1<input type="hidden" name="{_FIELD}" value="{{{{ page_id() }}}}">\2', source)


class _LastForm:
    """The last form that was acted on, as a keyed digest since it may hold a password, and where it led."""

    def __init__(self, session: Session) -> None:
        self._session, self._key, self._lock = session, token_bytes(32), Lock()
        self._digest, self._location = b"", ""

    def answer_repeat(self) -> AnyResponse | None:
        if request.method != "POST" or _FIELD not in request.form:
            return None
        files = [(name, file.filename) for name, file in request.files.items(multi=True)]
        sent = ascii((request.full_path, list(request.form.items(multi=True)), files))
        self._lock.acquire()  # A repeat waits here until the first has been answered.
        g.form_digest = blake2b(sent.encode(), key=self._key).digest()
        shown, self._session.shown = self._session.shown, []
        if g.form_digest != self._digest:
            return None
        self._session.messages[:0] = shown  # The browser threw away the page that had them.
        return redirect(self._location, 303)

    def remember(self, response: Response) -> Response:
        """Note a form as done.

        A form that was refused, or that found the desk busy, has done nothing and may be sent again.
        """
        if "form_digest" in g and response.location and not g.get("was_busy"):
            self._digest, self._location = g.form_digest, response.location
        return response

    def release(self, _error: BaseException | None) -> None:
        if g.pop("form_digest", None):
            self._lock.release()


def answer_repeats(app: Flask, session: Session) -> None:
    last = _LastForm(session)
    app.jinja_env.add_extension(_MarkedForms)
    app.jinja_env.globals["page_id"] = lambda: g.setdefault("page_id", token_hex(8))
    app.before_request(last.answer_repeat)
    app.after_request(last.remember)
    app.teardown_request(last.release)
