import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest
from support.deposits import PREFIX, SITE_ID, client_of, content, deposit_file

from jalcbridge.errors import OutputError
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.model.destination import DEPOSIT_PATH, SANDBOX
from jalcbridge.register.jalc.client import Credentials, JalcClient
from jalcbridge.register.jalc.failures import BatchRefusedError, LoginRefusedError
from jalcbridge.register.jalc.lookup import Lookup
from jalcbridge.register.jalc.public import PublicApi
from jalcbridge.sandbox.app import Sandbox
from jalcbridge.sandbox.server import serve
from jalcbridge.sandbox.transport import SandboxTransport

FILE = deposit_file("a", "b", "c")
LOGIN = {"login_id": "staff01", "login_passwd": "made-up"}


@pytest.fixture
def sandbox():
    with Sandbox() as sandbox:
        yield sandbox


def http(sandbox):
    return httpx.Client(transport=SandboxTransport(sandbox), base_url=SANDBOX.base_url)


def api(sandbox):
    return PublicApi(Lookup(SANDBOX, transport=SandboxTransport(sandbox)))


def test_it_overwrites_in_silence_regardless_of_case(sandbox):
    client_of(sandbox).deposit(FILE)
    client_of(sandbox).deposit(deposit_file("A"))
    record = sandbox.record(f"{PREFIX}/a")
    assert (record.deposits, record.url) == (2, "https://repo.example.ac.jp/A")
    assert list(sandbox.dois()) == [f"{PREFIX}/{suffix}" for suffix in "abc"]


def test_a_wrong_value_fails_only_its_record(sandbox):
    reply = client_of(sandbox).deposit(FILE.replace(b"https://repo.example.ac.jp/b", b"nowhere"))
    assert [result.ok for result in reply.results] == [True, False, True]
    assert "nowhere" in reply.results[1].message
    assert sandbox.count() == 2


def test_a_file_may_ask_to_stop_at_the_first_error(sandbox):
    xml = FILE.replace(b"https://repo.example.ac.jp/b", b"nowhere").replace(b"<error_process>0", b"<error_process>1")
    assert [result.ok for result in client_of(sandbox).deposit(xml).results] == [True, False]
    assert sandbox.count() == 1


REFUSED = {
    "empty": (b"", "+"),
    "cut": (FILE[:-30], "+"),
    "shift-jis": (FILE.decode().replace("UTF-8", "Shift_JIS").encode("cp932"), "+"),
    "doctype": (FILE.replace(b"<root>", b'<!DOCTYPE root [<!ENTITY e "x">]><root>'), "+"),
    "foreign": (b"<html/>", "#"),
    "no head": (FILE[: FILE.index(b"<head>")] + FILE[FILE.index(b"<body>") :], "#"),
    "missing part": (FILE.replace(b"<year>2024</year>", b"", 1), "#"),
    "language twice": (FILE.replace(b'<titles lang="en">', b'<titles lang="ja">', 1), "#"),
    "sequence twice": (FILE.replace(b'<content sequence="2">', b'<content sequence="01">'), "#"),
    "sequence no number": (FILE.replace(b'<content sequence="2">', b'<content sequence="&#120;">'), "#"),
}


@pytest.mark.parametrize(("xml", "code"), REFUSED.values(), ids=REFUSED)
def test_a_wrong_structure_refuses_the_whole_file(sandbox, xml, code):
    with pytest.raises(BatchRefusedError) as caught:
        client_of(sandbox).deposit(xml)
    assert caught.value.said.startswith(f"[{code}] ")
    assert sandbox.count() == 0


def test_a_bad_record_is_caught_however_its_sequence_is_written(sandbox):
    xml = deposit_file("a").replace(b'<content sequence="1">', b'<content sequence="&#49;">')
    with pytest.raises(BatchRefusedError):
        client_of(sandbox).deposit(xml.replace(b"https://repo", b"repo"))


@pytest.mark.parametrize(
    ("data", "files", "code"),
    [
        ({"login_id": "staff01", "login_password": "misnamed"}, {"fname": ("a.xml", FILE)}, "*"),
        (LOGIN, {"file": ("a.xml", FILE)}, "#"),
        (LOGIN, {"fname": ("my file.v2.xml", FILE)}, "#"),
    ],
)
def test_other_software_s_slips_come_back_with_http_200(sandbox, data, files, code):
    response = http(sandbox).post(DEPOSIT_PATH, data=data, files=files)
    assert (response.status_code, sandbox.count()) == (200, 0)
    assert f"<errcd>{code}</errcd>" in response.text


