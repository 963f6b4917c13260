"""JaLC records for tests: the smallest one, one that fills every row of the manual's table, and random ones."""

from hypothesis import strategies as st

from jalcbridge.formats.jalc import model
from jalcbridge.formats.jalc.vocabulary import COUNTRY_CODES, LANGUAGE_CODES
from jalcbridge.model.relations import RELATIONS

ORCID = "https://orcid.org/0000-0002-1825-0097"
ROR = "https://ror.org/00097mb19"


def small(number=1, **changes):
    fields = {
        "doi": f"10.5555/sample.{number}",
        "url": f"https://repo.example.org/{number}",
        "titles": [{"title": "見本の題名", "lang": "ja"}],
        "publication_date": {"year": 2024},
        "publisher": {"name": "見本大学"},
    }
    return model.Content.model_validate(fields | changes)


def full(number=1):
    first = {
        "type": "person",
        "names": [
            {"last_name": "見本", "first_name": "一郎", "lang": "ja"},
            {"last_name": "Mihon", "first_name": "Ichiro", "prefix": "Dr", "suffix": "Jr", "lang": "en"},
        ],
        "affiliations": [
            {
                "names": [{"name": "見本機構", "lang": "ja"}, {"name": "Sample Agency", "lang": "en"}],
                "identifiers": [{"value": ROR, "type": "ROR", "scheme_uri": "https://ror.org/"}],
            },
            {"names": [{"name": "見本研究所"}]},
        ],
        "legacy_affiliations": [{"name": "旧見本機構", "sequence": 1, "lang": "ja"}],
        "researcher_ids": [{"value": ORCID, "type": "ORCID"}],
    }
    fund = {
        "name": "見本財団",
        "lang": "ja",
        "identifiers": [{"value": "https://doi.org/10.13039/000000001", "type": "FundRef"}],
        "award_groups": [[{"value": "10.5555/grant", "type": "GRANT_DOI"}, {"value": "0012"}]],
        "legacy_award_number": {"value": "旧-7", "type": "local"},
    }
    return small(
        number,
        titles=[{"title": "見本の題名", "subtitle": "副題", "lang": "ja"}, {"title": "A sample", "lang": "en"}],
        creators=[first, {"type": "institute", "names": [{"first_name": "見本研究会"}]}],
        publication_date={"year": 2024, "month": 2, "day": 29},
        publisher={"name": "見本大学", "lang": "ja", "location": "JPN"},
        edition={"variation": "著者最終稿", "version": "1.0", "format": "application/pdf"},
        relations=[
            {"value": "10.5555/whole", "type": "DOI", "relation": "isPartOf"},
            {"value": "https://repo.example.org/a.pdf", "type": "URL", "relation": "fullTextPdf"},
            {"value": "9784000000000", "type": "ISBN", "relation": "isPublishedIn"},
        ],
        alternate_identifier={"value": "sample:1", "type": "local"},
        content_language="ja",
        funds=[fund],
        multiple_resolution_priority=10,
    )


_awkward = st.text("&<>\"' \t\r\n]\u3000\x85\u2028あ𠮷", max_size=4)
_any = st.text(st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="\ufffe\uffff"), max_size=4)
_text = st.tuples(_awkward, st.sampled_from("a&<題"), _any, _awkward).map("".join)
_ascii = st.text(st.characters(min_codepoint=33, max_codepoint=126), min_size=1, max_size=8)
_language = st.sampled_from(sorted(LANGUAGE_CODES))


def _maybe(strategy):
    return st.none() | strategy


def _few(strategy, least=0):
    return st.lists(strategy, min_size=least, max_size=2)


def _forms(**fields):
    several = st.lists(
        st.fixed_dictionaries({"lang": _language, **fields}), min_size=1, max_size=2, unique_by=lambda f: f["lang"]
    )
    return several | st.tuples(st.fixed_dictionaries(fields))


def _renumbered(items, reverse):
    return [{**item, "sequence": len(items) - place} for place, item in enumerate(items)] if reverse else items


def _item(**fields):
    return st.fixed_dictionaries(fields)


_scheme = _maybe(_ascii.map("x{}".format))
_award = _item(value=_text, type=_scheme)
_affiliation = _item(
    names=_forms(name=_text), identifiers=_few(_item(value=_ascii, type=_scheme, scheme_uri=_maybe(_ascii)))
)
_creator = _item(
    names=_forms(first_name=_text, last_name=_maybe(_text), prefix=_maybe(_text), suffix=_maybe(_text)),
    type=st.sampled_from([None, "person", "institute"]),
    affiliations=st.builds(_renumbered, _few(_affiliation), st.booleans()),
    legacy_affiliations=st.just(()) | _forms(name=_text, sequence=st.integers(1, 99_999)),
    researcher_ids=_few(_item(value=_text, type=_text)),
)
_fund = _item(
    name=_text,
    lang=_maybe(_language),
    identifiers=_few(_item(value=_ascii, type=_scheme)),
    award_groups=_few(_few(_award, least=1)),
    legacy_award_number=_maybe(_award),
)
_url = _ascii.map("https://example.org/{}".format)

contents = _item(
    doi=st.text("aZ09-._;()/", min_size=1, max_size=8).map("10.5555/{}".format),
    url=_url,
    titles=_forms(title=_text, subtitle=_maybe(_text)),
    creators=st.builds(_renumbered, _few(_creator), st.booleans()),
    publication_date=_item(year=st.integers(1000, 9999))
    | _item(year=st.just(2023), month=st.integers(1, 12), day=_maybe(st.integers(1, 28))),
    publisher=_item(name=_text, lang=_maybe(_language), location=_maybe(st.sampled_from(sorted(COUNTRY_CODES)))),
    edition=_maybe(_item(variation=_maybe(_text), version=_text, format=_maybe(_ascii))),
    relations=_few(_item(value=_url, type=st.just("URL"), relation=st.sampled_from(RELATIONS))),
    alternate_identifier=_maybe(_item(value=_text, type=_text)),
    content_language=_maybe(_language),
    funds=_few(_fund),
    multiple_resolution_priority=_maybe(st.integers(1, 999)),
).map(model.Content.model_validate)
