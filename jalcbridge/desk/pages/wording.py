"""What the templates may call to put a value into words."""

from datetime import datetime
from functools import cache
from typing import Any

from jalcbridge.desk.advice import advice
from jalcbridge.desk.pages.common import desk, list_args, list_url, text, with_args
from jalcbridge.messages import say
from jalcbridge.model.decisions import name_label
from jalcbridge.model.relations import RELATIONS
from jalcbridge.resources import mapping_rows
from jalcbridge.terms import type_label
from jalcbridge.text import web_url


@cache
def _table(name: str, column: str) -> dict[str, dict[str, str]]:
    return {row[column]: row for row in mapping_rows(name)}


def _relation_label(relation: str) -> str:
    label = _table("relations.csv", "relation")[relation][desk().lang]
    return label if desk().lang == "ja" else f"{label} ({relation})"


def _local_time(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M}" if stamp else ""


GLOBALS: dict[str, Any] = {
    "t": text,
    "say": lambda message_id, **params: say(message_id, desk().lang, **params),
    "with_args": with_args,
    "list_url": list_url,
    "list_args": list_args,
    "type_label": lambda kind: type_label(kind, desk().lang),
    "relation_label": _relation_label,
    "relations": RELATIONS,
    "schemes": {"orcid": "ORCID", "erad": "e-Rad", "jglobal": "J-GLOBAL"},
}
FILTERS: dict[str, Any] = {
    "advice": lambda said: advice(said, desk().lang),
    "number": "{:,}".format,
    "web_url": web_url,
    "name_label": name_label,
    "local_time": _local_time,
}
