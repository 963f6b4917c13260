"""A work that was registered while titles were tidied less keeps its one DOI."""

import re
from contextlib import closing

import pytest
from msgspec.structs import replace
from support.histories import APPROVED, NAMES, Office, career, entry, key_of, profile
from support.released import PREFIX
from support.stores import downgrade
from support.works import converted, talk

from jalcbridge.catalogue.copies.likeness import Likeness, likeness
from jalcbridge.catalogue.copies.resemblance import roster
from jalcbridge.catalogue.copies.traits import signature_of, signed_work, traits_of
from jalcbridge.model.work import Name, Person

DOI = f"{PREFIX}/researchmap.presentations.301"
TITLES = {
    r"$\alpha$ and \textit{$\beta$}": ("α and β", None),
    "Î±-helix â€™24": ("α-helix ’24", None),
    "湖の調査—A survey of lakes": ("湖の調査", None),
    "湖の調査（印刷中）": ("湖の調査", None),
    "湖の調査 ―冬の例―": ("湖の調査", "冬の例"),
}


def records(owner, number, title):
    return [
        profile(owner),
        career(number + 600, owner, "甲乙大学"),
        entry(number, owner, title, NAMES.values(), "2023-02-03"),
    ]


def described(office):
    return {
        doi: tuple((found := re.search(f"<{tag}>(.*?)</", xml)) and found[1] for tag in ("title", "subtitle"))
        for doi, xml in office.registered().items()
    }


@pytest.fixture(params=TITLES)
def title(request):
    return request.param


@pytest.fixture
def office(tmp_path, title):
    """An office with a ledger of format 1, in which the title stands as it was written."""
    with closing(Office(tmp_path)) as office:
        with pytest.MonkeyPatch.context() as patch:
            for name in (
                "text.without_tex",
                "text.mended",
                "catalogue.tidy.parted",
                "catalogue.copies.traits.retitled",
            ):
                patch.setattr(f"jalcbridge.{name}", lambda value: value)
            for name in ("catalogue.tidy._take_notes", "resolve.titles._divided"):
                patch.setattr(f"jalcbridge.{name}", lambda _: None)
            office.deposit(
                office.save("first.jsonl", records("A", 301, title)), office.settings(approve=[*APPROVED, "garbled"])
            )
        assert described(office) == {DOI: (title, None)}
        downgrade(office.ledger)
        yield office


def test_the_record_is_updated_once(office, title):
    path = office.save("again.jsonl", records("A", 301, title))
    office.deposit(path)
    assert described(office) == {DOI: TITLES[title]}
    office.deposit(path)
    assert office.sent() == []


def test_a_co_authors_copy_finds_the_doi_before_the_record_comes_again(office, title):
    found = office.deposit(office.save("b.jsonl", records("B", 302, title)))
    assert found[key_of(302)].doi == DOI
    assert described(office) in ({DOI: (title, None)}, {DOI: TITLES[title]})
    office.deposit(office.save("a.jsonl", records("A", 301, title)))
    assert described(office) == {DOI: TITLES[title]}


def test_a_record_that_is_entered_again_keeps_the_doi(office, title):
    office.deposit(office.save("again.jsonl", records("A", 303, title)), complete=True)
    assert described(office) == {DOI: TITLES[title]}


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("John Q. Sample III", [("John", "Q."), ("Sample", "III")]),
        (r"S{\"a}mple, Jane", [("mple", "S"), ("", "Jane")]),
        (r"Jane S\"{a}mple", [("", "Jane S\\ mple")]),
        ("Jane SÃ³mple", [("", "Jane SÃ mple")]),
    ],
)
def test_a_name_that_was_misread_does_not_part_copies(written, stored):
    now = converted(talk(1, by=["見本 一郎", written]))["1"].work
    people = [replace(now.creators[0], researcher="owner"), *(Person({"en": Name(*each)}) for each in stored)]
    then = signed_work(signature_of(replace(now, creators=people)))
    assert likeness(traits_of(now), traits_of(then), lambda work: roster(work.creators)) is Likeness.SAME
