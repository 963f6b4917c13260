"""The login in the system keyring. Run as a program, it prints that login for `stored_login` without any prompt."""

import json
import logging
import subprocess
import sys
from contextlib import closing, suppress
from typing import Any

SERVICE = "jalcbridge"

_NO_LOGIN = ("", "")
_TIME_LIMIT_SECONDS = 30
_UNLOCKING_BACKENDS = ("keyring.backends.kwallet", "keyring.backends.libsecret")
"""These open a dialog for a locked store. The Secret Service backend reads the same stores, and can look first."""

_log = logging.getLogger(__name__)


def stored_login(login_id: str, *, may_prompt: bool) -> tuple[str, str]:
    """Return the stored login ID and password, or two empty strings. An empty `login_id` takes any entry."""
    if not may_prompt:
        return _read_in_detached_process(login_id)
    import keyring

    return _read(keyring, login_id)


def _read(store: Any, login_id: str) -> tuple[str, str]:
    try:
        entry = store.get_credential(SERVICE, login_id or None)
    except Exception as error:  # A locked or absent keyring raises whatever its backend likes.
        _log.debug("The system keyring can't be read: %s", type(error).__name__)
        return _NO_LOGIN
    # Windows answers with another user's entry where it has none for this one.
    return (entry.username, entry.password) if entry and login_id in ("", entry.username) else _NO_LOGIN


def _read_in_detached_process(login_id: str) -> tuple[str, str]:
    """Read the login in a process that has no terminal, so that no backend can ask for a master password."""
    try:
        answer = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=json.dumps(login_id).encode(),
            capture_output=True,
            timeout=_TIME_LIMIT_SECONDS,
            check=True,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        found_id, password = json.loads(answer.stdout.splitlines()[-1])
    except (OSError, subprocess.SubprocessError, ValueError, IndexError) as error:
        _log.debug("The system keyring can't be read: %s", type(error).__name__)
        return _NO_LOGIN
    return found_id, password


def _read_without_dialogs(login_id: str) -> tuple[str, str]:
    import keyring

    if sys.platform == "darwin":
        import ctypes

        ctypes.CDLL("/System/Library/Frameworks/Security.framework/Security").SecKeychainSetUserInteractionAllowed(0)
    chosen = keyring.get_keyring()
    for backend in getattr(chosen, "backends", [chosen]):
        if not _would_open_dialog(backend) and all(login := _read(backend, login_id)):
            return login
    return _NO_LOGIN


def _would_open_dialog(backend: Any) -> bool:
    module = type(backend).__module__
    if module != "keyring.backends.SecretService":
        return module in _UNLOCKING_BACKENDS
    with suppress(Exception):  # There is no service, or no collection, which the backend would offer to create.
        secretstorage: Any = sys.modules["secretstorage"]
        with closing(secretstorage.dbus_init()) as bus:
            path = [backend.preferred_collection] if hasattr(backend, "preferred_collection") else []
            collection = secretstorage.Collection(bus, *path)
            items = collection.search_items({backend.schemes[backend.scheme]["service"]: SERVICE})
            return bool(collection.is_locked() or any(item.is_locked() for item in items))
    return True


if __name__ == "__main__":
    print("\n" + json.dumps(_read_without_dialogs(json.load(sys.stdin))))
