"""What IRDB and JPCOAR's guidelines ask beyond the schema. Only what makes IRDB drop a record or a DOI is an error."""

import re
from collections.abc import Iterator
from urllib.parse import unquote

from jalcbridge.formats.jpcoar.nodes import LANG, RESOURCE, Node
from jalcbridge.formats.jpcoar.structure import Problem, problem
from jalcbridge.formats.jpcoar.vocabulary import ARTICLES, BOOKS, THESES

_ONE_A_LANGUAGE = """title creatorName contributorName familyName givenName affiliationName funderName awardTitle
relatedTitle sourceTitle degreeName degreeGrantorName conferenceName conferenceSponsor conferenceVenue conferencePlace
holdingAgentName"""
_OTHER_TEXTS = """alternative creatorAlternative contributorAlternative rights rightsHolderName subject description
publisher publisherName publisherDescription location temporal fundingStream edition volumeTitle format conferenceDate
license"""
_UNIQUE = frozenset(_ONE_A_LANGUAGE.split())
_LABELLED = _UNIQUE | {*_OTHER_TEXTS.split(), "dcterms:date", "dcterms:extent"}
_READINGS = ("ja-Kana", "ja-Latn")
_DEPRECATED = {
    "nameIdentifier": ("nameIdentifierScheme", ("NRID", "kakenhi", "GRID")),
    "funderIdentifier": ("funderIdentifierType", ("GRID",)),
    "relatedIdentifier": ("identifierType", ("NAID", "ISSN")),
    "sourceIdentifier": ("identifierType", ("ISSN",)),
    "identifierRegistration": ("identifierType", ("PMID",)),
}
_FORMS = {
    "ORCID": (r"(\d{4}-){3}\d{3}[\dX]", "0000-0002-1825-0097"),
    "ISNI": (r"\d{15}[\dX]", "0000000000000001"),
    "e-Rad_Researcher": (r"\d{8}", "00000001"),
    "kakenhi": (r"\d{5}", "00001"),
    "ROR": (r"https://ror\.org/0\w{8}", "https://ror.org/0abcdef12"),
    "DOI": (r"https?://(dx\.)?doi\.org/10\..+", "https://doi.org/10.5555/1"),
    "HDL": (r"https?://hdl\.handle\.net/.+", "https://hdl.handle.net/0000/1"),
    "URI": (r"(?!https?://((dx\.)?doi\.org|hdl\.handle\.net)/)\w+:\S+", "https://example.org/records/1"),
    "JGN": (r"JP[0-9A-Za-z]+", "JP00K00001"),
    "jpcoar:mimeType": (r"[\w.+-]+/[\w.+-]+", "application/pdf"),
    "jpcoar:extent": (r".*\d.*", "3 MB"),
    "datacite:version": (r"\d+(\.\d+)*", "1.2"),
    "dcndl:originalLanguage": ("[a-z]{3}", "eng"),
    "dcndl:publicationPlace": ("[A-Z]{3}", "JPN"),
    "dcndl:dissertationNumber": (r"\D*第\S+号", "甲第1号"),
    **dict.fromkeys(("jpcoar:volume", "jpcoar:issue"), (r"(?i)(?!.*(vol|no\.|issue|[第巻号])).*", "12")),
}
_FORM_NAMED_BY = {
    "jpcoar:nameIdentifier": "nameIdentifierScheme",
    "jpcoar:identifier": "identifierType",
    "jpcoar:awardNumber": "awardNumberType",
}
_ADVISED_ATTRIBUTES = {"jpcoar:contributor": "contributorType", "jpcoar:URI": "objectType"}
_DEGREE = ("dcndl:dissertationNumber", "dcndl:degreeName", "dcndl:dateGranted", "jpcoar:degreeGrantor")


def lacks_for_doi(record: Node, has_full_text: bool) -> list[str]:
    """Return the elements without which IRDB registers no JaLC DOI for the record."""
    kind, tags = record.text_of("dc:type"), {child.tag for child in record.children}
    needs = {
        "dc:publisher": tags & {"dc:publisher", "jpcoar:publisher", "jpcoar:degreeGrantor"},
        "datacite:date": tags & {"datacite:date", "dcndl:dateGranted"},
        "jpcoar:creator": "jpcoar:creator" in tags or kind in ARTICLES or kind in BOOKS,
        "jpcoar:volume": "jpcoar:volume" in tags or kind not in ARTICLES,
        "jpcoar:pageStart": "jpcoar:pageStart" in tags or kind not in ARTICLES,
        "jpcoar:file": has_full_text or not (kind in ARTICLES or kind in BOOKS),
    }
    return [tag for tag, is_met in needs.items() if not is_met]