def test_it_can_insist_on_a_login_and_a_site():
    with Sandbox(credentials=Credentials("staff01", "right"), sites={PREFIX: "SI/OTHER"}) as sandbox:
        transport = SandboxTransport(sandbox)
        with pytest.raises(LoginRefusedError):
            JalcClient("sandbox", Credentials("staff01", "other"), transport=transport).deposit(FILE)
        reply = JalcClient("sandbox", Credentials("staff01", "right"), transport=transport).deposit(FILE)
        assert SITE_ID in reply.results[0].message
        assert sandbox.count() == 0


def test_the_queue_waits_its_time_and_outlives_a_restart(tmp_path):
    now = [0]
    options = {"queue_seconds": 1800, "clock": lambda: now[0]}
    with Sandbox(tmp_path / "kept.sqlite", **options) as sandbox:
        exec_id = client_of(sandbox).deposit(deposit_file("a", asynchronous=True)).exec_id
        assert client_of(sandbox).inquire(exec_id).waiting
        assert sandbox.count() == 0
    now[0] = 1800
    with Sandbox(tmp_path / "kept.sqlite", **options) as sandbox:
        client = client_of(sandbox)
        assert client.inquire(exec_id).results == client.inquire(exec_id).results != ()
        assert sandbox.record(f"{PREFIX}/a").deposits == 1
        for other in ("99", "x", "9" * 30):
            with pytest.raises(BatchRefusedError):
                client.inquire(other)


def test_the_queue_can_be_run_by_hand_and_keeps_its_order():
    with Sandbox(queue_seconds=math.inf) as sandbox:
        for suffix in "aA":
            client_of(sandbox).deposit(deposit_file(suffix, asynchronous=True))
        http(sandbox).post("/sandbox/run-queue")
        assert sandbox.record(f"{PREFIX}/a").url.endswith("/A")


def test_a_new_doi_and_a_changed_url_go_live_only_when_published():
    doi = f"{PREFIX}/a"
    with Sandbox(publish_seconds=math.inf) as sandbox:
        client_of(sandbox).deposit(FILE)
        assert (api(sandbox).landing_url(doi), api(sandbox).record(doi)) == (None, None)
        sandbox.publish()
        client_of(sandbox).deposit(document_bytes([content(url="https://new.example/a")], site_id=SITE_ID))
        assert api(sandbox).landing_url(doi) == "https://repo.example.ac.jp/a"
        http(sandbox).post("/sandbox/publish")
        assert http(sandbox).get(f"/{doi}").headers["Location"] == "https://new.example/a"


def test_the_read_api(sandbox):
    client_of(sandbox).deposit(deposit_file("a", "b", "x(1);y/z"))
    record = api(sandbox).record(f"{PREFIX}/X(1);y/z")
    assert record.titles == ("見本の題目 x(1);y/z", "Tides & <waves> x(1);y/z")
    assert record[1:3] + record[4:] == (SITE_ID, "GD", (("見本 太郎",),), (2024, 6), ("見本大学",))
    assert api(sandbox).site_ids(PREFIX) == [SITE_ID]
    assert http(sandbox).get(f"/v2/dois/{PREFIX}%252Fa").json()["data"]["url"] == f"https://doi.org/{PREFIX}/a"
    pages = [http(sandbox).get(f"/doilist/{PREFIX}", params={"rows": 2, "page": page}) for page in (1, 2, 3)]
    assert [len(page.json()["data"]["items"]) for page in pages[:2]] == [2, 1]
    assert pages[2].status_code == http(sandbox).get("/doilist/10.9999").status_code == 404
    assert http(sandbox).get(f"/doilist/{PREFIX}?rows=1001").status_code == 400


def test_deposits_at_once_are_all_kept(sandbox):
    with serve(sandbox) as url, JalcClient(url, Credentials("a", "made-up")) as client, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: client.deposit(deposit_file(f"n{number}", "shared")), range(12)))
    assert (sandbox.count(), sandbox.record(f"{PREFIX}/shared").deposits) == (13, 12)


def test_a_file_that_is_not_its_own_is_left_untouched(tmp_path):
    text, database = tmp_path / "notes.txt", tmp_path / "ledger.sqlite"
    text.write_text("not a database " * 20)
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE precious (x)")
    for path in (text, database):
        before = path.read_bytes()
        with pytest.raises(OutputError, match=path.name):
            Sandbox(path)
        assert path.read_bytes() == before
