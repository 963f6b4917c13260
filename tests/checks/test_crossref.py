import httpx
import pytest
from support.public_services import Services, real_looking

from jalcbridge.errors import ServiceError
from jalcbridge.formats.jalc.model import Creator, CreatorName, Title
from jalcbridge.register.crossref import find_doi

TITLE = "Uptake of CO2 in placeholder ponds: a survey"


def found(title=TITLE, name=("Satou", "Taro"), **changes):
    services = Services()
    item = {
        "DOI": "10.5555/theirs",
        "type": "journal-article",
        "title": [title],
        "author": [{"family": "Sample", "given": "Ann"}, {"family": "Satou", "given": "Taro"}],
        "issued": {"date-parts": [[2024, 3]]},
    }
    services.crossref = [{"DOI": "10.5555/bare", "issued": {"date-parts": [[None]]}}, item | changes.get("item", {})]
    creators = (Creator(names=(CreatorName(last_name=name[0], first_name=name[1]),)),) if name else ()
    match = find_doi(services.lookup(), real_looking(titles=(Title(title=title),), creators=creators))
    return match and match.doi


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"item": {"title": ["UPTAKE of CO<sub>2</sub> in <i>placeholder</i>\n  ponds — A Survey."]}},
        {"item": {"title": ["Uptake of CO2 in placeholder ponds"], "subtitle": ["A survey"]}},
        {"item": {"title": ["Other words"], "original-title": [TITLE]}},
        {"item": {"issued": {"date-parts": [[2023]]}}},
        {"item": {"issued": {"date-parts": [[2021]]}, "published-print": {"date-parts": [[2024]]}}},
        {"item": {"author": [{"family": "Satō", "given": "T."}]}},
        {"item": {"author": [{"family": "Taro", "given": "SATOH"}]}},
        {"name": (None, "T. Sato")},
        {"name": ("佐藤", "太郎")},
        {"name": None},
        {"title": "巻頭言", "name": (None, "佐藤太郎"), "item": {"author": [{"family": "佐藤", "given": "太郎"}]}},
    ],
)
def test_the_same_article_however_it_is_written(case):
    assert found(**case) == "10.5555/theirs"


@pytest.mark.parametrize(
    "case",
    [
        {"item": {"title": [f"{TITLE} II"]}},
        {"item": {"title": [f"Erratum: {TITLE}"]}},
        {"item": {"issued": {"date-parts": [[2021]]}}},
        {"item": {"issued": {"date-parts": [[None]]}}},
        {"item": {"type": "dataset"}},
        {"name": ("Suzuki", "Taro")},
        {"name": ("Satou", "Hanako")},
        {"name": ("佐藤", "太郎"), "item": {"author": [{"family": "佐藤", "given": "太一"}]}},
        {"title": "Preface", "name": None},
        {"title": "Preface", "name": ("佐藤", "太郎")},
        {"title": "Preface", "item": {"issued": {"date-parts": [[2023]]}}},
    ],
)
def test_a_likeness_is_not_enough(case):
    assert found(**case) is None


def test_each_language_s_title_is_asked_for():
    services = Services()
    assert find_doi(services.lookup(), real_looking()) is None
    queries = [request.url.params["query.bibliographic"] for request in services.requests]
    assert queries == ["見本の題目 a 見本 2024", "Tides & <waves> a 見本 2024"]


@pytest.mark.parametrize(
    "response",
    [httpx.Response(503), httpx.Response(404), httpx.Response(200, text="<html>"), httpx.Response(200, json={})],
)
def test_an_outage_is_never_no_doi(response):
    services = Services()
    services.hosts["api.crossref.org"] = lambda _: response
    with pytest.raises(ServiceError):
        find_doi(services.lookup(), real_looking())


@pytest.mark.parametrize(("mailto", "pause"), [("", 1.0), ("repo+doi@mihon-u.ac.jp", 0.5)])
def test_crossref_is_asked_once_a_second_unless_it_is_given_an_address(mailto, pause):
    services = Services()
    find_doi(services.lookup(), real_looking(), mailto)
    assert [request.url.params.get("mailto") for request in services.requests] == [mailto or None] * 2
    assert services.slept == [pause]
