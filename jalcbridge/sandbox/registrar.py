"""What the sandbox does with a deposited file: judge it, queue it, store its good records."""

from collections.abc import Mapping
from dataclasses import dataclass

from lxml import etree

from jalcbridge.register.jalc.reply import number, text_at
from jalcbridge.sandbox import replies
from jalcbridge.sandbox.faults import Schedule
from jalcbridge.sandbox.judging import Judged, Refusal, judge
from jalcbridge.sandbox.replies import Verdict, in_both_languages
from jalcbridge.sandbox.store import Store


@dataclass
class Registrar:
    store: Store
    schedule: Schedule
    sites: Mapping[str, str]
    queue_seconds: float
    publish_seconds: float
    update_status: int

    def deposit(self, xml: bytes, name: str, now: float) -> bytes:
        judged = judge(xml, name)
        if isinstance(judged, Refusal):
            return replies.refusal(*judged)
        if text_at(judged.root, "head/result_method") == "0":
            return replies.results(self._register(judged, now))
        return replies.queued(self.store.enqueue(xml, now + self.queue_seconds))

    def inquire(self, written_id: str) -> bytes:
        exec_id = number(written_id.strip()[:18]) or 0
        reply = self.store.job_reply(exec_id)
        if reply is None:
            return replies.refusal("#", in_both_languages("sandbox.no-such-job"))
        return reply or replies.waiting(exec_id)

    def run_jobs(self, *, due_by: float, now: float) -> None:
        while True:
            with self.store.transaction():
                if not (job := self.store.next_job(due_by)):
                    return
                exec_id, due_at, xml = job
                self.store.finish_job(exec_id, self._job_reply(exec_id, xml, min(due_at, now)))

    def _job_reply(self, exec_id: int, xml: bytes, now: float) -> bytes:
        judged = judge(xml)
        if isinstance(judged, Refusal):
            return replies.refusal(*judged)
        return replies.results(self._register(judged, now), exec_id)

    def _register(self, judged: Judged, now: float) -> list[Verdict]:
        root, errors = judged
        site_id = text_at(root, "body/site_id")
        contents = [(text_at(content, "doi"), content) for content in root.iterfind("body/content")]
        dois = {doi.lower() for doi, _ in contents}
        rejected = self.schedule.take_rejections(lambda doi: doi.lower() in dois)
        verdicts = []
        for doi, content in contents:
            sequence = content.get("sequence", "").strip()
            error = errors.get(sequence) or self._objection(doi, site_id, rejected)
            is_told_apart = self.update_status != replies.CREATED and self.store.get(doi)
            verdicts.append(Verdict(sequence, doi, error, self.update_status if is_told_apart else replies.CREATED))
            if not error:
                xml = etree.tostring(content, encoding="UTF-8", with_tail=False)
                self.store.put(doi, site_id, text_at(content, "url"), xml, now=now, live_at=now + self.publish_seconds)
            elif text_at(root, "head/error_process") == "1":
                break
        for prefix in {verdict.doi.partition("/")[0] for verdict in verdicts if not verdict.error}:
            self.store.note_site(prefix, site_id)
        return verdicts

    def _objection(self, doi: str, site_id: str, rejected: set[str]) -> str:
        if doi.lower() in rejected:
            return in_both_languages("sandbox.told-to-fail")
        prefix = doi.partition("/")[0]
        if self.sites and self.sites.get(prefix) != site_id:
            return in_both_languages("sandbox.other-site", prefix=prefix, site_id=site_id)
        return ""
