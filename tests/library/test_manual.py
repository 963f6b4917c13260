"""The manual's examples are run, against servers on loopback, and its generated pages and links are checked."""

import re
import runpy
import shlex
import shutil
import time
import tomllib
from functools import partial
from pathlib import Path

import pytest
from support import kaken, pdfs, ror, services
from support.cli import run
from support.repository import Weko
from support.weko import template

import jalcbridge
from jalcbridge.model.resource import Resource
from jalcbridge.settings import FIELDS
from jalcbridge.sources.jpcoar.harvesting import RepositoryClient
from jalcbridge.work import Work

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("README*.md"), *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = ROOT / "examples" / "researchmap.jsonl"
SERVERS = ("sandbox", "review")
"""These never end, so here their options are only parsed."""


@pytest.mark.parametrize("kind", [Work, Resource])
def test_every_field_is_described(kind):
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    section = page.partition(f"## The fields of a {kind.__name__}")[2].partition("\n## ")[0]
    assert [name for name in kind.__struct_fields__ if f"`{name}`" not in section] == []


def blocks(page, language=r"\w*"):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [text for label, text in fenced if re.fullmatch(language, label)]


def commands(page):
    lines = [line for block in blocks(page) for line in block.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("jalcbridge ")]


def pages_with(examples):
    return pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)


@pytest.fixture
def installation(tmp_path, monkeypatch):
    """The files that the manual speaks of, and stand-ins for the services."""
    for name in ("export.jsonl", "exports/a.jsonl", "examples/researchmap.jsonl"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(EXAMPLE, name)
    Path("jalcbridge.toml").write_text(blocks(ROOT / "docs" / "settings.md", "toml")[0], encoding="utf-8")
    pdfs.pdf("scan.pdf").parent.rename("incoming")
    pdfs.pdf("paper.pdf", "A manuscript").rename("paper.pdf")
    ror.write_dump(tmp_path / "ror-data.zip", [ror.record(1, "Sample University")])
    template()
    assert run("convert", "export.jsonl", "-o", "deposit.xml").exit_code == 0
    assert run("deposit", "export.jsonl", "--since=2024", "--until=2024-03").exit_code == 0
    with (
        jalcbridge.Sandbox() as sandbox,
        jalcbridge.serve(sandbox) as jalc,
        services.serving(services.Researchmap(time.time)) as researchmap,
        services.serving(services.Kaken()) as nii,
        services.serving(Weko()) as weko,
    ):
        researchmap.add_researcher("mihon", "R000000001", erad_id="10000001")
        researchmap.add("misc", 1, "R000000001", "2026-01-01T00:00:00Z", paper_title={"ja": "見本"})
        nii.records = {
            "xml": [kaken.award("22K01234"), kaken.award("21H04321")],
            "json": [kaken.dumped(kaken.researcher())],
        }
        variables = {
            "LOGIN_ID": "me",
            "PASSWORD": "made-up",
            "RESEARCHMAP_URL": researchmap.url,
            "RESEARCHMAP_CLIENT_ID": services.CLIENT_ID,
            "RESEARCHMAP_KEY": services.private_pem(),
            "KAKEN_URL": nii.url,
            "KAKEN_APPID": services.APP_ID,
        }
        for name, value in variables.items():
            monkeypatch.setenv(f"JALCBRIDGE_{name}", value)
        for name, server in (("KakenClient", nii), ("ResearchmapClient", researchmap)):
            client = partial(getattr(jalcbridge, name), base_url=server.url, interval=0)
            monkeypatch.setitem(vars(jalcbridge), name, client)
        weko.put(1)
        monkeypatch.setattr("jalcbridge.api.fetching.RepositoryClient", lambda _: RepositoryClient(weko.url))
        yield jalc


@pages_with(commands)
def test_the_commands_run(page, installation, monkeypatch):
    monkeypatch.setattr("jalcbridge.cli.terminal.is_interactive", lambda: True)
    for words in commands(page):
        words = [installation if word == "production" else word for word in words]
        words += ["cron"] * (words[-1] == "--schedule")  # A temporary folder's path is too long for Task Scheduler.
        result = run(*words, *["--help"] * (words[0] in SERVERS), input="\n" * 4 if words == ["init"] else "y\n")
        assert result.exit_code == 0, (words, result.output)


@pages_with(lambda page: blocks(page, "python"))
def test_the_python_runs(page, installation):
    if page.name == "library.md":  # It starts from nothing.
        for name in ("jalcbridge.sqlite", "jalcbridge.sqlite.witness", "jalcbridge-sandbox.sqlite"):
            Path(name).unlink()
    exec("\n".join(blocks(page, "python")), {"app_id": services.APP_ID})


def test_the_generated_pages_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python scripts/write_reference.py"


def test_every_setting_is_explained():
    page = ROOT / "docs" / "settings.md"
    assert [name for name in FIELDS if f"`{name}`" not in page.read_text(encoding="utf-8")] == []
    assert jalcbridge.Settings(**tomllib.loads(blocks(page, "toml")[0])).prefix == "10.99999"


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """Return the anchors that GitHub gives the page's headings."""
    found = []
    for heading in re.findall(r"^#+ (.+)", prose(page), re.MULTILINE):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.append(next(each for each in (anchor, *(f"{anchor}-{n}" for n in range(1, 99))) if each not in found))
    return found


def broken_links(page):
    def leads_somewhere(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors(target))

    return [link for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)) if not leads_somewhere(link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_missing_page_or_heading_is_noticed(tmp_path):
    (tmp_path / "b.md").write_text("# JaLC's `queue`\n## 設定\n## 設定\n```sh\n# comment\n```\n", encoding="utf-8")
    good = ["b.md", "#top", "b.md#jalcs-queue", "b.md#設定-1"]
    bad = ["c.md", "#設定", "b.md#comment", "b.md#設定-2"]
    (tmp_path / "a.md").write_text("# Top\n" + " ".join(f"[x]({link})" for link in good + bad), encoding="utf-8")
    assert broken_links(tmp_path / "a.md") == bad