def record_problems(record: Node) -> Iterator[Problem]:
    """Yield what is wrong between the parts of a record."""
    kind = record.text_of("dc:type")
    dates = {date.get("dateType") for date in record.all("datacite:date")}
    if "Issued" not in dates:  # JPCOAR's own samples of datasets have none.
        is_data = kind == "dataset" or record.text_of("jpcoar:datasetSeries") == "True"
        yield problem("no-issue-date-dataset" if is_data else "no-issue-date", record)
    if kind in THESES and not record.all("jpcoar:creator"):
        yield problem("missing", record, name="jpcoar:creator")
    if kind == "doctoral thesis":
        yield from (problem("advised", record, name=tag) for tag in _DEGREE if not record.all(tag))
    if record.text_of("dcterms:accessRights") == "embargoed access" and "Available" not in dates:
        yield problem("advised", record, name='datacite:date dateType="Available"')
    wanted = {"AM": "isVersionOf", "VoR": "isIdenticalTo"}.get(record.text_of("oaire:version"))
    is_related = wanted in [each.get("relationType") for each in record.all("jpcoar:relation")]
    if wanted and kind == "journal article" and not is_related:
        yield problem("advised", record, name=f'jpcoar:relation relationType="{wanted}"')
    for registration in record.all("jpcoar:identifierRegistration"):
        yield from _registration_problems(record, registration)


def _registration_problems(record: Node, registration: Node) -> Iterator[Problem]:
    if (agency := registration.get("identifierType")) == "PMID":
        return
    dois = [unquote(each.text) for each in record.all("jpcoar:identifier") if each.get("identifierType") == "DOI"]
    if not re.fullmatch(r"10\.[0-9.]+/[A-Za-z0-9._;()/-]+", registration.text):
        yield problem("value", registration, value=registration.text, example="10.5555/0000000001")
    elif not any(doi.lower().endswith(f"doi.org/{registration.text.lower()}") for doi in dois):
        yield problem("doi-unmatched", registration, value=registration.text)
    if agency == "JaLC":
        uris = [uri for file in record.all("jpcoar:file") for uri in file.all("jpcoar:URI")]
        yield from (problem("doi-needs", registration, name=tag) for tag in lacks_for_doi(record, bool(uris)))


def element_problems(node: Node, path: str) -> Iterator[Problem]:
    """Yield what the guidelines advise against in one element, and in the languages of its children."""
    local = node.tag.partition(":")[2]
    if node.children:
        yield from _language_problems(node)
    elif (local in _LABELLED or node.tag in _LABELLED) and not node.get(LANG):
        yield problem("no-language", node)
    if local in ("familyName", "givenName") and node.get(LANG) in _READINGS:
        yield problem("deprecated", node, value=node.get(LANG))
    is_grantors_code = "degreeGrantor" in path and node.get("nameIdentifierScheme") == "kakenhi"
    if (old := _DEPRECATED.get(local)) and node.get(old[0]) in old[1] and not is_grantors_code:
        yield problem("deprecated", node, value=node.get(old[0]))
    form = _FORMS.get(node.get(_FORM_NAMED_BY[node.tag]) if node.tag in _FORM_NAMED_BY else node.tag)
    if form and not re.fullmatch(form[0], node.text):
        yield problem("form", node, value=node.text, example=form[1])
    if (uri := node.get("nameIdentifierURI")) and node.text not in uri:
        yield problem("disagrees", node, value=uri, expected=node.text)
    if (kind := node.get("awardNumberType")) and kind != "JGN":
        yield problem("form", node, value=kind, example="JGN")
    if (name := _ADVISED_ATTRIBUTES.get(node.tag)) and not node.get(name):
        yield problem("advised", node, name=f"@{name}")
    if node.tag == "dc:rights" and re.match("Creative Commons|CC[ -]BY", node.text) and not node.get(RESOURCE):
        yield problem("advised", node, name=f"@{RESOURCE}")
    if node.tag == "jpcoar:publisher" and not node.all("jpcoar:publisherName"):
        yield problem("advised", node, name="jpcoar:publisherName")
    if node.tag == "jpcoar:degreeGrantor" and "kakenhi" not in (
        child.get("nameIdentifierScheme") for child in node.children
    ):
        yield problem("advised", node, name='jpcoar:nameIdentifier nameIdentifierScheme="kakenhi"')


def _language_problems(node: Node) -> Iterator[Problem]:
    present, seen = {(child.tag, child.get(LANG)) for child in node.children}, set()
    for child in node.children:
        language = child.get(LANG)
        prefix = "title-" if (node.tag, child.tag) == ("jpcoar:jpcoar", "dc:title") else ""
        if (child.tag, language) in seen and child.tag.partition(":")[2] in _UNIQUE:
            yield problem(f"{prefix}language-twice", child, value=language)
        if language in _READINGS and (child.tag, "ja") not in present:
            yield problem(f"{prefix if language == 'ja-Kana' else ''}reading-alone", child, value=language)
        seen.add((child.tag, language))
