"""What the forms that reach JaLC have in common."""

from unicodedata import normalize

from flask import request

from jalcbridge.api.login import Credentials
from jalcbridge.desk.pages.common import desk
from jalcbridge.model.destination import SANDBOX, Destination


def named_destination(name: str) -> Destination:
    """Return where a form or an address means. The sample never goes further than a rehearsal."""
    return desk().destination if name == "real" and not desk().is_trial else SANDBOX


def typed_count() -> str:
    return normalize("NFKC", request.form.get("count", "")).strip().replace(",", "")


def typed_login() -> Credentials:
    """It lives only as long as the job that it is for."""
    return Credentials(request.form.get("login_id", "").strip(), request.form.get("password", ""))


def asked_destination() -> Destination:
    """Return the destination that the request names, or else the one whose DOIs staff look after."""
    return named_destination(request.values["to"]) if request.values.get("to") else desk().usual_destination()
