"""`run`: the whole night."""

import json
import shlex
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest
from support import kaken, pdfs, services, works
from support.cli import run
from support.exports import TALK, lines
from support.public_services import PAGES, PREFIX, SITE_ID, Services

import jalcbridge
from jalcbridge.api.verifying import failed_checks
from jalcbridge.configuration import Configuration
from jalcbridge.settings import approvable_codes

TITLES = ("湖の水温", "森の菌類", "砂丘の移動", "星団の年齢")
LEDGER = Path("jalcbridge.sqlite")
COPY = "import shutil, sys; shutil.copytree(sys.argv[1], 'web', dirs_exist_ok=True)"
DAY = 24 * 3600


def python(code, *more):
    return [sys.executable, "-c", code, *more]


def talk(number, **more):
    return works.talk(number, TITLES[number - 1], date=f"201{number}", description={"ja": "要旨"}, **more)


def export(*records):
    Path("exports").mkdir(exist_ok=True)
    Path("exports/a.jsonl").write_text(lines(*records), "utf-8")


def configure(**changes):
    Configuration.load().save(changes)


class Office(Services):
    """Production's stand-in. A landing page answers once the publish command has copied it."""

    def __init__(self):
        super().__init__()
        self.hosts[PAGES] = lambda asked: httpx.Response(200 if Path(f"web{asked.url.path}").exists() else 404)

    def night(self, **options):
        self.now += DAY
        login = jalcbridge.Credentials("placeholder", "placeholder-password")
        network = {"transport": self, "clock": lambda: self.now, "sleep": self.slept.append}
        return jalcbridge.run(jalcbridge.load_settings(), to="production", credentials=login, **network | options)

    def xml(self):
        return "".join(self.sandbox.record(doi).xml.decode() for doi in self.sandbox.dois())


