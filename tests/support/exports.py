"""Small researchmap inputs, and what the readers make of them."""

import json
from pathlib import Path

from msgspec.structs import replace

from jalcbridge.model.findings import Finding
from jalcbridge.model.work import Omitted, Work
from jalcbridge.sources.read import read_inputs

HEADER = "アクション名,ID,タイトル(日本語),講演者(日本語),講演者(英語),会議名(日本語),発表年月日,記述言語,公開の有無"
ROW = 'insert,7,"見本の発表, その一","[甲野 一郎,乙川 二葉]","[Kono\\, Ichiro,Otokawa\\, Futaba]",架空学会,2021-11-20,jpn,disclosed'  # noqa: E501
TABLE = f"presentations\n{HEADER}\n{ROW}\n"
TALK = {
    "display": "disclosed",
    "presentation_title": {"ja": "見本の発表, その一"},
    "presenters": {
        "ja": [{"name": "甲野 一郎"}, {"name": "乙川 二葉"}],
        "en": [{"name": "Kono, Ichiro"}, {"name": "Otokawa, Futaba"}],
    },
    "event": {"ja": "架空学会"},
    "publication_date": "2021-11-20",
    "languages": ["jpn"],
}
TALK_WORK = Work(
    "researchmap:presentations:7",
    "presentations",
    titles={"ja": "見本の発表, その一"},
    date="2021-11-20",
    creator_names={"ja": ["甲野 一郎", "乙川 二葉"], "en": ["Kono, Ichiro", "Otokawa, Futaba"]},
    venue={"ja": "架空学会"},
    language="jpn",
)


def record(kind, id="7", /, **fields):
    return {"insert": {"type": kind, "id": id, "user_id": "R01"}, "merge": {"display": "disclosed", **fields}}


def talk(id="7", /, **changes):
    return record("presentations", id, **(TALK | changes))


def api_item(id="7"):
    return {"@type": "presentations", "rm:id": id, "rm:user_id": "R01", **TALK}


def lines(*records):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in records)


def saved(content, name="input", encoding="utf-8"):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def read(inputs, **options):
    """Every finding is put into words in both languages on the way."""
    items = list(read_inputs(inputs, **options))
    for item in items:
        found = item.findings if isinstance(item, Work) else [item.finding] if isinstance(item, Omitted) else [item]
        assert all(each.message("ja") and each.message("en") for each in found if isinstance(each, Finding))
    return items


def work(inputs, **options):
    (only,) = (item for item in read(inputs, **options) if isinstance(item, Work))
    return only


def bare(item):
    """A work without what depends on the form it came in."""
    return replace(item, origin="", owners=[], modified="", unstated=())


def outline(inputs, **options):
    """For each item, a work's id or a finding's."""
    return [
        item.key.rpartition(":")[2]
        if isinstance(item, Work)
        else item.id
        if isinstance(item, Finding)
        else item.finding.id
        for item in read(inputs, **options)
        if isinstance(item, Work | Omitted | Finding)
    ]
