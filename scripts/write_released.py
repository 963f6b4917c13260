"""Write the fixtures in tests/released, from placeholder data, with the jalcbridge that is on PYTHONPATH.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python scripts/write_released.py NEW_FOLDER

It plays a few weeks of an installation's life. Existing fixtures are never written again: see tests/released/README.md.
"""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.released import PREFIX, QUEUE, SITE_ID, Jalc, command, desk, ledger_contents, wait_for_job
from support.ror import record as organisation
from support.ror import ror_id
from support.surface import facts

import jalcbridge
from jalcbridge.model import Content, PublicationDate, Publisher, Title
from jalcbridge.work import Link, Work

TALK = "researchmap:presentations:"
KEYS = [
    "researchmap:presentations:12",
    "researchmap:published_papers:34",
    "kaken:project:KAKENHI-PROJECT-22K00000",
    "kaken:product:PRD-22K00000-0001",
    "Local:Misc:Ab_c-1",
    "local:misc:a.b",
    "local:misc:a/b c",
    "local:misc:見本",
    "local:misc:a:b",
    "local:misc:" + "9" * 60,
    "local:misc:" + "9" * 61,
    "local:misc:" + "9" * 100,
]
SHEET = {
    "303": {
        "title_ja": "砂丘の移動を十年測る",
        "title_en": "Ten years of dunes",
        "date": "2023-02-04",
        "publisher": "丙丁学会",
        "url": "https://library.mihon-u.ac.jp/items/303",
    },
    "304": {
        "creators": "丙山 三郎 | Heiyama, Saburo | 0000-0002-1825-0097 | researchmap:heiyama | erad:00000003"
        f" | @丙丁研究所 = {ror_id(2)}\n[見本研究会]",
        "funding": "日本学術振興会 | 21K00000 | 科学研究費助成事業\n丙丁財団 | A-1",
        "relations": "isPartOf | 10.5555/abc\nreferences | https://data.mihon-u.ac.jp/1",
    },
    "305": {"exclude": "yes"},
    "310": {"not_duplicate": "yes"},
    "311": {"not_duplicate": "yes"},
    "313": {"approve": "yes"},
    "317": {"funding": "none"},
}


def item(kind, number, owner="R01", **fields):
    return {"insert": {"type": kind, "id": number, "user_id": owner}, "merge": {"display": "disclosed", **fields}}


def people(*names):
    return {"ja": [{"name": name} for name in names]}


def talk(number, title, owner="R01", **changes):
    fields = {
        "presentation_title": {"ja": title},
        "presenters": people("甲野 一郎"),
        "event": {"ja": "架空学会"},
        "publication_date": "2023-02-03",
        "description": {"ja": "見本の要旨。"},
        "dataset": {"dataset_type": "others", "access_url": f"https://repo.mihon-u.ac.jp/files/{number}.pdf"},
    }
    return item("presentations", number, owner, **(fields | changes))


def researcher(key, permalink, ja, en, institution):
    family, given = ({"ja": one, "en": other} for one, other in zip(ja.split(), en.split(), strict=True))
    yield item("researchers", key, key, permalink=permalink, family_name=family, given_name=given)
    yield item("research_experience", f"9{key[1:]}", key, affiliation=institution, from_date="2000-04", to_date="9999")


def project(number, owner, role, talks):
    return item(
        "research_projects",
        number,
        owner,
        research_project_title={"ja": "架空の湖の生態系を調べる", "en": "The ecology of an imaginary lake"},
        investigators=people("甲野 一郎", "乙川 二葉"),
        research_project_owner_role=role,
        offer_organization={"ja": "日本学術振興会"},
        system_name={"ja": "科学研究費助成事業"},
        from_date="2022-04",
        to_date="2025-03",
        identifiers={"grant_number": ["22K00000"], "rm:presentation_id": talks},
        description={"ja": "見本の概要。"},
        see_also=[{"label": "url", "@id": "https://lake.mihon-u.ac.jp/"}],
    )


def export(*, is_later):
    """Return the records as they first were, or as they are after one was edited, one hidden and one deleted."""
    both = people("甲野 一郎", "乙川 二葉")
    shared = "架空の湖における見本プランクトンの季節変動と水温の関係"
    records = [
        *researcher("R01", "kono", "甲野 一郎", "Kono Ichiro", {"ja": "甲乙大学"}),
        *researcher("R02", "otokawa", "乙川 二葉", "Otokawa Futaba", {"en": "Quillon Institute of Technology"}),
        project("201", "R01", "principal_investigator", ["301", "317"]),
        project("202", "R02", "coinvestigator", ["302"]),
        talk("301", shared, presenters=both),
        talk("302", shared, "R02", presenters=both),
        talk("303", "砂丘の移動を測る"),
        talk("304", '雲の高さと <b> & "風"'),
        talk("305", "除外した発表"),
        talk("306", "後に非公開にした発表", display="closed" if is_later else "disclosed"),
        talk("310", "同じ題の二つの講演"),
        talk("311", "同じ題の二つの講演"),
        talk("313", "承認した発表", dataset={}),
        talk("314", "氷河の色を数え直す" if is_later else "氷河の色を数える"),
        talk("315", "登録の後に除外した発表"),
        talk("316", "苔の名前", presenters=people("甲野 一郎", "丁田 四朗")),
        talk("317", "助成を外した発表"),
        talk("318", "承認していない報告", dataset={}),
    ]
    if is_later:
        return [*records, talk("308", "拒否された発表"), talk("309", "応答のなかった講演")]
    return [*records, talk("307", "後に消えた発表")]


