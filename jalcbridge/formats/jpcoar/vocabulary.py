"""JPCOAR's namespaces and closed lists."""

from functools import cache

from jalcbridge.resources import mapping_rows

VERSIONS = ("2.0", "2.1")
HOME = "https://github.com/JPCOAR/schema/blob/master/"
ACCESS_RIGHTS = {
    name: f"http://purl.org/coar/access_right/{code}"
    for name, code in (
        ("embargoed access", "c_f1cf"),
        ("metadata only access", "c_14cb"),
        ("open access", "c_abf2"),
        ("restricted access", "c_16ec"),
    )
}
TEXT_VERSIONS = {
    name: f"http://purl.org/coar/version/{code}"
    for name, code in (
        ("AO", "c_b1a7d7d4d402bcce"),
        ("SMUR", "c_71e4c1898caa6e32"),
        ("AM", "c_ab4af688f83e57aa"),
        ("P", "c_fa2ee174bc00049f"),
        ("VoR", "c_970fb48d4fbd8a85"),
        ("CVoR", "c_e19f295774971610"),
        ("EVoR", "c_dc82b40f9837b551"),
        ("NA", "c_be7fb7dd8ff6fe43"),
    )
}
THESES = frozenset({"thesis", "bachelor thesis", "master thesis", "doctoral thesis"})
BOOKS = THESES | {"book", "book part", "report", "research report", "technical report"}
ARTICLES = frozenset(
    {"article", "conference paper", "data paper", "departmental bulletin paper", "editorial", "journal"}
    | {"journal article", "newspaper", "review article", "software paper"}
)
_RELATIONS = """inSeries isCitedBy isVersionOf hasVersion isPartOf hasPart isReferencedBy references isFormatOf
hasFormat isReplacedBy replaces isRequiredBy requires isSupplementTo isSupplementedBy isIdenticalTo isDerivedFrom
isSourceOf"""
_RELATIONS_OF_2_1 = "cites collects isCollectedBy continues isContinuedBy hasTranslation isTranslationOf"
RELATIONS = {
    "2.0": frozenset(f"{_RELATIONS} Cites".split()),
    "2.1": frozenset(f"{_RELATIONS} {_RELATIONS_OF_2_1}".split()),
}


def namespaces(version: str) -> dict[str, str]:
    return {
        "jpcoar": f"{HOME}{version}/",
        "dc": "http://purl.org/dc/elements/1.1/",
        "dcterms": "http://purl.org/dc/terms/",
        "datacite": "https://schema.datacite.org/meta/kernel-4/",
        "oaire": "http://namespace.openaire.eu/schema/oaire/",
        "dcndl": "http://ndl.go.jp/dcndl/terms/",
        "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    }


@cache
def resource_types(version: str) -> dict[str, str]:
    """Return the URI of each resource type."""
    rows = (row for row in mapping_rows("jpcoar-types.csv") if row["since"] <= version)
    return {row["type"]: f"http://purl.org/coar/resource_type/{row['code']}" for row in rows}


@cache
def three_letter_languages() -> dict[str, str]:
    return {row["iso639_1"]: row["iso639_3"] for row in mapping_rows("languages.csv")}
