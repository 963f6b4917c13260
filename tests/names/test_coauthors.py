"""A co-author who does not list the work is known only by name, and may be a namesake."""

import pytest
from support.creators import researcher, resolved, work

from jalcbridge.model.work import Affiliation, Post

OWNER = researcher("1", "見本/一郎", "Mihon/Ichiro")
ITO = researcher("2", "伊藤/浩", "Ito/Hiroshi")


def verdict(name, *items, date="2024", hidden=()):
    one = work("見本 一郎", name, by=[OWNER, *hidden], date=date)
    people, codes = resolved(one, OWNER, *items)
    return "held" if "coauthor-by-name" in codes else "identified" if people[1].researcher else "nobody"


@pytest.mark.parametrize(("written", "known"), [("Yang, Li", "Li/Yang"), ("Lin An", "Li/Nan")])
def test_the_same_letters_divided_otherwise_are_another_name(written, known):
    assert verdict(written, researcher("2", en=known)) == "nobody"


def test_a_common_name_in_letters_needs_approval():
    assert (verdict("伊藤 浩", ITO), verdict("Hiroshi Itoh", ITO)) == ("identified", "held")
    assert verdict("Hanako Exemplar", researcher("2", en="Exemplar/Hanako")) == "identified"


def test_a_work_from_long_before_their_career_needs_approval():
    post = Post(ITO.key, Affiliation({"ja": "見本大学"}), "2022-04")
    assert [verdict("伊藤 浩", ITO, post, date=date) for date in ("2018", "1985")] == ["identified", "held"]


def test_an_owner_with_no_public_profile_may_be_the_namesake():
    assert verdict("伊藤 浩", ITO, hidden=[researcher("3")]) == "held"