def save(name, value):
    Path(name).write_text(json.dumps(value, ensure_ascii=False, indent=1) + "\n", "utf-8")


def save_export(name, records):
    Path(name).write_text("".join(json.dumps(each, ensure_ascii=False) + "\n" for each in records), "utf-8")


def run(*args):
    done = command(*args)
    if done.returncode > 1:
        sys.exit(done.stderr)


def fill_in(path, cells):
    book = openpyxl.load_workbook(path)
    header, *rows = book.worksheets[0].iter_rows()
    columns = {cell.value: place for place, cell in enumerate(header)}
    for row in rows:
        for name, value in cells.get(row[0].value.removeprefix(TALK), {}).items():
            row[columns[name]].value = value
    book.save(path)


def set_up():
    run(
        *("init", "--prefix", PREFIX, "--site-id", SITE_ID, "--publisher", "甲乙大学", "--manuscripts"),
        *("--url-template", "https://repo.mihon-u.ac.jp/doi/{suffix}/", "--since", "2001", "--until", "2029"),
        *("--types", "presentations,research_projects,published_papers,misc", "--approve", "other-institution"),
    )
    organisations = [
        organisation(1, "Quillon Institute of Technology", region=("California", "CA"), aliases=["Quillon Tech"]),
        organisation(2, "Heitei Laboratory", country="JP"),
        organisation(3, "Kootsu University", country="JP"),
    ]
    save("../ror.json", organisations)
    run("ror", "import", "../ror.json")
    run("ror", "alias", "甲乙大学", ror_id(3))
    save_export("../first.jsonl", export(is_later=False))
    save_export("../export.jsonl", export(is_later=True))


def correct(scratch):
    """Correct records in a workbook, then in the desk, which overrules one of the workbook's cells."""
    run("convert", "../first.jsonl", "-o", scratch / "out.xml", "--workbook", "../records.xlsx")
    fill_in("../records.xlsx", SHEET)
    run("convert", "../first.jsonl", "-o", scratch / "out.xml", "--corrections", "../records.xlsx")
    with desk("../first.jsonl") as client:
        name = {"family_ja": "丁田", "given_ja": "四郎", "family_en": "Teida", "given_en": "Shiro"}
        client.post("/fixes/name", data={"label": "丁田 四朗", **name}).raise_for_status()
        wait_for_job(client)
        client.post(f"/record?key={TALK}303", data={"field": "date", "date": "2023-02-05"}).raise_for_status()
        wait_for_job(client)


def deposit(scratch):
    jalc = Jalc(2026)
    manuscript = Work(
        "local:misc:見本/1",
        "misc",
        titles={"en": "A manuscript on placeholder moss"},
        date="2021-05",
        creator_names={"en": ["Kono, Ichiro"]},
        dois=["10.5555/moss"],
        links=[Link("https://repo.mihon-u.ac.jp/files/moss.pdf", "manuscript")],
    )
    by_hand = Content(
        doi=f"{PREFIX}/Item.1",
        url="https://library.mihon-u.ac.jp/items/1",
        titles=[Title(title="手で組んだ資料", lang="ja")],
        publication_date=PublicationDate(year=2020),
        publisher=Publisher(name="甲乙大学"),
    )
    with jalcbridge.convert(
        [talk("320", "ファイルから登録した架空の鉱物の発表")], jalcbridge.load_settings()
    ) as conversion:
        conversion.write_xml("../deposited.xml")
    records = jalc.deposit(["../first.jsonl", by_hand])
    waived = ["source-unchecked", "coauthor-by-name", "article-or-book", "other-institution"]
    records |= jalc.deposit(["../deposited.xml", manuscript], jalcbridge.load_settings(approve=waived))
    for record in records.values():
        print(record.key, record.outcome, *(each.code for each in record.findings))
    run("site", "../first.jsonl", "-o", "site")

    (scratch / "later.csv").write_text(f"key,exclude\n{TALK}315,yes\n", "utf-8")
    jalc.sandbox.fail("reject-record", doi=f"{PREFIX}/researchmap.presentations.308", times=None)
    jalc.sandbox.fail("server-error", doi=f"{PREFIX}/researchmap.presentations.309", times=None, stored=False)
    with suppress(jalcbridge.ServiceError):
        jalc.deposit(["../export.jsonl"], jalcbridge.load_settings(corrections=scratch / "later.csv"), batch_size=1)
    run("site", "../export.jsonl", "-o", "site")
    Jalc(2026, queue_seconds=float("inf")).deposit([by_hand], to=QUEUE, asynchronous=True)


def write_expected():
    settings = jalcbridge.load_settings()
    with jalcbridge.convert("../export.jsonl", settings) as conversion:
        conversion.write_xml("../expected.xml")
    dois = {}
    for key in KEYS:
        with jalcbridge.convert([Work(key, "misc", {"en": "A"}, "2020")], settings) as conversion:
            [record] = conversion.records()
            dois[key] = [record.doi, record.content.url]
    save("../dois.json", dois)
    Path("../surface.txt").write_text("".join(f"{fact}\n" for fact in sorted(facts())), "utf-8")
    save("../ledger.json", ledger_contents(settings.ledger))


if __name__ == "__main__":
    os.environ["JALCBRIDGE_LANG"] = "en"
    home = Path(sys.argv[1], "installation")
    home.mkdir(parents=True)
    os.chdir(home)
    with TemporaryDirectory() as folder:
        set_up()
        correct(Path(folder))
        deposit(Path(folder))
    write_expected()
    for lock in Path().glob("*.lock"):
        lock.unlink()
