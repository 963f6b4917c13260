"""The JaLC login."""

from jalcbridge.errors import SettingsError
from jalcbridge.register.jalc.credentials import Credentials

__all__ = ["Credentials", "stored_login"]


def stored_login() -> Credentials:
    """Return the login from the environment or the keyring, or raise `SettingsError` if neither has one."""
    if (credentials := Credentials.find()) is None:
        raise SettingsError("jalc.credentials-missing")
    return credentials
