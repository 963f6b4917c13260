"""Importing through researchmap's bulk API.

One faulty line makes researchmap import nothing, and an `update` may merge its record with a similar one (§3.1.3.1 of
the specification). So the lines are checked first, and only a set that passed its check whole is imported.
"""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple
from urllib.parse import parse_qs

from jalcbridge.errors import RequestError, ServiceError
from jalcbridge.model.findings import Finding, finding
from jalcbridge.sources.researchmap.access import Access, json_lines, json_object
from jalcbridge.sources.researchmap.values import Json
from jalcbridge.sources.service import TemporaryError

MAX_IMPORT_BYTES = 10_000_000

_LONGEST_WAIT = 3600
_LONGEST_PAUSE = 30
_RESULTS_PAGE = 3000
_OWNED_BY_RESEARCHER = ("not_modified", "not_similar_modified")
_SIMILAR = ("not_similar_modified", "not_similar_changed", "found_similar_data", "similar_conflict")


class Result(NamedTuple):
    state: Literal["imported", "skipped", "locked", "refused", "unknown"]
    """`locked`: the researcher entered or approved the record, so the institution's imports can't change it."""
    said: str = ""


class _Merging(Result):
    """The result of a line that merges its record with a similar one, or would."""


def would_merge(result: Result) -> bool:
    """Return whether the line is unsafe for anyone to import."""
    return isinstance(result, _Merging)


def findings_of(result: Result, doi: str) -> tuple[Finding, ...]:
    """Return what staff should know of a line's result."""
    if would_merge(result):
        return (finding("merged-on-import" if result.state == "imported" else "would-merge", "doi", doi=doi),)
    if result.state == "imported":
        return ()
    return (finding(f"not-imported.{result.state}", "doi", doi=doi, said=result.said),)


def import_lines(access: Access, lines: Sequence[bytes]) -> list[Result]:
    results = [Result("unknown")] * len(lines)
    places = list(range(len(lines)))
    while places:
        body = b"".join(lines[place] + b"\n" for place in places)
        job = access.call("/_bulk", {"check": 1}, _job_id, post=body)
        if not (faults := _faults(access, job, len(places))):
            # If an earlier attempt at this call arrived after all, the job has begun and researchmap says so.
            access.call("/_bulk", {"id": job}, json_object, post=b"", expected={"invalid_status": Json()})
            _wait(access, job, "completion")
            for shown in ("success", "error"):
                for line, result in _results(access, job, shown, len(places)):
                    results[places[line - 1]] = result
            break
        for line, result in faults.items():
            results[places[line - 1]] = result
        places = [place for line, place in enumerate(places, 1) if line not in faults]
    return results


def _faults(access: Access, job: str, count: int) -> dict[int, Result]:
    """Return the lines that the check refused, would merge or passed over, by line number."""
    summary = _wait(access, job, "checking_completed")
    faults = dict(_results(access, job, "error", count))
    if summary["status"] == "error":
        if not faults:
            raise RequestError("writeback.file-refused", said=access.service.quoted(_said(summary)))
        return faults
    passed = dict(_results(access, job, "success", count))
    for line in range(1, count + 1):
        if line not in passed:
            faults.setdefault(line, Result("unknown"))
        elif would_merge(passed[line]):
            faults[line] = _Merging("locked" if passed[line].state == "locked" else "skipped")
    return faults


def _job_id(body: bytes) -> str:
    """Return the job's id.

    Only the id is taken from the address that researchmap gives, so the token goes nowhere else.
    """
    ids = parse_qs(str(json_object(body).get("url", "")).partition("?")[2]).get("id")
    if not ids:
        raise TemporaryError("no import ID")
    return ids[0]


def _summary(body: bytes) -> Json:
    summary = json_object(body.lstrip().partition(b"\n")[0])
    if "status" not in summary:
        raise TemporaryError("no status")
    return summary


def _wait(access: Access, job: str, goal: str) -> Json:
    waited, pause = 0, 1
    while waited < _LONGEST_WAIT:
        summary = access.call("/_bulk_results", {"id": job, "limit": 1}, _summary)
        if summary["status"] in (goal, "error"):
            return summary
        access.service.sleep(pause)
        waited, pause = waited + pause, min(2 * pause, _LONGEST_PAUSE)
    raise ServiceError("writeback.still-waiting", job=access.service.quoted(job))


def _results(access: Access, job: str, shown: str, count: int) -> Iterator[tuple[int, Result]]:
    """Yield a job's results by line number. The first row of every page is the job's summary."""
    params: Json = {"id": job, "display_type": shown, "limit": _RESULTS_PAGE}
    while True:
        rows = access.call("/_bulk_results", params, json_lines)[1:]
        numbered = {int(written[:9]): row for row in rows if (written := str(row.get("line"))).isdecimal()}
        if not (new := [line for line in numbered if params.get("next", 0) < line <= count]):
            return
        for line in new:
            yield line, _result(access, numbered[line], shown)
        params["next"] = max(new)


def _result(access: Access, row: Json, shown: str) -> Result:
    reasons = [note.get("message", note.get("error")) for note in _notes(row)]
    merges = row.get("action_type") == "similar_merge" or any(reason in _SIMILAR for reason in reasons)
    result = _Merging if merges else Result
    if any(reason in _OWNED_BY_RESEARCHER for reason in reasons):
        return result("locked")
    return result("imported") if shown == "success" else result("refused", access.service.quoted(_said(row)))


def _notes(row: Json) -> list[Json]:
    lists = (row.get("errors"), row.get("messages"))
    return [note for notes in lists if isinstance(notes, list) for note in notes if isinstance(note, dict)]


def _said(row: Json) -> str:
    said = (f"{note.get('error', '')}: {note.get('error_description', '')}".strip(": ") for note in _notes(row))
    return "; ".join(filter(None, said)) or str(row.get("code", ""))
