"""Small JPCOAR records, and a stand-in for WEKO3's OAI-PMH server with its traps."""

import time
from pathlib import Path
from typing import NamedTuple

from support.services import Reply, StandIn

from jalcbridge.dates import utc_time

HOST = "repo.example.ac.jp"
_NAMESPACES = (
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" '
    'xmlns:datacite="https://schema.datacite.org/meta/kernel-4/" xmlns:dcndl="http://ndl.go.jp/dcndl/terms/" '
    'xmlns:oaire="http://namespace.openaire.eu/schema/oaire/" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
)


def key(number):
    return f"repository:repo-example-ac-jp:{number}"


def page(number):
    return f"https://{HOST}/records/{number}"


def wrapped(body, version="2.0"):
    return f'<jpcoar xmlns="https://github.com/JPCOAR/schema/blob/master/{version}/" {_NAMESPACES}>{body}</jpcoar>'


def item(
    number=1, more="", *, title="架空の湖における水温の長期変化", date="2021-11-20", kind="conference presentation"
):
    return wrapped(
        f"<dc:title>{title}</dc:title><creator/><creator><creatorName>甲野, 一郎</creatorName></creator>"
        f'<datacite:date dateType="Issued">{date}</datacite:date><dc:type>{kind}</dc:type>'
        f'<identifier identifierType="HDL">http://hdl.example.org/1/{number}</identifier>'
        f'<identifier identifierType="URI">{page(number)}</identifier>{more}'
    )


def file(name="a.pdf", available="", kind="fulltext"):
    date = f'<datacite:date dateType="Available">{available}</datacite:date>' if available else ""
    return (
        f'<file><URI objectType="{kind}">https://{HOST}/{name}</URI><mimeType>application/pdf</mimeType>{date}</file>'
    )


def relation(kind, value, scheme="DOI"):
    stated = f' relationType="{kind}"' if kind else ""
    return f'<relation{stated}><relatedIdentifier identifierType="{scheme}">{value}</relatedIdentifier></relation>'


def registration(doi):
    return f'<identifierRegistration identifierType="JaLC">{doi}</identifierRegistration>'


def record(number, body=None, stamp="2024-01-01T00:00:00Z"):
    """With no body, it is a deletion."""
    header = f"<identifier>oai:{HOST}:{number:08}</identifier><datestamp>{stamp}</datestamp>"
    if body is None:
        return f'<record><header status="deleted">{header}</header></record>'
    return f"<record><header>{header}</header><metadata>{body}</metadata></record>"


def reply(body, date="2024-06-01T00:00:00Z", asked=""):
    return (
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>{date}</responseDate>'
        f"<request {asked}>https://{HOST}/oai</request>{body}</OAI-PMH>"
    )


def saved(*records, name="items.xml"):
    Path(name).write_text(reply(f"<ListRecords>{''.join(records)}</ListRecords>"), "utf-8")
    return Path(name)


class Stored(NamedTuple):
    stamp: str
    body: str | None
    is_hidden: bool = False
    set_spec: str = "1"


class Weko(StandIn):
    """It sorts by number, hides items after cutting the page, and its tokens are a scroll that moves when read."""

    def __init__(self, page_size=3):
        super().__init__()
        self.items, self.page_size, self._scrolls = {}, page_size, []
        self.formats, self.granularity = ["oai_dc", "jpcoar", "jpcoar_1.0", "jpcoar_2.0"], "YYYY-MM-DDThh:mm:ssZ"
        self.now = time.time()

    def put(self, number, stamp="", **more):
        body = item(number, title=f"架空の研究 第{number}報")
        self.items[number] = Stored(**{"stamp": stamp or f"2020-01-{number:02}T12:00:00Z", "body": body} | more)

    @property
    def listings(self):
        """The queries that began a list."""
        return [each.query for each in self.requests if "metadataPrefix" in each.query]

    def error(self, code):
        return self._reply(f'<error code="{code}">no</error>', 200 if code == "noRecordsMatch" else 422)

    def _reply(self, body, status=200):
        return Reply(status, reply(body, utc_time(self.now)))

    def answer(self, request):
        query = request.query
        if query["verb"] == "Identify":
            earliest = "<earliestDatestamp>2019-01-01T00:00:00Z</earliestDatestamp>"
            return self._reply(f"<Identify>{earliest}<granularity>{self.granularity}</granularity></Identify>")
        if query["verb"] == "ListMetadataFormats":
            formats = (
                f"<metadataFormat><metadataPrefix>{each}</metadataPrefix></metadataFormat>" for each in self.formats
            )
            return self._reply(f"<ListMetadataFormats>{''.join(formats)}</ListMetadataFormats>")
        if token := query.get("resumptionToken"):
            is_right = set(query) == {"verb", "resumptionToken"} and token.endswith("+/=&")
            return self._page(int(token.split()[0])) if is_right else self.error("badArgument")
        first, last = query.get("from", ""), query.get("until", "9")
        if any(len(query[end]) != len(self.granularity) for end in ("from", "until") if end in query):
            return self.error("badArgument")
        found = [
            number
            for number, each in sorted(self.items.items())
            if first <= each.stamp and each.stamp[: len(last)] <= last and query.get("set") in (None, each.set_spec)
        ]
        self._scrolls.append([found, 0])
        return self._page(len(self._scrolls) - 1)

    def _page(self, scroll):
        found, at = self._scrolls[scroll]
        end = self._scrolls[scroll][1] = at + self.page_size
        shown = ((number, self.items[number]) for number in found[at:end])
        if not (records := [record(number, each.body, each.stamp) for number, each in shown if not each.is_hidden]):
            return self.error("noRecordsMatch")
        token = f"{scroll} {end}+/=&amp;" if end < len(found) else ""
        if len(found) > self.page_size:
            records.append(f'<resumptionToken completeListSize="{len(found)}">{token}</resumptionToken>')
        return self._reply(f"<ListRecords>{''.join(records)}</ListRecords>")
