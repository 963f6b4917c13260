"""Content as JaLC's XML. The same record always gives the same bytes: the ledger compares them to notice an edit."""

import re
from collections.abc import Iterable

from jalcbridge.errors import SettingsError
from jalcbridge.formats.jalc.limits import MAX_SITE_ID
from jalcbridge.formats.jalc.model import AwardNumber, Content, Creator, CreatorAffiliation, Fund

_START = "<content>"
_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<root>
<head>
  <error_process>0</error_process>
  <result_method>{result_method}</result_method>
  <content_classification>99</content_classification>
  <request_kind>01</request_kind>
</head>
<body>
<site_id>{site_id}</site_id>
"""
CLOSING = b"</body>\n</root>\n"
_REMEMBERED_CREATORS = 1024
_written_creators: dict[int, tuple[Creator, str]] = {}
"""Records share their creators, which are frozen. Each is kept beside its text, so that its `id` stays its own."""


def opening(site_id: str, *, asynchronous: bool = False) -> bytes:
    """All that comes before a file's first record."""
    if not re.fullmatch(f"[!-~]{{1,{MAX_SITE_ID}}}", site_id):
        raise SettingsError("model.site-id", value=site_id, limit=MAX_SITE_ID)
    return _OPENING.format(result_method=2 if asynchronous else 0, site_id=_text(site_id)).encode()


def document_bytes(contents: Iterable[Content | str], *, site_id: str, asynchronous: bool = False) -> bytes:
    """A deposit file, its records numbered from 1. A record is a `Content`, or what `content_xml` made of one."""
    parts = [opening(site_id, asynchronous=asynchronous)]
    for sequence, content in enumerate(contents, 1):
        parts += (numbered(content if isinstance(content, str) else content_xml(content), sequence), b"\n")
    return b"".join([*parts, CLOSING])


def numbered(xml: str, sequence: int) -> bytes:
    """Return what `content_xml` made, as it stands in a file."""
    return b'<content sequence="%d">%b' % (sequence, xml.removeprefix(_START).encode())


def content_xml(content: Content) -> str:
    """Return the `<content>` element without its `sequence`, which belongs to the file and not to the record."""
    lines = [_START, f"  <doi>{content.doi}</doi>\n  <url>{_text(content.url)}</url>\n  <title_list>"]
    for title in content.titles:
        lines.append(f"    <titles{_lang(title.lang)}>\n      <title>{_text(title.title)}</title>")
        if title.subtitle:
            lines.append(f"      <subtitle>{_text(title.subtitle)}</subtitle>")
        lines.append("    </titles>")
    lines.append("  </title_list>")
    if content.creators:
        lines.append("  <creator_list>")
        for place, creator in enumerate(content.creators, 1):
            _, rest = _written_creators.get(id(creator)) or _write_creator(creator)
            lines.append(f'    <creator sequence="{creator.sequence or place}"{rest}')
        lines.append("  </creator_list>")
    _add_publication(lines, content)
    _add_relations(lines, content)
    if content.content_language:
        lines.append(f"  <content_language>{content.content_language}</content_language>")
    if content.funds:
        lines.append("  <fund_list>")
        for fund in content.funds:
            _add_fund(lines, fund)
        lines.append("  </fund_list>")
    if priority := content.multiple_resolution_priority:
        lines.append(f"  <multiple_resolution_priority>{priority}</multiple_resolution_priority>")
    lines.append("</content>")
    return "\n".join(lines)


def _write_creator(creator: Creator) -> tuple[Creator, str]:
    """All that follows its `sequence`."""
    lines = [f' type="{creator.type}">' if creator.type else ">"]
    for name in creator.names:
        lines.append(f"      <names{_lang(name.lang)}>")
        if name.last_name:
            lines.append(f"        <last_name>{_text(name.last_name)}</last_name>")
        lines.append(f"        <first_name>{_text(name.first_name)}</first_name>")
        if name.prefix:
            lines.append(f"        <prefix>{_text(name.prefix)}</prefix>")
        if name.suffix:
            lines.append(f"        <suffix>{_text(name.suffix)}</suffix>")
        lines.append("      </names>")
    if creator.affiliations:
        lines.append("      <affiliations>")
        for number, affiliation in enumerate(creator.affiliations, 1):
            _add_affiliation(lines, affiliation, number)
        lines.append("      </affiliations>")
    if creator.legacy_affiliations:
        lines.append("      <affiliation>")
        for legacy in creator.legacy_affiliations:
            attributes = f' sequence="{legacy.sequence}"{_lang(legacy.lang)}'
            lines.append(f"        <affiliation_name{attributes}>{_text(legacy.name)}</affiliation_name>")
        lines.append("      </affiliation>")
    if creator.researcher_ids:
        lines.append("      <researcher_id>")
        for code in creator.researcher_ids:
            lines.append(f"        <id_code{_attribute('type', code.type)}>{_text(code.value)}</id_code>")
        lines.append("      </researcher_id>")
    lines.append("    </creator>")
    if len(_written_creators) >= _REMEMBERED_CREATORS:
        _written_creators.clear()
    written = _written_creators[id(creator)] = creator, "\n".join(lines)
    return written


