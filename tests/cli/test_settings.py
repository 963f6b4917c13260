from datetime import date
from pathlib import Path

import pytest

from jalcbridge.configuration import Configuration
from jalcbridge.errors import SettingsError
from jalcbridge.model.work import ALL_TYPES, DEFAULT_TYPES
from jalcbridge.settings import Settings, checked

FOUR = {"prefix": "10.99990", "site_id": "SI/X", "url_template": "https://r.example/{suffix}", "publisher": "見本大学"}
TOML = "".join(f'{name} = "{value}"\n' for name, value in FOUR.items())


@pytest.mark.parametrize(
    ("name", "value", "problem"),
    [
        *[("prefix", bad, "bad-prefix") for bad in ("10.1234/", "11.1234", "10.12", "10.abcd", "10.1234/x", "doi")],
        ("prefix", " ", "empty"),
        ("site_id", "SI/見本", "bad-site-id"),
        ("site_id", "S" * 101, "too-long"),
        ("url_template", "https://r.example/page", "no-placeholder"),
        ("url_template", "https://r.example/{key}", "unknown-placeholder"),
        ("url_template", "https://r.example/{suffix.__class__}", "unknown-placeholder"),
        ("url_template", "https://r.example/{suffix", "unknown-placeholder"),
        ("url_template", "https://r.example/{type}", "template-ambiguous"),
        ("url_template", "r.example/{suffix}", "template-not-a-url"),
        ("url_template", "javascript://x/{suffix}", "template-not-a-url"),
        ("url_template", "https://r.example{suffix}", "template-not-a-url"),
        ("url_template", "https://r.example:port/{suffix}", "template-not-a-url"),
        ("url_template", "https://r.example/a b/{suffix}", "template-not-a-url"),
        ("url_template", "https://me:secret@r.example/{suffix}", "template-has-login"),
        ("publisher", "大" * 251, "too-long"),
        ("publisher", "見本\udc82", "garbled"),
        ("publisher", 3, "not-a-string"),
        ("types", "talks", "unknown-type"),
        ("types", (), "unknown-type"),
        ("approve", "no-such-code", "unknown-approval"),
        *[("since", bad, "bad-date") for bad in ("2024-02-30", "24", "2024-13", "2024-00", "yesterday")],
        ("manuscripts", "perhaps", "bad-switch"),
        ("max_new", -1, "bad-count"),
        ("mailto", "a@example.org, b@example.org", "bad-mailto"),
        ("ledger", "", "empty"),
    ],
)
def test_a_wrong_setting_is_refused_in_one_sentence(name, value, problem):
    with pytest.raises(SettingsError) as caught:
        Settings(**FOUR | {name: value})
    assert caught.value.message_id == f"settings.{problem}"
    assert "\n" not in caught.value.message("en") + caught.value.message("ja")
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "typed", "held"),
    [
        ("prefix", " １０．１２３４５　", "10.12345"),
        ("publisher", "大" * 250, "大" * 250),
        ("url_template", "https://r.example/{type}/{id}", "https://r.example/{type}/{id}"),
        ("types", "all", ALL_TYPES),
        ("types", ["default, awards", "misc"], (*DEFAULT_TYPES, "awards")),
        ("since", "2024/4/1", "2024-04-01"),
        ("since", "２０２４年４月", "2024-04"),
        ("until", 2024, "2024"),
        ("until", date(2024, 3, 31), "2024-03-31"),
        ("researchers", ["Taro Yamada", "hanako、jiro", 90000001], ("Taro Yamada", "hanako", "jiro", "90000001")),
        ("manuscripts", "TRUE", True),
        ("assume_public", "0", False),
        ("max_new", "1,000", 1000),
        ("mailto", " mailto:repo＠example.org", "repo@example.org"),
    ],
)
def test_a_setting_is_taken_as_people_type_it(name, typed, held):
    assert checked(name, typed) == held


def test_the_dates_must_be_in_order():
    assert Settings(**FOUR, since="2024-06", until="2024").since == "2024-06"
    with pytest.raises(SettingsError, match="swap"):
        Settings(**FOUR, since="2025", until="2024-12")


def loaded(text, encoding="utf-8", **given):
    Path("jalcbridge.toml").write_bytes(text.encode(encoding))
    return Configuration.load(**given)


def test_flags_win_over_variables_which_win_over_the_file():
    flags = {"prefix": "10.1111", "site_id": None, "types": (), "manuscripts": False}
    environ = {"JALCBRIDGE_PREFIX": "10.2222", "JALCBRIDGE_SITE_ID": "SI/ENV", "JALCBRIDGE_PUBLISHER": ""}
    settings = loaded(TOML + "manuscripts = true", flags=flags, environ=environ).settings()
    assert settings == Settings(**FOUR | {"prefix": "10.1111", "site_id": "SI/ENV"}, ledger=Path("jalcbridge.sqlite"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        TOML.replace("\n", "\r\n"),
        TOML.replace('"10.99990"', "10.99990"),
        TOML.replace(" = ", "　＝　").replace("site_id", "Site-ID"),
    ],
)
def test_the_file_reads_the_same_however_it_was_saved(text, encoding):
    assert loaded(text, encoding).settings() == Settings(**FOUR, ledger=Path("jalcbridge.sqlite"))


@pytest.mark.parametrize("written", [r'"data\new\台帳.sqlite"', r'"data\\new\\台帳.sqlite"', r"'data\new\台帳.sqlite'"])
def test_a_windows_path_keeps_its_backslashes(written):
    assert loaded(f"ledger = {written}").ledger == Path(r"data\new\台帳.sqlite")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (TOML + 'prefx = "1"', "did you mean prefix"),
        (TOML + "institution = 見本", "Line 5"),
        (TOML + 'password = "hunter2"', "JALCBRIDGE_PASSWORD"),
        (TOML + 'Prefix = "10.1111"', "each setting once"),
        ('prefix = "10.1234"', "--site-id, --url-template, --publisher"),
    ],
)
def test_a_faulty_file_is_explained(text, said):
    with pytest.raises(SettingsError, match=said) as caught:
        loaded(text).settings()
    assert "hunter2" not in str(caught.value)


def test_paths_in_the_file_are_relative_to_it():
    path = Path("設定/jalcbridge.toml")
    Configuration.load(path).save(FOUR)
    path.write_text(path.read_text(encoding="utf-8") + 'corrections = "c.csv"', encoding="utf-8")
    settings = Configuration.load(path).settings()
    assert (settings.ledger, settings.corrections) == (Path("設定/jalcbridge.sqlite"), Path("設定/c.csv"))


def test_saving_keeps_other_settings_and_refuses_a_wrong_one():
    configuration = loaded(TOML + "max_new = 7", flags={"prefix": "10.1111"})
    configuration.save({"prefix": "10.2222", "types": "all"})
    with pytest.raises(SettingsError):
        configuration.save({"prefix": "bad"})
    again = Configuration.load().settings()
    assert (again.prefix, again.types, again.max_new) == ("10.2222", ALL_TYPES, 7)
    assert configuration.settings() == again


def test_japanese_given_under_an_ascii_locale_is_read_as_utf8():
    assert checked("publisher", "見本大学".encode().decode("ascii", "surrogateescape")) == "見本大学"