@pytest.fixture
def office(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    configure(
        prefix=PREFIX,
        site_id=SITE_ID,
        url_template=f"https://{PAGES}/{{suffix}}/",
        publisher="甲乙大学",
        approve=[code for code in approvable_codes() if code != "landing-page"],
        input_folder="exports",
        site_folder="site",
        publish_command=python(COPY, "{folder}"),
    )
    export(works.profile(), talk(1), talk(2))
    made = Office()
    yield made
    made.sandbox.close()


@pytest.fixture
def researchmap(office, monkeypatch):
    with services.serving(services.Researchmap(time.time)) as server:
        server.add_researcher("mihon", works.FIRST)
        for number in (1, 2):
            server.add("presentations", number, works.FIRST, **TALK | talk(number)["merge"])
        for name, value in (("URL", server.url), ("CLIENT_ID", services.CLIENT_ID), ("KEY", services.private_pem())):
            monkeypatch.setenv(f"JALCBRIDGE_RESEARCHMAP_{name}", value)
        configure(input_folder=None, fetch_researchmap="institution")
        yield server


def failed(night):
    return [step.name for step, _ in night.failures]


def test_pages_are_published_before_their_dois_are_made_and_the_next_night_is_quiet(office):
    first = office.night()
    assert (first.failures, first.created, "New DOIs: 2" in first.digest()) == ([], 2, True)
    assert office.night().digest() == []
    export(talk(3))
    assert office.night().digest("ja")[-1] == "新しい DOI: 1 件"
    Path("exports/a.jsonl").unlink()
    assert office.night().digest() == []


@pytest.mark.parametrize(
    ("fault", "step"),
    [
        ({"publish_command": python("raise SystemExit(4)")}, "publish"),
        ({"publish_command": "./absent-program"}, "publish"),
        ({"publish_command": python("import time; time.sleep(60)"), "publish_timeout": 1}, "publish"),
        ({"fetch_kaken": "甲乙大学"}, "kaken-projects"),
        ({"max_new": 0}, "deposit"),
    ],
)
def test_after_a_failure_no_doi_is_made_but_a_private_value_is_taken_off(office, fault, step):
    office.night()
    assert works.ORCIDS[works.FIRST] in office.xml()
    sound, hidden = Path("jalcbridge.toml").read_bytes(), works.profile()
    hidden["merge"]["display_orc_id"] = "closed"
    export(hidden, talk(3))
    configure(approve=approvable_codes(), **fault)
    night = office.night()
    assert (failed(night), night.created, night.updated) == ([step], 0, 2)
    assert works.ORCIDS[works.FIRST] not in office.xml()
    assert office.night().digest()[0].startswith("Failed: ")
    Path("jalcbridge.toml").write_bytes(sound)
    assert office.night().created == 1


def test_no_url_changes_while_the_pages_are_not_published(office):
    office.night()
    configure(url_template=f"https://{PAGES}/new/{{suffix}}/", approve=approvable_codes(), site_folder="site2")
    configure(publish_command=python("raise SystemExit(1)"))
    assert (office.night().updated, "/new/" in office.xml()) == (0, False)


def test_a_site_that_could_not_be_written_is_not_published(office):
    Path("site").write_text("a file")
    night = office.night()
    assert (failed(night), night.created, Path("web").exists()) == (["pages"], 0, False)


def test_the_publish_command_gets_no_secret_and_leaks_none(office, monkeypatch):
    monkeypatch.setenv("JALCBRIDGE_PASSWORD", "made-up-one")
    monkeypatch.setenv("WEB_TOKEN", "made-up-two")
    code = "import os, sys; print(os.getenv('JALCBRIDGE_PASSWORD'), os.getenv('WEB_TOKEN'), sys.argv[1:]); sys.exit(1)"
    configure(publish_command=python(code, "$HOME;*", "--password", "made-up-three", "ftp://me:made-up-four@web/"))
    told = "\n".join(office.night().digest())
    assert ("None *** ['$HOME;*'" in told, "made-up" in told) == (True, False)


def test_a_trouble_is_told_once(office):
    broken = talk(3) | {"merge": {"display": "disclosed", "presentation_title": {"ja": "日付のない発表"}}}
    for records, new, is_open in (([broken], 1, True), ([broken], 0, True), ([talk(3)], 0, False)):
        export(*records)
        night = office.night()
        assert (len(night.troubles), night.has_errors) == (new, is_open)
    export(talk(3, display="closed"))
    told = "\n".join(office.night().digest())
    assert ("[registered-absent]" in told, TITLES[2] in told, office.night().digest()) == (True, False, [])


def test_a_line_that_cannot_be_read_is_told_once(office):
    Path("exports/b.jsonl").write_text(lines(talk(3)) + '{"insert": oops}\n' + lines(talk(4)), "utf-8")
    night = office.night()
    assert (night.created, night.has_errors, "b.jsonl" in night.digest()[-1]) == (4, True, True)
    assert office.night().digest() == []


def test_every_doi_has_its_turn_and_a_dead_page_is_kept_until_it_answers(office):
    export(*map(talk, (1, 2, 3, 4)))
    configure(verify_nights=2)
    assert office.night().verified == {"verified": 2}
    alive = office.hosts[PAGES]
    office.hosts[PAGES] = lambda _: httpx.Response(404)
    assert [len(office.night().troubles) for _ in range(3)] == [2, 2, 0]
    check = failed_checks(LEDGER, "production")[0]
    assert (check.findings[0].code, check.since < check.checked_at) == ("landing-page", True)
    office.hosts[PAGES] = alive
    office.night()
    assert failed_checks(LEDGER, "production") == []


def test_a_fetch_finds_what_went_and_leaves_no_download(office, researchmap):
    assert office.night().created == 2
    assert office.night().digest() == []
    researchmap.records[0]["display"] = "closed"
    assert office.night().added["private"] == 1
    assert list(Path("temp").iterdir()) == []
    assert not any(TITLES[0] in page.read_text("utf-8") for page in Path("web").rglob("*.html"))


def test_a_failed_or_partial_fetch_withdraws_nothing(office, researchmap, monkeypatch):
    office.night()
    configure(fetch_researchmap=["nobody"])
    night = office.night()
    assert ([each.finding.code for each in night.troubles], night.left) == (["not-fetched"], 0)
    configure(fetch_researchmap="institution")
    answer = researchmap.answer

    def breaking(request):
        return services.error(400, "bad") if request.query.get("target") == "presentations" else answer(request)

    monkeypatch.setattr(researchmap, "answer", breaking)
    night = office.night()
    assert (failed(night), night.added, night.counts["unchanged"]) == (["researchmap"], {}, 2)
    assert list(Path("temp").iterdir()) == []


def test_kaken_gives_projects_and_researchers(office, monkeypatch):
    with services.serving(services.Kaken()) as server:
        server.records = {"xml": [kaken.award("22K01234")], "json": [kaken.dumped(kaken.researcher())]}
        monkeypatch.setenv("JALCBRIDGE_KAKEN_URL", server.url)
        monkeypatch.setenv("JALCBRIDGE_KAKEN_APPID", services.APP_ID)
        configure(fetch_kaken=["22K01234", "10000001"])
        assert office.night().failures == []
    assert [each.name for each in jalcbridge.handed_in(LEDGER)][1:] == ["kaken-projects", "kaken-researchers"]


def test_a_dry_run_leaves_everything_as_it_was(office):
    office.night()
    export(talk(3))
    configure(approve=approvable_codes())
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert office.night(dry_run=True).plan.new == 1
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before
    assert len([*office.sandbox.dois()]) == 2


def test_one_lock_is_held_from_the_first_step_to_the_last(office):
    def other_run(_step):
        with ThreadPoolExecutor(1) as pool:
            refusals.append(pool.submit(jalcbridge.add, [talk(4)], jalcbridge.load_settings()).exception().message_id)

    refusals = []
    steps = office.night(on_step=other_run).steps
    assert refusals == ["ledger.in-use"] * len(steps)


@pytest.mark.parametrize("name", ["pages", "publish", "deposit", "collect", "verify"])
def test_a_night_that_is_interrupted_is_finished_by_the_next(office, name):
    def stop(step):
        if step.name == name:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        office.night(on_step=stop)
    assert (office.night().failures, len([*office.sandbox.dois()])) == ([], 2)


def test_the_last_few_backups_are_kept(office):
    configure(backups_kept=2)
    Path("backups").mkdir()
    Path("backups/mine.zip").write_text("mine")
    made = [office.night().backup for _ in range(3)]
    assert sorted(Path("backups").iterdir()) == [*made[1:], Path("backups/mine.zip")]


def test_the_command_rehearses_without_publishing_and_is_then_silent(office):
    first = run("run", "--log", "night.log", "--report", "report.jsonl")
    assert (first.exit_code, "left out of this rehearsal" in first.stdout, Path("web").exists()) == (0, True, False)
    outcomes = [json.loads(line)["outcome"] for line in Path("report.jsonl").read_bytes().splitlines()]
    assert outcomes.count("registered") == 2
    second = run("run", "--yes", "--log", "night.log")
    assert (second.exit_code, second.output) == (0, "")
    assert Path("night.log").read_text("utf-8-sig").count("New DOIs: 2") == 1


def test_the_command_asks_twice_over_http(office, monkeypatch):
    with jalcbridge.Sandbox() as sandbox, jalcbridge.serve(sandbox) as url:
        login = {"JALCBRIDGE_LOGIN_ID": "me", "JALCBRIDGE_PASSWORD": "made-up"}
        assert "--yes" in run("run", "--to", url, env=login).stderr
        monkeypatch.setattr("jalcbridge.cli.terminal.is_interactive", lambda: True)
        assert (run("run", "--to", url, env=login, input="n\n").exit_code, LEDGER.exists()) == (2, False)
        assert (run("run", "--to", url, env=login, input="y\nn\n").exit_code, len([*sandbox.dois()])) == (2, 0)
        assert (run("run", "--to", url, env=login, input="y\ny\n").exit_code, len([*sandbox.dois()])) == (0, 2)


def test_the_scheduled_line_runs_the_night(office):
    line = run("run", "--schedule", "cron", "--at", "3:05").stdout
    assert line.startswith("5 3 * * * cd ")
    words = shlex.split(line)
    assert "New DOIs: 2" in run(*words[words.index("--lang") :]).stdout
    Path("login.env").touch()
    assert ". ./login.env &&" in run("run", "--schedule", "cron").stdout


def test_the_task_schedulers_line_quotes_its_paths(monkeypatch):
    from jalcbridge.api.night.schedule import schedule_line

    monkeypatch.setattr(sys, "executable", r"C:\My Tools\python.exe")
    line = schedule_line(Path("/a/j.toml"), "production", scheduler="windows")
    assert r'/TR "\"C:\My Tools\python.exe\" -m jalcbridge' in line
    with pytest.raises(jalcbridge.SettingsError, match="261"):
        schedule_line(Path("/" + "a" * 200), "production", scheduler="windows")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('publish_command = "make && rsync"', "not run by a shell"),
        (r'publish_command = "C:\tools\new.cmd"', "single quotation marks"),
        ("publish_command = 3", "publish_command"),
        ('publish_command = "rsync {folder} web:"', "site_folder is not set"),
        ('site_folder = "."', "would be published"),
        ('input_folder = "."', "read as an input"),
        ('fetch_researchmap = ["institution", "mihon"]', "either one"),
        ("backups_kept = 0", "from 1 to"),
        ("", "nothing to read"),
    ],
)
def test_wrong_settings_change_nothing(line, said):
    four = 'prefix = "10.5555"\nsite_id = "SI/X"\nurl_template = "https://example.org/{suffix}/"\npublisher = "X"\n'
    Path("jalcbridge.toml").write_text(four + line)
    result = run("run", "--yes")
    assert (result.exit_code, said in result.stderr, len(list(Path().iterdir()))) == (2, True, 1), result.stderr


