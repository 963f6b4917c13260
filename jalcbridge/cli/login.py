"""The JaLC login of a command. It is never a flag, which other users of the computer could read."""

from jalcbridge.api.login import Credentials
from jalcbridge.cli import terminal
from jalcbridge.errors import SettingsError
from jalcbridge.model.destination import Destination


def credentials_for(destination: Destination) -> Credentials | None:
    """Return the login from the environment or the keyring, else ask for it at the terminal."""
    if destination.is_sandbox:
        return None
    if found := Credentials.find(may_prompt=not terminal.is_unattended()):
        return found
    if not terminal.is_interactive():
        raise SettingsError("jalc.credentials-missing")
    login_id = terminal.ask("deposit.ask-login", destination=destination).strip()
    return Credentials(login_id, terminal.ask("deposit.ask-password", secret=True))
