from pathlib import Path

import pytest
from support import works

import jalcbridge


@pytest.fixture
def settings():
    """Of a catalogue with a talk, an article, and a paper that has a publisher's DOI."""
    found = works.settings(ledger=Path("ledger.sqlite"), generated_pages=True)
    paper = works.article(
        3,
        {"en": "Counting samples in an imaginary lake"},
        kind="published_papers",
        at={"en": "Journal of Imaginary Lakes"},
        identifiers={"doi": ["10.9999/lakes.2024.5"]},
    )
    jalcbridge.add([works.profile(), works.talk(1), works.article(2, "仮想都市における交通計画の検討"), paper], found)
    return found
