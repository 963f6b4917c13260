"""Values out of KAKEN's JSON, where what is defined as one object may arrive as a list, or the reverse."""

from typing import Any

from jalcbridge.sources.kaken.people import Slotted

Json = dict[str, Any]


def objects(value: object) -> list[Json]:
    if isinstance(value, list):
        return [each for each in value if isinstance(each, dict)]
    return [value] if isinstance(value, dict) else []


def one(value: object) -> Json:
    if isinstance(value, dict):
        return value
    return next(iter(objects(value)), {}) if value else {}


def strings(value: object) -> list[str]:
    """Return the strings and whole numbers in a value, or under the `value` of its objects."""
    if value is None:
        return []
    values = value if isinstance(value, list) else [value]
    plain = (each.get("value") if isinstance(each, dict) else each for each in values)
    return [text for each in plain if (text := _scalar(each))]


def _scalar(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip() if type(value) in (str, int) else ""


def string(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    return "" if value is None else next(iter(strings(value)), "")


def texts(value: object) -> Slotted:
    """Return the texts of `{"text", "lang"}` objects, which may stand under `humanReadableValue`."""
    if not value:
        return []
    if isinstance(value, str):
        return [("ja", value.strip())] if value.strip() else []
    return [
        (string(each.get("lang")) or "ja", text)
        for outer in objects(value)
        for each in objects(outer.get("humanReadableValue")) or [outer]
        if (text := string(each.get("text")))
    ]


def date_of(value: object) -> str:
    """Return an ISO date from year, month and day; of a period, its start; failing both, the date as written."""
    if not (date := one(value)):
        return ""
    parts = one(one(date.get("date:period")).get("since")) or date
    year, month, day = (string(parts.get(name)) for name in ("commonEra:year", "month", "day"))
    if not year:
        return max((text.partition("/")[0] if "-" in text else text for _, text in texts(date)), key=len, default="")
    if not month.strip("0"):
        return year
    return f"{year}-{month:0>2}-{day:0>2}" if day.strip("0") else f"{year}-{month:0>2}"


def fiscal_year(value: object) -> str:
    return string(one(one(value).get("fiscal:year")).get("commonEra:year"))