def test_a_command_in_one_string_keeps_its_backslashes():
    command = works.settings(publish_command=r'"C:\My Tools\up.exe" {folder} \\web\doi#1').publish_command
    assert command == (r"C:\My Tools\up.exe", "{folder}", r"\\web\doi#1")


def test_after_a_restore_the_site_has_the_pages_of_later_dois_or_is_not_published(office):
    office.night()
    jalcbridge.backup("monday.zip")
    export(talk(3))
    office.night()
    jalcbridge.restore("monday.zip")
    for folder in ("site", "web", "exports"):
        shutil.rmtree(folder)
    export(talk(1))
    office.sandbox.fail("unavailable", on="read", times=None)
    assert ("pages" in failed(office.night()), Path("web").exists()) == (True, False)
    office.sandbox.recover()
    for _ in range(2):
        assert office.night().failures == []
        assert TITLES[2] in Path("web/researchmap.presentations.3/index.html").read_text("utf-8")


def test_a_page_that_is_down_holds_back_no_update(office):
    export(works.profile(), talk(1))
    office.night()
    assert "ORCID" in office.xml()
    office.hosts[PAGES] = lambda _: httpx.Response(503)
    hidden = works.profile()
    hidden["merge"]["display_orc_id"] = "closed"
    export(hidden, talk(1), talk(2))
    night = office.night()
    assert (night.updated, night.created, "ORCID" in office.xml()) == (1, 0, False)


