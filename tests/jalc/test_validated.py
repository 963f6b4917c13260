from io import BytesIO

import pytest

from jalcbridge.formats.jalc.faults import InvalidXmlError
from jalcbridge.formats.jalc.model import Content, PublicationDate, Publisher, Title
from jalcbridge.formats.jalc.validated import write_validated
from jalcbridge.formats.jalc.writer import document_bytes


def content(suffix, **unchecked):
    made = Content(
        doi=f"10.5555/{suffix}",
        url="https://example.org/",
        titles=[Title(title="見本")],
        publication_date=PublicationDate(year=2024),
        publisher=Publisher(name="見本大学"),
    )
    return made.model_copy(update=unchecked)


def test_batches_make_the_same_file_as_the_plain_writer():
    file, contents = BytesIO(), [content(number) for number in range(3)]
    assert write_validated(file, [contents[:2], [], contents[2:]], site_id="SI/X") == 3
    assert file.getvalue() == document_bytes(contents, site_id="SI/X")


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (content("A"), "repeated-doi"),
        (content("b", titles=()), "missing"),
        (content("b", url="https://example.org/\x00"), "syntax-character"),
    ],
)
def test_a_fault_that_got_past_the_model_is_never_written(bad, code):
    file = BytesIO()
    with pytest.raises(InvalidXmlError) as raised:
        write_validated(file, [[content("a")], [bad]], site_id="SI/X")
    assert (raised.value.fault.code, file.getvalue().count(b"<content ")) == (code, 1)
