"""How long the desk's pages take over loopback HTTP, with many records on it.

python benchmarks/desk.py [RECORDS [--starts]]

The records are made up here. The desk's start is timed twice, and with --starts nothing else is.
Each page is asked for five times; the slowest time counts, since staff notice that one.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

import httpx

from jalcbridge import add
from jalcbridge.configuration import Configuration
from jalcbridge.desk.server import serve
from jalcbridge.desk.session import Session

SETTINGS = {"prefix": "10.99999", "site_id": "SI/SAMPLE", "publisher": "見本大学"}
SETTINGS["url_template"] = "https://repo.example.org/{suffix}"
KANJI = "山川田中村林森原野本井木石岡島松竹高小大水火土金空海風光音色形数力熱電波質量構造解析評価"
RECORD = "/record?key=researchmap:presentations:"


def made_up(count: int) -> Iterator[dict[str, object]]:
    """Talks by 1 to 6 people. Every fiftieth has no date, and every twentieth is private."""
    chance = random.Random(1)

    def word(length: int) -> str:
        return "".join(chance.choices(KANJI, k=length))

    people = [f"{word(2)} {word(2)}" for _ in range(count // 5)]
    for number in range(count):
        fields = {
            "display": "closed" if number % 20 == 7 else "disclosed",
            "presentation_title": {"ja": f"{word(6)}における{word(8)}の{word(6)}"},
            "presenters": {"ja": [{"name": name} for name in chance.sample(people, chance.randint(1, 6))]},
            "event": {"ja": f"{word(4)}学会"},
            "publication_date": "" if number % 50 == 0 else f"{chance.randint(1995, 2025)}-06",
        }
        yield {"insert": {"type": "presentations", "id": str(number), "user_id": f"R{number % 500}"}, "merge": fields}


def report(name: str, request: Callable[[int], httpx.Response]) -> None:
    times = []
    for turn in range(5):
        start = time.perf_counter()
        request(turn).raise_for_status()
        times.append(1000 * (time.perf_counter() - start))
    print(f"{name:44} median {median(times):5.0f} ms, slowest {max(times):5.0f} ms")


def measure(client: httpx.Client, count: int) -> None:
    pages = ("/records", f"/records?page={count}", f"/records?order=title&page={count // 100}", "/records?q=山田")
    pages += ("/records?q=nowhere", "/records?cause=other-institution&order=newest", "/records?trait=no-orcid")
    for path in (*pages, f"{RECORD}{count // 2}", "/fixes", "/deposit"):
        report(path, lambda _, path=path: client.get(path))
    date = {"field": "date", "date": "2020"}
    report("save a date, and show the record", lambda turn: client.post(f"{RECORD}{50 * turn}", data=date))
    report("the list after a save", lambda _: client.get("/records"))
    name = {"given_ja": "一郎", "family_ja": "見本"}
    report("fix a name for all", lambda turn: client.post("/fixes/name", data={**name, "label": f"山田 {KANJI[turn]}"}))
    report("the list while it catches up", lambda _: client.get("/records"))


def measure_rehearsal(client: httpx.Client, session: Session) -> None:
    def wait_for(name: str, path: str, **form: str) -> None:
        start = time.perf_counter()
        client.post(path, data=form, follow_redirects=False)
        assert session.job
        session.job.wait()
        if session.job.error:
            raise session.job.error
        print(f"{name} took {time.perf_counter() - start:.1f} s, behind a progress bar")

    wait_for("the plan", "/deposit/plan", to="sandbox", scope="all")
    for path in ("/deposit/plan", "/deposit/plan?q=nowhere", "/deposit/plan?state=new&page=500"):
        report(path, lambda _, path=path: client.get(path))
    assert session.deposit
    wait_for("the rehearsal", "/deposit/send", plan=session.deposit.name)
    for path in ("/deposit/plan", "/dois", "/dois?q=nowhere", "/dois?state=registered&page=500", "/records"):
        report(path, lambda _, path=path: client.get(path))
    wait_for("choosing all", "/records/choose", action="all")
    wait_for("approving all", "/records/mark", action="approve")
    report(
        "save a date, with all approved",
        lambda turn: client.post(f"{RECORD}{50 * turn}", data={"field": "date", "date": "2021"}),
    )
    for path in ("/records", f"{RECORD}1", "/fixes"):
        report(path, lambda _, path=path: client.get(path))


def measure_start(name: str, configuration: Configuration) -> None:
    """Time `jalcbridge review` from the start of its process until the list of records has come."""
    line = [sys.executable, "-u", "-X", "utf8", "-m", "jalcbridge", "review", "--no-browser"]
    start, folder = time.perf_counter(), configuration.path.parent
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8") as desk:
        try:
            found = next(filter(None, (re.search(r"http://\S+token=[\w-]+", said) for said in desk.stdout or ())))
            with client_of(found[0]) as client:
                page = client.get(found[0])
                while page.url.path == "/job":
                    page = client.get("/job")
                assert page.raise_for_status().url.path == "/records"
                rows = page.text.count('href="/record?')
                print(f"{name}: the first page, with {rows} rows, came in {time.perf_counter() - start:.2f} s")
                client.post("/quit/now")
            desk.wait(60)
        finally:
            desk.terminate()


def client_of(url: str) -> httpx.Client:
    origin = url.partition("/?")[0]
    return httpx.Client(base_url=origin, headers={"Origin": origin}, follow_redirects=True, trust_env=False, timeout=60)


def main(count: int, *, starts_only: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "export.jsonl")
        source.write_text("\n".join(map(json.dumps, made_up(count))), encoding="utf-8")
        configuration = Configuration.load(Path(folder, "jalcbridge.toml"))
        configuration.save(SETTINGS)
        add(source, configuration.settings())
        measure_start(f"{count:,} records, just added", configuration)
        with closing(Session(configuration, "ja")) as session:
            start = time.process_time()
            with session.lock:
                session.load(rows=2 * count)
            print(f"the rest of the list was made in {time.process_time() - start:.1f} s of CPU")
        measure_start("with the list made", configuration)
        if starts_only:
            return
        with closing(Session(configuration, "ja")) as session, serve(session) as url, client_of(url) as client:
            client.get(url)
            measure(client, count)
            measure_rehearsal(client, session)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50_000, starts_only="--starts" in sys.argv)
