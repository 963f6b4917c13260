"""Small deposit files, and a sandbox to send them to."""

from jalcbridge.formats.jalc.model import Content, Creator, CreatorName, PublicationDate, Publisher, Title
from jalcbridge.formats.jalc.writer import document_bytes
from jalcbridge.register.jalc.client import JalcClient
from jalcbridge.sandbox.transport import SandboxTransport

PREFIX = "10.99999"
SITE_ID = "SI/EXAMPLE.REPO"


def content(suffix="a", **changes):
    fields = {
        "doi": f"{PREFIX}/{suffix}",
        "url": f"https://repo.example.ac.jp/{suffix}",
        "titles": (Title(title=f"見本の題目 {suffix}", lang="ja"), Title(title=f"Tides & <waves> {suffix}", lang="en")),
        "creators": (Creator(names=(CreatorName(last_name="見本", first_name="太郎", lang="ja"),), type="person"),),
        "publication_date": PublicationDate(year=2024, month=6),
        "publisher": Publisher(name="見本大学", lang="ja"),
    }
    return Content(**{**fields, **changes})


def deposit_file(*suffixes, asynchronous=False):
    return document_bytes(map(content, suffixes), site_id=SITE_ID, asynchronous=asynchronous)


def client_of(sandbox):
    return JalcClient(transport=SandboxTransport(sandbox))
