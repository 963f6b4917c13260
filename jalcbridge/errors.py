"""What jalcbridge raises. A fault in one record is never raised: it is a `Finding` on that record."""

from typing import Any

from jalcbridge.messages import Message, wording_of


class JalcBridgeError(Message, Exception):
    """The base of every error. `str()` is English; `message("ja")` is Japanese."""

    params: dict[str, object] = {}

    def __init__(self, message_id: str, /, **params: object) -> None:
        super().__init__(message_id)
        self.message_id = message_id
        self.params = params

    @property
    def wording(self) -> dict[str, Any]:
        return wording_of(self.message_id)

    def __str__(self) -> str:
        return self.message()


class InputError(JalcBridgeError):
    """An input is missing, empty, foreign, or past a limit."""


class OutputError(JalcBridgeError):
    """An output can't be written."""


class SettingsError(JalcBridgeError):
    """A setting is missing or wrong."""


class LedgerError(JalcBridgeError):
    """The ledger is damaged, from a newer version, in use, or can't be written."""


class RequestError(JalcBridgeError):
    """A service refused the request as it stands: sending it again won't help."""


class LoginError(RequestError):
    """A service refused the credentials."""


class ServiceError(JalcBridgeError):
    """A service can't be reached or gave no usable answer: try later."""
