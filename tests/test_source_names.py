"""Code outside `sources` does not branch on a source's name. The import contracts check the imports."""

import ast
import re
from pathlib import Path

import pytest

import jalcbridge
from jalcbridge.model import AlternateIdentifier, Content, PublicationDate, Publisher, Title
from jalcbridge.register.xml_input import record_of
from jalcbridge.sources.keys import type_of

PACKAGE = Path(jalcbridge.__file__).parent


def lines_naming_a_source(code):
    """Return the lines with the start of a source's key, or with a comparison against its name."""
    lines = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Constant) and re.match("(researchmap|kaken):", str(node.value)):
            lines.add(node.lineno)
        if (
            isinstance(node, ast.Compare | ast.MatchValue)
            or getattr(getattr(node, "func", 0), "attr", "") == "startswith"
        ):
            constants = (each for each in ast.walk(node) if isinstance(each, ast.Constant))
            lines.update(each.lineno for each in constants if each.value in ("researchmap", "kaken"))
    return sorted(lines)


def test_no_source_is_named_outside_sources():
    names = (path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
    assert not {
        name: lines
        for name in names
        if not name.startswith("sources/")
        if (lines := lines_naming_a_source((PACKAGE / name).read_text("utf-8")))
    }


@pytest.mark.parametrize("code", ['START = "kaken:project:"', 'source in ("kaken",)', 'key.startswith("researchmap")'])
def test_a_named_source_is_found(code):
    assert lines_naming_a_source(code) == [1]


@pytest.mark.parametrize(
    ("kind", "value", "key"),
    [
        ("campus", "campus:misc:1", "campus:misc:1"),
        ("kaken", "kaken:product:1", "kaken:product:1"),
        ("campus", "campus:1", "jalc:doi:10.5555/a"),
        ("other", "campus:misc:1", "jalc:doi:10.5555/a"),
    ],
)
def test_xml_may_name_any_source(kind, value, key):
    content = Content(
        doi="10.5555/a",
        url="https://example.org/a",
        titles=[Title(title="Sample")],
        publication_date=PublicationDate(year=2024),
        publisher=Publisher(name="Sample"),
        alternate_identifier=AlternateIdentifier(type=kind, value=value),
    )
    assert record_of(content).key == key


def test_what_a_key_tells():
    assert [type_of(key) for key in ("campus:others:1", "kaken:product:1", "plain")] == ["others", "", ""]
