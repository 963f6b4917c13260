"""The words that staff know for field names and record types, which programs know by English identifiers."""

from functools import cache

from jalcbridge.messages import Lang, catalogue
from jalcbridge.resources import mapping_rows


@cache
def type_labels() -> dict[str, dict[str, str]]:
    """Return each record type's name in each language."""
    rows = mapping_rows("researchmap-types.csv")
    return {row["type"]: {"ja": row["label_ja"], "en": row["label_en"]} for row in rows}


def type_label(kind: str, lang: Lang) -> str:
    return type_labels().get(kind, {}).get(lang) or catalogue("terms").get(kind, {}).get(lang, kind)


def field_labels(fields: str, lang: Lang) -> str:
    """Return a list of fields such as `title, date` in words. English keeps the names, which scripts may look for."""
    if lang == "en":
        return fields
    return "、".join(catalogue("changes").get(field, {}).get(lang, field) for field in fields.split(", "))


def column_labels(columns: str, lang: Lang) -> str:
    """Return one or more columns of a sheet of corrections as the workbook heads them."""
    if lang == "en":
        return columns
    return "、".join(catalogue("columns").get(name, {}).get(lang, name) for name in columns.split(", "))


def decision_label(kind: str, lang: Lang) -> str:
    return str(catalogue("decisions")[f"kind-{kind}"][lang])


TERMS = {
    "type": type_label,
    "fields": field_labels,
    "column": column_labels,
    "columns": column_labels,
    "decided": decision_label,
}
"""By the name of a message's parameter."""
