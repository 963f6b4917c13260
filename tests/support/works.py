"""Small researchmap records, and their conversion."""

from jalcbridge.api.converting import convert
from jalcbridge.settings import Settings

FIRST, SECOND = "R000000001", "R000000002"
ORCIDS = {FIRST: "0000-0002-1825-0097", SECOND: "0000-0001-5109-3700"}
NAMES = {FIRST: (("見本", "一郎"), ("Mihon", "Ichiro")), SECOND: (("例示", "花子"), ("Reiji", "Hanako"))}
TEAM = ("見本 一郎", "例示 花子")


def settings(**changes):
    needed = {
        "prefix": "10.5555",
        "site_id": "SI/SAMPLE",
        "url_template": "https://repo.example.org/{suffix}",
        "publisher": "見本大学",
    }
    return Settings(**needed | changes)


def line(kind, number, user=FIRST, /, **fields):
    return {"insert": {"type": kind, "id": str(number), "user_id": user}, "merge": {"display": "disclosed", **fields}}


def named(names):
    return {"ja": [{"name": name} for name in names]}


def profile(user=FIRST, place="見本大学"):
    (family, given), (family_en, given_en) = NAMES[user]
    return line(
        "researchers",
        user,
        user,
        permalink=family_en.lower(),
        family_name={"ja": family, "en": family_en},
        given_name={"ja": given, "en": given_en},
        affiliations=[{"affiliation": {"ja": place}, "display_affiliation": "disclosed"}],
        identifiers={"orc_id": [ORCIDS[user]]},
        display_orc_id="disclosed",
    )


def _text(value):
    return {"ja": value} if isinstance(value, str) else value


def talk(
    number, title="架空の湖における見本の観測", user=FIRST, date="2024-06-13", at="見本学会 第1回大会", by=TEAM, **more
):
    fields = {"presentation_title": _text(title), "presenters": named(by), "event": _text(at), "publication_date": date}
    return line("presentations", number, user, **fields | more)


def article(
    serial,
    title="架空の湖における見本の観測",
    user=FIRST,
    date="2024-06",
    at="見本学会誌",
    by=TEAM,
    kind="misc",
    **more,
):
    fields = {
        "paper_title": _text(title),
        "authors": named(by),
        "publication_name": _text(at),
        "publication_date": date,
    }
    return line(kind, serial, user, **fields | more)


def project(number, award="22K00001", talks=(), title="見本の研究課題", user=FIRST, **more):
    fields = {
        "research_project_title": _text(title),
        "investigators": named(TEAM),
        "from_date": "2022-04",
        "offer_organization": {"ja": "日本学術振興会"},
        "system_name": {"ja": "科学研究費助成事業"},
        "identifiers": {"grant_number": [award], "rm:presentation_id": [str(each) for each in talks]},
    }
    return line("research_projects", number, user, **fields | more)


def link(url):
    return [{"label": "url", "@id": url}]


def converted(*items, corrections=None, **changes):
    """The records by the last part of their keys."""
    with convert(list(items), settings(**changes)) as conversion:
        if corrections:
            conversion.update(corrections)
        return {record.key.rpartition(":")[2]: record for record in conversion.records()}


def codes(record):
    return [finding.code for finding in record.findings]


def relations(record):
    return [(each.relation, each.value) for each in record.content.relations]
