"""A program written against the release's library, flags or routes keeps working. Additions are allowed."""

import httpx
import pytest
from support.released import PREFIX, RELEASED, desk, wait_for_job
from support.surface import broken, facts

import jalcbridge

DESK_ROUTES = {
    "GET": """/ /deposit /deposit/plan /dois /export /export/xml /files /fixes /institutions /job /job/position /record
        /records /settings""",
    "POST": """/corrections /deposit/plan /deposit/send /dois/sync /export/xml /files /files/reload /files/remove
        /files/unlock /fixes/institution /fixes/name /job/cancel /language /quit /quit/now /record /records/choose
        /records/mark /records/tick /settings /settings/check""",
}


def test_every_public_name_parameter_default_and_flag_still_holds():
    assert broken(set((RELEASED / "surface.txt").read_text("utf-8").splitlines()), facts()) == []


@pytest.mark.parametrize(
    ("added", "removed", "is_broken"),
    [
        ({"f: b defaults to 1", "g exists", "g: a is required"}, set(), False),
        ({"f: a defaults to 1"}, {"f: a is required"}, False),
        ({"f: b is required"}, set(), True),
        (set(), {"f: a has position 0"}, True),
    ],
)
def test_an_addition_breaks_the_pin_only_if_old_callers_must_supply_it(added, removed, is_broken):
    pinned = {"f exists", "f: a is required", "f: a has position 0"}
    assert bool(broken(pinned, pinned - removed | added)) is is_broken


def test_the_desk_has_its_routes_and_downloads(installation):
    with desk("../export.jsonl") as client:
        for method, paths in DESK_ROUTES.items():
            for path in paths.split():
                assert method in client.options(path, follow_redirects=False).headers.get("Allow", ""), path
        assert "砂丘の移動を十年測る" in client.get("/record?key=researchmap:presentations:303").text
        assert f"{PREFIX}/researchmap.presentations.301" in client.get("/dois").text
        for kind, start in {"xml": b"<?xml", "workbook": b"PK", "site": b"PK", "writeback": b"PK"}.items():
            client.post(f"/export/{kind}")
            wait_for_job(client)
            assert client.get(f"/export/{kind}").content.startswith(start), kind


def test_the_sandbox_has_its_routes():
    doi = f"{PREFIX}/researchmap.presentations.320"
    with jalcbridge.Sandbox() as sandbox, jalcbridge.serve(sandbox) as url:
        with jalcbridge.JalcClient(url, jalcbridge.Credentials("placeholder", "placeholder-password")) as client:
            assert client.deposit((RELEASED / "deposited.xml").read_bytes()).results[0].ok
        with httpx.Client(base_url=url, trust_env=False) as client:
            assert client.post("/sandbox/faults", json={"kind": "unavailable"}).json()["faults"]
            assert not client.delete("/sandbox/faults").json()["faults"]
            assert [client.post(f"/sandbox/{each}").json()["records"] for each in ("run-queue", "publish")] == [1, 1]
            reads = f"/sandbox/state /sandbox/records/{doi} /prefixes /doilist/{PREFIX} /dois/{doi} /api/handles/{doi}"
            assert [path for path in reads.split() if client.get(path).status_code != 200] == []
            assert client.get(f"/{doi}").status_code == 302
