"""The ways in which one work may be related to another."""

from jalcbridge.resources import mapping_rows

RELATIONS = tuple(row["relation"] for row in mapping_rows("relations.csv"))


def normalize_relation(text: str) -> str | None:
    """Return the listed spelling of a relation that was typed in any case."""
    return next((relation for relation in RELATIONS if relation.lower() == text.strip().lower()), None)


def relation_type_problem(relation: str, kind: str) -> str:
    return "full-text-type" if relation == "fullTextPdf" and kind != "URL" else ""
