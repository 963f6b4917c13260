"""A year of the job from the command line: real exports, the sandbox over HTTP, and web servers on loopback."""

import json
import os
import shutil
import sys
import threading
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
from lxml import html
from support.cli import run
from support.histories import as_lines, is_tombstone, title_in

import jalcbridge
from jalcbridge.configuration import Configuration

MIRROR = "import shutil, sys; shutil.rmtree(sys.argv[2], True); shutil.copytree(sys.argv[1], sys.argv[2])"
REASON = "誤って登録したため"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def host(folder):
    """Serve a folder, and yield the settings that publish there."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield {
            "url_template": f"http://127.0.0.1:{server.server_port}/{{suffix}}/",
            "publish_command": [sys.executable, "-c", MIRROR, "{folder}", str(folder)],
        }
        server.shutdown()


class University:
    """Its researchers' records, of which each month's export has all that have been entered so far."""

    def __init__(self, shared, sandbox, url):
        files = sorted((shared / "data/researchmap/export").glob("[b-e].jsonl"))  # The fifth would double the time.
        lines = [line for file in files for line in file.read_text("utf-8-sig").splitlines() if line.strip()]
        self.records = {"researchmap:{type}:{id}".format(**each["insert"]): each for each in map(json.loads, lines)}
        talks = [key for key in self.records if ":presentations:" in key]
        self.entered = {key: place % 12 + 1 for place, key in enumerate(talks)}
        self.sandbox, self.to = sandbox, ("--to", url)

    def do(self, *words, statuses=(0,)):
        result = run(*words, env={"JALCBRIDGE_LOGIN_ID": "placeholder", "JALCBRIDGE_PASSWORD": "placeholder"})
        assert result.exit_code in statuses, result.output
        return result.stdout

    def export(self, month):
        path = Path(f"{month:02}.jsonl")
        path.write_bytes(as_lines(each for key, each in self.records.items() if self.entered.get(key, 1) <= month))
        os.utime(path, (datetime(2025, month, 1, tzinfo=UTC).timestamp(),) * 2)
        self.do("add", path, "--complete", statuses=(0, 1))

    def night(self, statuses=(0,)):
        return self.do("run", "--yes", *self.to, statuses=statuses)

    def exclude_the_blocked(self):
        with jalcbridge.convert(list(self.records.values()), jalcbridge.load_settings()) as conversion:
            blocked = [each.key for each in conversion.records() if each.outcome == "blocked"]
        Path("fix.csv").write_text("key,exclude\n" + "".join(f"{key},yes\n" for key in blocked), "utf-8")
        self.do("add", "01.jsonl", "--corrections", "fix.csv")

    def inbox(self):
        return [json.loads(line)["concern"] for line in self.do("inbox", "--json").splitlines()]

    def at_jalc(self):
        return {doi: self.sandbox.record(doi).xml.decode().partition(">")[2] for doi in self.sandbox.dois()}

    def retitle(self, key, words):
        titles = self.records[key]["merge"]["presentation_title"]
        titles.update({lang: f"{title} {words}" for lang, title in titles.items()})


def doi_of(key):
    return f"10.99999/{key.replace(':', '.')}"


def test_a_year(shared, tmp_path, monkeypatch):
    office = tmp_path / "office"
    office.mkdir()
    monkeypatch.chdir(office)
    with ExitStack() as stack:
        sandbox = stack.enter_context(jalcbridge.Sandbox())
        url = stack.enter_context(jalcbridge.serve(sandbox))
        old, new = (stack.enter_context(host(tmp_path / name)) for name in ("old", "new"))
        us, safe = University(shared, sandbox, url), tmp_path / "safe"
        own = {"prefix": "10.99999", "site_id": "SI/EXAMPLE.REPO", "publisher": "見本大学", "generated_pages": True}
        Configuration.load().save(own | old | {"site_folder": "site", "backup_folder": str(safe)})

        us.export(1)
        us.exclude_the_blocked()
        assert "New DOIs" in us.night()
        assert us.night() == ""
        known = set(sandbox.dois())
        first = [key for key in us.entered if doi_of(key) in known]
        edited, mistake, private, deleted, right, late_mistake, late_edit = first[:7]
        owners = {key: each["insert"]["user_id"] for key, each in us.records.items() if doi_of(key) in known}
        leavers_work = next(key for key in owners if owners[key] not in map(owners.get, first[:7]))
        leaver = owners[leavers_work]

        for month in range(2, 13):
            us.retitle(edited, f"({month})")
            if month == 4:
                us.records[private]["merge"]["display"] = "closed"
            if month == 5:
                ours = us.records.items()
                us.records = {key: each for key, each in ours if leaver not in each["insert"].values()}
            if month == 6:
                del us.records[deleted]
            if month == 10:
                us.retitle(late_edit, "(改訂)")
            us.export(month)
            us.night()
            assert f"({month})" in us.at_jalc()[doi_of(edited)]
            assert us.inbox() == {4: ["private"], 5: ["left"], 6: ["vanished"]}.get(month, [])
            if month == 3:
                us.do("withdraw", mistake, "--reason", REASON, "--replaced-by", right, "--yes", *us.to)
            if month in (4, 5, 6):
                us.do("inbox", *us.inbox(), "--answer", "cut" if month == 4 else "keep", "--yes")
            if month == 8:
                shutil.copy(max(safe.glob("*.zip")), tmp_path / "august.zip")
            if month == 9:
                us.do("site", "-o", tmp_path / "new", "--url-template", new["url_template"], *us.to)
                us.do("move", "--url-template", new["url_template"], "--yes", *us.to)
                Configuration.load().save(new)
                shutil.rmtree(tmp_path / "old")
            if month == 10:
                us.do("withdraw", late_mistake, "--replaced-by", right, "--yes", *us.to)
                before = us.at_jalc()
                for path in list(office.iterdir()):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()
                us.do("restore", tmp_path / "august.zip", "--yes")
                Configuration.load().save({"publish_command": new["publish_command"]})
                assert "[reconciled]" in us.night(statuses=(1,))
                waiting = {each.key: each.concern for each in jalcbridge.inbox(jalcbridge.load_settings())}
                assert (us.at_jalc(), waiting[edited], waiting[late_edit]) == (before, "newer", "newer")
                assert [doi for doi in before if not (tmp_path / "new" / doi.partition("/")[2]).is_dir()] == []

        assert (us.night(), us.inbox()) == ("", [])
        registered, pages = us.at_jalc(), {}
        with httpx.Client(follow_redirects=True, trust_env=False) as browser:
            for doi in registered:
                reply = browser.get(f"{url}/{doi}")
                wanted = new["url_template"].format(suffix=doi.partition("/")[2])
                assert (reply.status_code, str(reply.url)) == (200, wanted)
                pages[doi] = reply.content.decode()
        notices = {doi for doi, page in pages.items() if is_tombstone(page)}
        assert notices == set(map(doi_of, (mistake, private, deleted, late_mistake)))
        for doi in pages.keys() - notices:
            page = html.fromstring(pages[doi])
            assert page.xpath("//meta[@name='citation_doi']/@content") == [doi]
            assert title_in(sandbox.record(doi).xml) in page.text_content()
        assert REASON in pages[doi_of(mistake)]
        for key in (mistake, late_mistake):
            assert doi_of(right) in pages[doi_of(key)]
            assert f'"isReplacedBy">{doi_of(right)}<' in registered[doi_of(key)]
        published = "".join(path.read_text("utf-8") for path in (tmp_path / "new").rglob("*.html"))
        for title in us.records[private]["merge"]["presentation_title"].values():
            assert title not in published + "".join(registered.values())
        assert "(改訂)" in pages[doi_of(late_edit)]
        assert doi_of(leavers_work) in pages.keys() - notices
        assert len(jalcbridge.report_dois(jalcbridge.load_settings()).rows) == len(pages) > 100
