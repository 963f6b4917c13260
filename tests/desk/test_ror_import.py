import io
import json
import zipfile

from support.desk import words
from support.exports import lines, record
from support.ror import record as organisation
from support.ror import ror_id

from jalcbridge.authority.organisations.index import FILE_NAME

HOSPITAL = "Quillon Memorial Hospital"


def dump(*records):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("v9.9-2030-01-01-ror-data.json", json.dumps(records))
    return packed.getvalue()


def hand_in(visitor, data, name="download.zip"):
    return visitor.post("/ror", files=(io.BytesIO(data), name))


def rors(visitor):
    creators = visitor.session.conversion.record("researchmap:presentations:1").resource.creators
    return {place.ror for each in creators for place in each.affiliations}


def test_a_dump_dropped_among_the_files_gives_its_ids_to_the_records(visitor):
    visitor.drop(lines(record("research_experience", "91", affiliation={"en": HOSPITAL}, from_date="2000-04")))
    assert "built-in list is partial" in words(visitor.get("/fixes"))
    assert ror_id(1) not in rors(visitor)
    page = visitor.drop(dump(organisation(1, HOSPITAL)), "v9.9-2030-01-01-ror-data (1).zip")
    assert "Imported 1 organisations" in words(page)
    assert ror_id(1) in rors(visitor)
    assert "built-in list is partial" not in words(visitor.get("/fixes"))


def test_a_second_dump_replaces_the_first_and_a_wrong_file_changes_nothing(visitor):
    assert "No dump has been imported" in words(visitor.get("/ror"))
    hand_in(visitor, dump(organisation(1, HOSPITAL)))
    assert "has 2 organisations" in words(hand_in(visitor, dump(organisation(2, "Zembla"), organisation(3, "Wabe"))))
    index = visitor.session.configuration.ledger.with_name(FILE_NAME)
    before = index.read_bytes()
    page = words(hand_in(visitor, dump(organisation(4, "Tove"))[:60], "cut.zip"))
    assert " cut.zip is not a ROR data dump" in page
    assert "has 2 organisations" in page
    assert index.read_bytes() == before
