"""With `--yes`, nothing prompts, even where there is a terminal."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import pyzipper
from keyring.backends import SecretService
from support.cli import SETTINGS, run
from support.runs import talks

from jalcbridge.cli import terminal
from jalcbridge.register.jalc import keyrings
from jalcbridge.register.jalc.credentials import Credentials
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve

EXPORT = "".join(json.dumps(item) + "\n" for item in talks(1, 2))
BACKENDS = """
from keyring.backends.null import Keyring
from keyring.credentials import SimpleCredential

class Open(Keyring):
    def get_credential(self, service, username):
        return SimpleCredential("sample-login", "合言葉")

class Locked(Open):
    def get_credential(self, service, username):
        input("Master password")
        return super().get_credential(service, username)
"""


@pytest.fixture(autouse=True)
def _at_a_terminal(monkeypatch):
    monkeypatch.setattr(terminal, "_is_terminal", lambda stream: True)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)
    Path("sample_keyrings.py").write_text(BACKENDS, "utf-8")
    Path("in.jsonl").write_text(EXPORT)


@pytest.mark.parametrize(
    ("backend", "status", "count"),
    [("keyring.backends.null.Keyring", 2, 0), ("sample_keyrings.Locked", 2, 0), ("sample_keyrings.Open", 0, 2)],
)
def test_the_login_comes_only_from_a_keyring_that_asks_nothing(backend, status, count):
    with Sandbox(credentials=Credentials("sample-login", "合言葉")) as sandbox, serve(sandbox) as url:
        env = {"PYTHON_KEYRING_BACKEND": backend}
        result = run("deposit", "in.jsonl", *SETTINGS, "--to", url, "--yes", env=env, input="sample-login\n合言葉\n")
        assert (result.exit_code, sandbox.count()) == (status, count)
    assert ("No JaLC login" in result.stderr) == bool(status)


def test_the_password_of_a_zip_is_asked_for_only_without_yes():
    with pyzipper.AESZipFile("in.zip", "w", encryption=pyzipper.WZ_AES) as archive:
        archive.setpassword(b"sesame")
        archive.writestr("a.jsonl", EXPORT)
    result = run("deposit", "in.zip", *SETTINGS, "--yes", input="sesame\n")
    assert (result.exit_code, "JALCBRIDGE_ZIP_PASSWORD" in result.stderr) == (2, True)
    assert run("deposit", "in.zip", *SETTINGS, input="sesame\n").exit_code == 0


@pytest.mark.parametrize(("collection", "item"), [(True, False), (False, True), (False, False)])
def test_a_locked_secret_service_is_not_asked(monkeypatch, collection, item):
    items = [SimpleNamespace(is_locked=lambda: item)]
    store = SimpleNamespace(is_locked=lambda: collection, search_items=lambda query: items)
    service = SimpleNamespace(dbus_init=lambda: SimpleNamespace(close=lambda: None), Collection=lambda bus: store)
    monkeypatch.setitem(sys.modules, "secretstorage", service)
    assert keyrings._would_open_dialog(SecretService.Keyring()) == (collection or item)


def test_the_null_device_is_no_terminal():
    code = "from jalcbridge.cli import terminal; print(terminal.is_interactive())"
    assert subprocess.check_output([sys.executable, "-c", code], stdin=subprocess.DEVNULL).strip() == b"False"