def _add_affiliation(lines: list[str], affiliation: CreatorAffiliation, place: int) -> None:
    lines.append(f'        <affiliation sequence="{affiliation.sequence or place}">')
    for name in affiliation.names:
        lines.append(f"          <affiliation_name{_lang(name.lang)}>{_text(name.name)}</affiliation_name>")
    for code in affiliation.identifiers:
        attributes = _attribute("type", code.type) + _attribute("scheme_uri", code.scheme_uri)
        lines.append(f"          <affiliation_identifier{attributes}>{_text(code.value)}</affiliation_identifier>")
    lines.append("        </affiliation>")


def _add_publication(lines: list[str], content: Content) -> None:
    date, publisher = content.publication_date, content.publisher
    lines.append(f"  <publication_date>\n    <year>{date.year}</year>")
    if date.month:
        lines.append(f"    <month>{date.month:02}</month>")
    if date.day:
        lines.append(f"    <day>{date.day:02}</day>")
    lines.append("  </publication_date>\n  <publisher>")
    lines.append(f"    <publisher_name{_lang(publisher.lang)}>{_text(publisher.name)}</publisher_name>")
    if publisher.location:
        lines.append(f"    <location>{publisher.location}</location>")
    lines.append("  </publisher>")
    if edition := content.edition:
        parts = (("variation", edition.variation), ("version", edition.version), ("format", edition.format))
        lines.append("  <edition>")
        lines.extend(f"    <{tag}>{_text(value)}</{tag}>" for tag, value in parts if value)
        lines.append("  </edition>")


def _add_relations(lines: list[str], content: Content) -> None:
    if content.relations:
        lines.append("  <relation_list>")
        for related in content.relations:
            attributes = f' type="{related.type}" relation="{related.relation}"'
            lines.append(f"    <related_content{attributes}>{_text(related.value)}</related_content>")
        lines.append("  </relation_list>")
    if code := content.alternate_identifier:
        attributes = _attribute("type", code.type)
        lines.append(f"  <alternate_identifier{attributes}>{_text(code.value)}</alternate_identifier>")


def _add_fund(lines: list[str], fund: Fund) -> None:
    lines.append(f"    <fund>\n      <funder_name{_lang(fund.lang)}>{_text(fund.name)}</funder_name>")
    for code in fund.identifiers:
        lines.append(f"      <funder_identifier{_attribute('type', code.type)}>{_text(code.value)}</funder_identifier>")
    for group in fund.award_groups:
        lines.append("      <award_number_group>")
        lines.extend(f"        {_award(award)}" for award in group)
        lines.append("      </award_number_group>")
    if fund.legacy_award_number:
        lines.append(f"      {_award(fund.legacy_award_number)}")
    lines.append("    </fund>")


def _award(award: AwardNumber) -> str:
    return f"<award_number{_attribute('type', award.type)}>{_text(award.value)}</award_number>"


def _lang(code: str | None) -> str:
    return f' lang="{code}"' if code else ""


def with_url(xml: str, url: str) -> str:
    """Return a `content` element that was written here with another URL, and every other byte as it is."""
    return re.sub("<url>[^<]*</url>", lambda _: f"<url>{_text(url)}</url>", xml, count=1)


def _text(value: str) -> str:
    if "&" in value or "<" in value or ">" in value or "\r" in value:
        return value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")
    return value


def _attribute(name: str, value: str | None) -> str:
    if value is None:
        return ""
    escaped = _text(value).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
    return f' {name}="{escaped}"'
