"""The identifiers and links of a record that an import may change. The specification marks the others 更新不可."""

from jalcbridge.sources.researchmap.values import Json, objects, string, strings, word

_OF_ARTICLES = ("doi", "issn", "e_issn", "isbn")
IDENTIFIERS = {
    "published_papers": _OF_ARTICLES,
    "misc": _OF_ARTICLES,
    "books_etc": ("doi", "isbn", "asin", "ean"),
    "works": ("doi",),
}
"""By type. A type that is not here has no DOI field."""


def writable_identifiers(record_type: str, fields: Json) -> Json:
    """Return the identifiers that a line must repeat, since an import may replace them all."""
    stated = next(iter(objects(fields.get("identifiers"))), {})
    return {name: found for name in IDENTIFIERS.get(record_type, ()) if (found := strings(stated.get(name)))}


def writable_links(fields: Json) -> list[Json]:
    """Return the links that a person typed in. researchmap makes the others from the record's identifiers."""
    return [
        {"@id": link["@id"], "label": "url", **{name: link[name] for name in link.keys() & {"is_downloadable"}}}
        for link in objects(fields.get("see_also"))
        if word(link.get("label")) == "url" and string(link.get("@id"))
    ]


def is_intact(fields: Json, kept: Json) -> bool:
    """Return whether a JSON record is shaped as researchmap writes it, and `kept` has all of its writable links."""
    identifiers, links = fields.get("identifiers", {}), fields.get("see_also", [])
    return (
        ("display" in fields or "rm:id" in fields)  # Only the API, asked with no key, leaves the flag out.
        and (identifiers == [] or isinstance(identifiers, dict))
        and all(isinstance(value, list) for value in dict(identifiers).values())
        and isinstance(links, list)
        and all(isinstance(link, dict) and string(link.get("label")) and string(link.get("@id")) for link in links)
        and writable_links(fields) == writable_links(kept)
    )
