"""A `Resource` as one JPCOAR record, with its parts in the schema's order."""

from jalcbridge.formats.jpcoar import files, source
from jalcbridge.formats.jpcoar.creators import creator
from jalcbridge.formats.jpcoar.funding import funding_references
from jalcbridge.formats.jpcoar.nodes import RESOURCE, Node, in_languages, parent
from jalcbridge.formats.jpcoar.relations import identifiers, relations
from jalcbridge.formats.jpcoar.vocabulary import TEXT_VERSIONS, THESES, resource_types, three_letter_languages
from jalcbridge.model.findings import Finding, finding
from jalcbridge.model.resource import Resource, Texts


def record_of(resource: Resource, today: str, version: str = "2.0") -> tuple[Node | None, list[Finding]]:
    """Return the record and what was left out of it, or `None` and the errors for which IRDB would drop it.

    `resource.doi` must be registered, or empty. A file under embargo, or with no address, is not listed.
    """
    if errors := _errors(resource, version):
        return None, errors
    findings: list[Finding] = []
    text_version = files.text_version(resource)
    parts = [
        *in_languages("dc:title", _titles(resource)),
        *map(creator, resource.creators),
        files.access_rights(resource, today),
        *files.rights(resource),
        *in_languages("datacite:description", _in_paragraphs(resource.abstract), ("descriptionType", "Abstract")),
        *in_languages("dc:publisher", publisher_of(resource)),
        Node("datacite:date", resource.date, (("dateType", "Issued"),)),
    ]
    if opens := files.embargo_end(resource, today):
        parts.append(Node("datacite:date", opens, (("dateType", "Available"),)))
    if language := three_letter_languages().get(resource.language):
        parts.append(Node("dc:language", language))
    parts.append(Node("dc:type", resource.coar_type, ((RESOURCE, resource_types(version)[resource.coar_type]),)))
    if text_version:
        parts.append(Node("oaire:version", text_version, ((RESOURCE, TEXT_VERSIONS[text_version]),)))
    parts += identifiers(resource)
    parts += relations(resource, text_version, version, findings)
    parts += funding_references(resource.funding)
    parts += source.journal(resource, findings)
    if resource.degree:
        parts += source.degree(resource.degree)
    if resource.conference:
        parts += source.conference(resource, resource.conference)
    parts += [files.file_element(file) for file in resource.files if file.url and file.embargo <= today]
    return parent("jpcoar:jpcoar", parts), findings


def publisher_of(resource: Resource) -> Texts:
    """The institution stands in for an unknown publisher, unless a DOI shows that someone else published the work."""
    return () if resource.is_publisher_assumed and resource.other_dois else resource.publisher


def _in_paragraphs(texts: Texts) -> Texts:
    """A blank line parts paragraphs, since a reader may take a single line break for wrapping."""
    return tuple((lang, text.replace("\n", "\n\n")) for lang, text in texts)


def _titles(resource: Resource) -> Texts:
    """Return the titles with the work's own language first. JPCOAR joins a subtitle to its title with ` : `."""
    subtitles = dict(resource.subtitles)
    ordered = sorted(resource.titles, key=lambda each: (each[0] != resource.language, each[0] != "ja"))
    return tuple((lang, f"{title} : {subtitles[lang]}" if lang in subtitles else title) for lang, title in ordered)


def _errors(resource: Resource, version: str) -> list[Finding]:
    errors = [each for each in resource.findings if each.severity == "error"]
    for field, value in (("title", resource.titles), ("date", resource.date)):
        if not value and all(each.field != field for each in errors):
            errors.append(finding(f"{field}-missing", field))
    if resource.coar_type not in resource_types(version):
        errors.append(finding("irdb-refuses.type", "type", value=resource.coar_type, version=version))
    if resource.coar_type in THESES and not resource.creators:
        errors.append(finding("irdb-refuses.thesis", "creators"))
    return errors