def test_a_waiting_file_is_attached_when_its_work_comes(office):
    office.night()
    title = "見本の言語の文法について"
    jalcbridge.attach(pdfs.pdf("a.pdf", (title, 16), ("見本 一郎、例示 花子", 11)), jalcbridge.load_settings())
    export(works.talk(7, title))
    assert (office.night().attached, len(list(Path("web").rglob("file-*.pdf")))) == (1, 1)


def test_a_store_that_is_lost_with_its_witness_stops_the_night_if_its_backup_has_decisions(office):
    def lose():
        for path in list(Path().glob(f"{LEDGER}*")):
            shutil.rmtree(path) if path.is_dir() else path.unlink()

    office.night()
    lose()
    assert office.night().failures == []
    Path("fix.csv").write_text("key,exclude\nresearchmap:presentations:3,yes\n", "utf-8")
    export(talk(3))
    assert run("add", "exports", "--corrections", "fix.csv").exit_code == 0
    last = office.night().backup
    lose()
    with pytest.raises(jalcbridge.LedgerError, match=last.name):
        office.night()
    jalcbridge.restore(last)
    assert (office.night().failures, len([*office.sandbox.dois()])) == ([], 2)


def test_many_blocked_records_crowd_neither_a_private_work_nor_a_notice_out_of_the_digest(office):
    office.night()
    undated = (works.talk(number, f"見本の講演 {number}", date="不明") for number in range(10, 22))
    export(talk(1, display="closed"), *undated)
    for path in Path().glob(f"{LEDGER}*"):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    night = office.night()
    named = [line for line in night.digest() if line.startswith("  ")]
    assert (len(night.troubles) > 12, "presentations:1 " in named[0], "[reconciled]" in named[-2]) == (True, True, True)


def test_the_report_of_a_restored_ledger_says_that_it_may_lack_dois_until_the_next_night(office):
    def is_warned():
        return any("restored" in note for note in jalcbridge.report_dois(jalcbridge.load_settings()).notes)

    jalcbridge.restore(office.night().backup)
    assert is_warned()
    office.night()
    assert not is_warned()
