"""A desk to test, used as a browser would use it."""

import html
import io
import re
from pathlib import Path

from support.corrections import standing
from support.exports import lines, record, talk
from support.public_services import PAGES, PREFIX, SITE_ID

from jalcbridge.desk.app import create_app

ORIGIN = "http://127.0.0.1:8123"
TOKEN = "a-token"
FOUR = {"prefix": PREFIX, "site_id": SITE_ID, "url_template": f"https://{PAGES}/{{suffix}}/", "publisher": "甲乙大学"}
MARKUP = '=1+1 は "2" か; 50% & </td> {{ 7*7 }}'


def key(number):
    return f"researchmap:presentations:{number}"


def titled(number, title, **changes):
    return talk(str(number), presentation_title={"ja": title}, **changes)


EXPORT = lines(
    record("researchers", "R01", family_name={"ja": "甲野"}, given_name={"ja": "一郎"}),
    record("research_experience", "90", affiliation={"ja": "甲乙大学"}, from_date="2000-04", to_date="9999"),
    titled(1, "架空の湖の水温", see_also=[{"label": "url", "@id": "https://slides.example.org/1"}]),
    titled(2, "日付のない発表", publication_date=""),
    titled(3, MARKUP, publication_date="2019", see_also=[{"label": "url", "@id": "javascript:void(0)"}]),
    titled(4, "SECRET", display="closed"),
    titled(5, "架空の湖の水温", see_also=[{"label": "url", "@id": "https://slides.example.org/1"}]),
    titled(6, "砂丘の移動を測る", publication_date="2023-02-03"),
)


def words(response):
    """What a page says, without its markup."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


class Visitor:
    """Follows redirects, and waits for any job that a request starts."""

    def __init__(self, session):
        self.session = session
        self.client = create_app(session, TOKEN).test_client()
        self.get(f"/?token={TOKEN}")

    def get(self, path, **args):
        return self._followed(self.client.get(path, base_url=ORIGIN, query_string=args or None))

    def post(self, path, **form):
        return self._followed(self.client.post(path, base_url=ORIGIN, data=form, headers={"Origin": ORIGIN}))

    def _followed(self, response):
        if self.session.job:
            self.session.job.wait()
        if response.location:
            return self.get(response.location.removeprefix(ORIGIN).partition("#")[0])
        assert response.status_code != 500, words(response)
        return response

    def drop(self, content, name="業績.jsonl", **form):
        data = content if isinstance(content, bytes) else content.encode()
        return self.post("/files", files=(io.BytesIO(data), name), **form)

    def hand_back(self, content, name="修正.csv"):
        return self.post("/corrections", sheet=(io.BytesIO(content), name))

    def correct(self, number, field, /, **form):
        form = {"field": field, "revision": self.session.decider.revision, **form}
        return self.post(f"/record?key={key(number)}&edit={field}", **form)

    def decided(self, number):
        return standing(self.session.settings).get(key(number))

    def listed(self, **args):
        """The talks in the list, by their numbers."""
        return [
            int(n)
            for n in re.findall(r'href="/record\?key=[^"&]*presentations:(\d+)["&]', self.get("/records", **args).text)
        ]

    def content(self, number):
        return self.session.conversion.record(key(number)).content

    def plan(self, to, scope="all"):
        return self.post("/deposit/plan", to=to, scope=scope)

    def send(self, **form):
        return self.post("/deposit/send", **{"plan": self.session.deposit.name, **form})


def everything_stored(*folders):
    return b"".join(path.read_bytes() for folder in folders for path in Path(folder).rglob("*") if path.is_file())


LOGIN = {"login_id": "staff", "password": "hunter2"}


def deposit_for_real(visitor):
    """Add talks 11 and 12 to `EXPORT`, and register them and talk 1."""
    talks = (
        titled(number, title, see_also=[{"label": "url", "@id": f"https://slides.example.org/{number}"}])
        for number, title in ((11, "湿原の花粉"), (12, "湖底の年縞"))
    )
    visitor.drop(lines(*talks), "追加.jsonl")
    visitor.plan("real")
    visitor.send(count="3", **LOGIN)
    assert visitor.session.deposit.created == 3
