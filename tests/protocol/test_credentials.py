import html
import json
import re
from urllib.parse import quote, quote_plus

import keyring
import pytest
from hypothesis import given
from hypothesis import strategies as st
from keyring.credentials import SimpleCredential

from jalcbridge.errors import SettingsError
from jalcbridge.register.jalc.credentials import Credentials

ESCAPES = [
    str,
    html.escape,
    quote,
    quote_plus,
    lambda text: json.dumps(text)[1:-1],
    lambda text: "".join(f"&#{ord(character)};" for character in text),
]


@given(st.text("aZ9 &<>\"'%/\\+.(あ", min_size=1, max_size=12), st.sampled_from(ESCAPES))
def test_an_echoed_password_is_scrubbed_however_it_is_escaped(middle, escape):
    password = f"Q{middle}Q"
    assert Credentials("staff01", password).scrub(f"[{escape(password)}]") == "[***]"


def test_a_short_login_id_does_not_eat_the_message():
    assert Credentials("id", "SECRET").scrub("invalid user id") == "invalid user ***"


def test_it_shows_nothing_of_itself():
    credentials = Credentials("staff01", "SECRET")
    assert f"{credentials} {credentials!r}" == "Credentials(***) Credentials(***)"


@pytest.mark.parametrize("login", [("", "SECRET"), ("staff01", ""), ("staff01", "SEC\nRET"), ("staff01", "\udcff")])
def test_an_unusable_login_is_refused(login):
    with pytest.raises(SettingsError, match="Enter it again"):
        Credentials(*login)


def test_the_variables_win_over_the_keyring(monkeypatch):
    monkeypatch.setattr(keyring, "get_credential", lambda *_: SimpleCredential("staff01", "kept"))
    found = Credentials.find({"JALCBRIDGE_LOGIN_ID": "staff01 ", "JALCBRIDGE_PASSWORD": "given\r"})
    assert (found.login_id, found.password) == ("staff01", "given")
    assert Credentials.find({}).password == Credentials.find({"JALCBRIDGE_LOGIN_ID": "staff01"}).password == "kept"


def test_another_user_s_keyring_entry_is_not_taken(monkeypatch):
    monkeypatch.setattr(keyring, "get_credential", lambda *_: SimpleCredential("staff01", "kept"))
    assert Credentials.find({"JALCBRIDGE_LOGIN_ID": "staff02"}) is None


def test_a_locked_keyring_is_no_login(monkeypatch):
    def locked(*_):
        raise keyring.errors.KeyringLocked

    monkeypatch.setattr(keyring, "get_credential", locked)
    assert Credentials.find({}) is None


@pytest.mark.parametrize("escape", ESCAPES)
@pytest.mark.parametrize("after", ["", "...", "</errmsg>"])
def test_a_password_that_is_echoed_cut_short_is_masked(escape, after):
    password = "Zq7x&Wv>合言葉 Kj9"
    written = escape(password)
    for length in range(len(escape(password[:4])), len(written)):
        shown = Credentials("staff01", password).scrub(f"bad: {written[:length]}{after}")
        # What may stay is the start of one character's escape.
        assert re.fullmatch(rf"bad: \*\*\*([%&\\#][#%0-9A-Za-z]{{0,7}}|a|am|amp)?{re.escape(after)}", shown), shown


def test_a_word_that_only_starts_like_the_password_is_kept():
    assert Credentials("staff01", "resu-9Xk2").scrub("<result>resu-9</result>") == "<result>***</result>"
