import pytest
from support.exports import HEADER, lines, outline, read, record, saved, talk, work

from jalcbridge.model.work import Affiliation, Name, Post, Researcher

SECRET = {"ja": "HIDDEN"}
PROFILE = {
    "permalink": "kono",
    "family_name": {"ja": "甲野", "ja-Kana": "コウノ"},
    "given_name": {"ja": "一郎", "ja-Kana": "イチロウ"},
    "nickname": {"ja": ["丁田 一郎"]},
    "alternate_names": ["HIDDEN"],
    "email": "HIDDEN",
    "identifiers": {"orc_id": ["0000-0002-1825-0097"], "erad_id": ["10000000"], "j_global_id": ["1"]},
}
FLAGS = ["display_name_kana", "display_nickname", "display_orc_id", "display_erad_id", "display_j_global_id"]


def profile(flag, **more):
    affiliations = [{"affiliation": {"ja": "架空大学"}, "display_affiliation": flag}]
    fields = PROFILE | dict.fromkeys(FLAGS, flag) | {"affiliations": affiliations} | more
    return read({"insert": {"type": "researchers", "id": "R01"}, "merge": fields}, assume_public=True)[0]


@pytest.mark.parametrize("id", ["7", None])
@pytest.mark.parametrize(
    ("display", "assume_public", "cause"),
    [
        ("closed", True, "not-public"),
        ("researchers_only", True, "not-public"),
        (" Closed", True, "not-public"),
        ("HIDDEN", True, "visibility-unknown.unrecognised"),
        (False, True, "visibility-unknown.unrecognised"),
        (None, False, "visibility-unknown.missing"),
    ],
)
def test_only_the_key_of_a_record_that_is_not_public_is_given(id, display, assume_public, cause):
    line = talk(id, display=display, presentation_title=SECRET, publication_date="HIDDEN")
    (item,) = read(line, assume_public=assume_public, keep_raw=True)
    assert item.finding.id == cause
    assert "hidden" not in repr(item).lower()
    assert item.key == work(talk(id, presentation_title=SECRET, publication_date="HIDDEN")).key


def test_assume_public_releases_a_record_with_no_flag():
    assert outline(talk(display=None), assume_public=True) == ["7"]


def test_a_broken_line_is_not_quoted():
    broken = lines(talk("8", presentation_title=SECRET))[:-20]
    items = read(saved(f"{lines(talk())}{broken}\n"))
    assert items[1].key == "input:2"
    assert "HIDDEN" not in repr(items)


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER}\ninsert,8,HIDDEN, with a comma,,,,2020,jpn,closed\n",
        f"{HEADER}\ninsert,8,HIDDEN,,,,20",
        f'{HEADER}\ninsert,8,"HIDDEN,,,,2020,jpn,closed\ninsert,9,"Open",,,,2020,jpn,disclosed\n',
        f"{HEADER.replace('公開の有無', '区分')}\ninsert,8,HIDDEN,,,,2020,jpn,非公開\n",
    ],
    ids=["shifted", "cut short", "open quote", "renamed column"],
)
def test_a_spoilt_row_that_may_be_private_stays_so(table):
    items = read(saved(table), assume_public=True, keep_raw=True)
    assert items[0].finding.code in ("not-public", "unreadable")
    assert "HIDDEN" not in repr(items)


def test_a_public_work_gives_up_no_private_part():
    line = talk(
        dataset={"access_url": "https://example.org/HIDDEN", "rm:use_password": True},
        see_also=[{"@id": "https://example.org/HIDDEN", "label": "rm:research_projects"}],
        custom_items={"memo": SECRET},
    )
    found = work(line, keep_raw=True)
    assert found.raw["event"] == {"ja": "架空学会"}
    assert "HIDDEN" not in repr(found)
    assert work(line).raw is None


def test_a_profile_that_shows_everything():
    assert profile("disclosed") == Researcher(
        "researchmap:researchers:R01",
        {"ja": Name("甲野", "一郎"), "ja-Kana": Name("コウノ", "イチロウ")},
        [Name("", "丁田 一郎")],
        {"orcid": "0000-0002-1825-0097", "erad": "10000000", "jglobal": "1", "researchmap": "kono"},
        [Affiliation({"ja": "架空大学"})],
    )


@pytest.mark.parametrize("flag", ["closed", "researchers_only", None])
def test_a_profile_that_shows_only_its_name(flag):
    expected = Researcher("researchmap:researchers:R01", {"ja": Name("甲野", "一郎")}, ids={"researchmap": "kono"})
    assert profile(flag) == expected


def test_an_unverified_orcid_is_not_public():
    assert "orcid" not in profile("disclosed", **{"rm:orc_id_verified": False}).ids


def test_only_a_public_career_record_with_sound_dates_is_a_post():
    career = {"affiliation": {"ja": "架空大学"}, "from_date": "2018", "to_date": "9999"}
    changes = [{}, {"display": "closed"}, {"display": None}, {"to_date": "someday"}]
    items = read([record("research_experience", **career | each) for each in changes])
    key = "researchmap:research_experience:7"
    assert [item for item in items if isinstance(item, Post)] == [
        Post("researchmap:researchers:R01", Affiliation({"ja": "架空大学"}), "2018", key=key)
    ]
    assert len(items) == len(changes) + 1
