"""A withdrawal is honoured by every later run, until it is taken back."""

import json
from pathlib import Path

import pytest
from support import works
from support.cli import SETTINGS, run
from support.pdfs import pdf
from support.runs import doi, history, talks, xml_of
from support.upkeep import OLD, Keeper, codes, key, stored

from jalcbridge import InputError, SettingsError, attach


@pytest.fixture
def rig():
    made = Keeper()
    with made.sandbox:
        yield made


PAGE, TITLE = "researchmap.presentations.1", "架空の森の菌類 第1報"


def test_a_withdrawn_doi_leads_to_a_notice_until_that_is_taken_back(rig):
    rig.deposit(talks(1, 2))
    first = rig.xml(doi(1))
    rig.site()
    rig.withdraw(key(1), reason="誤登録 <b>", replaced_by=f"https://doi.org/{doi(2)}")
    assert f'relation="isReplacedBy">{doi(2)}<' in rig.xml(doi(1))
    rig.now += 3 * 86400
    assert rig.withdraw(doi(1)).plan.unchanged == 1
    for given in (None, talks(1), xml_of(*talks(1))):
        rig.deposit(given)
        assert [each.code for each in rig.records["1"].findings] == ["withdrawn"]
    page = rig.site()[PAGE]
    assert all(part in page for part in ("誤登録 &lt;b&gt;", "2030-03-18", f"https://doi.org/{doi(2)}", TITLE))
    assert (rig.requests, rig.concerns) == (2, "")
    assert "noindex" not in rig.site("production")[PAGE]
    for _ in range(2):
        rig.withdraw(doi(1), take_back=True)
    assert (rig.xml(doi(1)), rig.requests) == (first, 3)
    assert "noindex" not in rig.site()[PAGE]


def test_a_private_record_is_cut_and_forgotten_and_can_come_back(rig):
    rig.deposit(talks(1))
    first = rig.xml(doi(1))
    with pytest.raises(InputError, match="has not turned private"):
        rig.withdraw(doi(1), cut=True)
    rig.deposit(talks(1, display="closed"))
    (change,) = rig.withdraw(doi(1), cut=True).plan.changes
    kept = rig.xml(doi(1)) + "".join(each.xml for each in history(doi(1))) + rig.site()[PAGE]
    kept += "".join(each.message() for each in (*change.differences, *rig.told[0].findings))
    assert "Withdrawn" in rig.xml(doi(1))
    assert [word for word in ("菌類", "一郎") if word in kept or word.encode() in stored()] == []
    rig.move()
    rig.move(OLD)
    assert "菌類" not in rig.xml(doi(1))
    rig.deposit(talks(1))
    assert rig.outcomes == "skipped"
    rig.withdraw(doi(1), take_back=True)
    rig.deposit(talks(2))
    assert (rig.xml(doi(1)).partition(">")[2], rig.sandbox.count()) == (first.partition(">")[2], 2)


@pytest.mark.parametrize("is_private", [False, True])
def test_a_doi_with_its_own_url_goes_to_the_notice_and_back(rig, is_private):
    work = talks(1)
    rig.deposit(work)
    first = rig.url(doi(1))
    rig.move(None, urls={doi(1): "https://repo.example.org/1"})
    if is_private:
        rig.deposit(talks(1, display="closed"))
    rig.withdraw(doi(1), reason="見本の理由")
    assert (rig.url(doi(1)), "見本の理由" in rig.site()[PAGE]) == (first, True)
    rig.withdraw(doi(1), take_back=True)
    assert rig.url(doi(1)) == "https://repo.example.org/1"


def test_without_generated_pages_staff_are_told_what_to_do(rig):
    own = {"generated_pages": False}
    rig.deposit(talks(1), own)
    first = rig.url(doi(1))
    assert f"You must have {first} show" in rig.withdraw(doi(1), settings=own).plan.notices[0].message()
    rig.withdraw(doi(1), settings=own, url="https://repo.example.org/notice")
    assert rig.url(doi(1)) == "https://repo.example.org/notice"
    rig.withdraw(doi(1), settings=own, take_back=True)
    assert rig.url(doi(1)) == first


def test_a_work_that_gains_a_publishers_doi_is_related_and_kept_up_to_date(rig):
    rig.deposit(talks(1))
    more = {"identifiers": {"doi": ["10.1234/press"]}}
    assert codes(rig.deposit(talks(1, **more))) == ["second-doi"]
    assert 'relation="isIdenticalTo">10.1234/press<' in rig.xml(doi(1))
    assert codes(rig.deposit(talks(1, **more))) == []
    rig.deposit([works.talk(1, TITLE + " 改訂", date="1951-06-13", **more)])
    assert "改訂" in rig.xml(doi(1))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (doi(9), {}, "not a DOI or key that is registered"),
        ("", {}, "not a DOI or key"),
        (doi(1), {"replaced_by": doi(1).upper()}, "itself"),
        (doi(1), {"replaced_by": doi(9)}, "can't replace"),
        (doi(1), {"replaced_by": "nonsense"}, "can't replace"),
        (doi(1), {"replaced_by": doi(2)}, "withdrawn itself"),
        (doi(1), {"take_back": True}, "never been withdrawn"),
        (doi(2), {"take_back": True, "cut": True}, "can't be given with"),
        (doi(1), {"url": "javascript:x"}, "address"),
        (doi(1), {"reason": "長" * 2001}, "Shorten"),
    ],
)
def test_bad_input_changes_nothing(rig, name, options, message):
    rig.deposit(talks(1, 2))
    rig.withdraw(doi(2))
    before = stored()
    with pytest.raises((InputError, SettingsError), match=message):
        rig.withdraw(name, **options)
    assert stored() == before


def test_the_commands_withdraw_and_show_the_notice():
    Path("in.jsonl").write_text(json.dumps(talks(1)[0]) + "\n", "utf-8")
    run("deposit", "in.jsonl", *SETTINGS)
    assert "nothing was sent" in run("withdraw", key(1), "--dry-run", *SETTINGS).stdout
    assert "1  unchanged" in run("deposit", *SETTINGS).stdout
    assert run("withdraw", key(1), "--reason", "見本の理由", "--replaced-by", "10.1234/x", *SETTINGS).exit_code == 0
    run("site", "-o", "site", "--to", "sandbox", *SETTINGS)
    assert "見本の理由" in Path("site", PAGE, "index.html").read_text("utf-8")
    assert "見本の理由" in run("decisions", "list", *SETTINGS).stdout


def test_a_withdrawn_record_links_to_no_file_until_it_is_taken_back(rig):
    rig.deposit(talks(1))
    attach(pdf("a.pdf"), rig.settings(), key=key(1))
    rig.deposit(None)
    assert "/file-" in rig.xml(doi(1))
    rig.withdraw(doi(1))
    assert ("/file-" in rig.xml(doi(1)), rig.concerns) == (False, "")
    rig.withdraw(doi(1), take_back=True)
    rig.deposit(talks(2))
    assert "/file-" in rig.xml(doi(1))


def test_withdrawing_a_replacement_names_the_notices_that_lead_to_it(rig):
    rig.deposit(talks(1, 2, 3))
    rig.withdraw(doi(1), replaced_by=doi(2))
    assert doi(1) in rig.withdraw(doi(2)).plan.notices[-1].message("ja")
    assert codes(rig.withdraw(doi(2), replaced_by=doi(3))) == ["withdrawal"]
