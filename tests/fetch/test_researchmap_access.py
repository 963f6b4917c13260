"""Which researcher is meant, and what a key may fetch."""

import json
from pathlib import Path

import pytest
from support.cli import run

from jalcbridge.errors import SettingsError

OUT, USER = Path("out.jsonl"), "R000000001"


def saved():
    return [json.loads(line)["insert"] for line in OUT.read_bytes().splitlines()]


def test_the_scope_names_its_target(client, researchmap):
    client.save_institution(OUT)
    client.send([b'{"update": {"type": "misc", "id": "1"}, "doc": {}}'])
    assert [scope for scope, _ in researchmap.tokens.values()] == ["public_only researchers", "write achievements"]


@pytest.mark.parametrize("narrows", [False, True])
def test_a_key_for_achievements_alone_fetches_them(client, researchmap, narrows):
    researchmap.covers, researchmap.narrows = "achievements", narrows
    researchmap.add("misc", 1, USER)
    download = client.save_researchers(["mihon", "10000001", "nobody"], OUT)
    expected = [{"type": "misc", "id": "1", "user_id": USER}]
    assert (saved(), download.not_found, download.lacks_profiles) == (expected, ("nobody",), True)
    OUT.unlink()
    assert (client.save_institution(OUT).lacks_profiles, saved()) == (True, expected)


def test_the_command_says_that_it_has_no_profiles(researchmap, variables):
    researchmap.covers = "achievements"
    researchmap.add("misc", 1, USER)
    result = run("--lang", "en", "fetch", "researchmap", "--institution", "-o", OUT, env=variables)
    assert (result.exit_code, "no profiles were saved" in result.stderr) == (0, True)


@pytest.mark.parametrize("permalink", ["20240001", "2024000001"])
def test_a_permalink_of_digits_is_found(client, researchmap, permalink):
    researchmap.add_researcher(permalink, "R000000002")
    client.save_researchers([permalink], OUT)
    assert [each["id"] for each in saved()] == ["R000000002"]


def test_digits_that_name_two_researchers_are_not_guessed_between(client, researchmap):
    researchmap.add_researcher("10000001", "R000000002")
    with pytest.raises(SettingsError, match="erad_id:10000001"):
        client.save_researchers(["10000001"], OUT)
    client.save_researchers(["erad_id:10000001", "https://researchmap.jp/10000001"], OUT)
    assert [each["id"] for each in saved()] == [USER, "R000000002"]
