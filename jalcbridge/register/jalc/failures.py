"""The ways a call to JaLC fails. Each says what a caller may conclude about the records that were sent."""

from jalcbridge.errors import JalcBridgeError, LoginError, RequestError, ServiceError, SettingsError


class JalcError(JalcBridgeError):
    """`said` is JaLC's own message and `raw` its whole reply, both without the credentials. Either may be empty."""

    status = 0
    """The HTTP status, where that is the failure."""

    def __init__(self, message_id: str, /, *, raw: str = "", said: str = "", **params: object) -> None:
        super().__init__(message_id, said=said, **params)
        self.raw = raw
        self.said = said


class LoginRefusedError(JalcError, LoginError):
    """The login is wrong, or the IP address is not registered. Nothing was stored. Trying again may lock the login."""


class BatchRefusedError(JalcError, RequestError):
    """JaLC refused the whole file for its content or size, or an inquiry for its `exec_id`. Nothing was stored."""


class WrongAddressError(JalcError, SettingsError):
    """What answered is not JaLC's deposit service. Nothing was stored, and no record is at fault."""


class NotDeliveredError(JalcError, ServiceError):
    """The request was certainly not processed, and may be sent again after `retry_after` seconds, if given."""

    retry_after: float | None = None


class UncertainError(JalcError, ServiceError):
    """The request may have been processed, in whole or in part: its records are neither registered nor rejected."""


class AmbiguousReplyError(UncertainError):
    """The reply's counts don't tell which of its statuses mean success. A smaller file's reply will."""
