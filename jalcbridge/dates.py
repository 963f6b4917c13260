"""Dates as databases, Excel and people write them. One that could mean two days is never guessed."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from unicodedata import normalize

_YEARS = range(1600, 2200)
_CENTURY_PIVOT = 50
_SERIAL_ZERO = date(1899, 12, 30)
# In a cell formatted as a date, Excel shows the year 2021 as its 2,021st day, in the summer of 1905.
_YEARS_SHOWN_AS_DAYS = ("1905-05-03", "1905-09-30")

_ERAS = {"明治M": (1868, 45), "大正T": (1912, 15), "昭和S": (1926, 64), "平成H": (1989, 31), "令和R": (2019, 99)}
_ERA_YEARS = {name: years for era, years in _ERAS.items() for name in (era[:2], era[0], era[2])}
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_PLAIN = str.maketrans("〇一二三四五六七八九‐‑–—−ー", "0123456789------")

_TENS = r"([0-9]?)十([0-9]?)"
_TIME = r"(?:T|,? )[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)? ?(?:[AP]M)? ?(?:Z|UTC|JST|[+-][0-9:]{2,5})?$"
_WEEKDAY = (
    r"\([月火水木金土日](?:曜日?)?\)|[月火水木金土日]曜日?"
    r"|\(?\b(?:MON|TUES?|WED(?:NES)?|THU(?:RS)?|FRI|SAT(?:UR)?|SUN)(?:DAY)?\b\)?"
)
_ERA = rf"({'|'.join(_ERA_YEARS)})\.? ?(元|[0-9]{{1,2}})(?![0-9])"
_FULL_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_YEAR_FIRST = r"([0-9]{4})(?: ?[-/.年 ] ?(?:([0-9]{1,2})(?: ?[-/.月 ] ?(?:([0-9]{1,2}) ?[日.]?)?)?)?)?"
_YEAR_LAST = r"(?:([0-9]{1,2})[-/.] ?)?([0-9]{1,2})[-/.] ?([0-9]{4})"


def parse_date(value: object) -> str | None:
    """`2024`, `2024-06` or `2024-06-13`, as precise as `value` is. `None` if it is empty, impossible or ambiguous."""
    if isinstance(value, date):
        return _iso(value.year, value.month, value.day)
    if isinstance(value, str | int | float) and len(text := str(value)) <= 64:
        return _parse(text)
    return None


@lru_cache(maxsize=16384)
def _parse(written: str) -> str | None:
    if iso := _FULL_ISO.fullmatch(written):
        return _iso(int(iso[1]), int(iso[2]), int(iso[3]))
    text = _tidy(written)
    if text.isascii() and text.isdigit():
        return _from_digits(text)
    if number := re.fullmatch(r"([0-9]{5})\.[0-9]+|([0-9]{4,8})\.0", text):
        return _from_digits(number[1] or number[2])
    if re.fullmatch(r"[0-9]{4}\.1", text):  # January, or an October that Excel took for a number
        return None
    if era := re.match(_ERA, text):
        first, length = _ERA_YEARS[era[1]]
        year = 1 if era[2] == "元" else int(era[2])
        text = f"{first + year - 1}{text[era.end() :]}" if 1 <= year <= length else ""
    if parts := re.fullmatch(_YEAR_FIRST, text):
        return _iso(*(int(part) for part in parts.groups() if part))
    if parts := re.fullmatch(_YEAR_LAST, text):
        return _from_year_last(*(int(part) for part in reversed(parts.groups()) if part))
    return _from_month_name(text)


def _tidy(text: str) -> str:
    text = " ".join(normalize("NFKC", text).translate(_PLAIN).upper().split()).lstrip("'")
    text = re.sub(_TENS, lambda tens: f"{tens[1] or 1}{tens[2] or 0}", text)
    return re.sub(_TIME, "", re.sub(_WEEKDAY, "", text)).strip(" ,").removeprefix("西暦")


def _from_digits(digits: str) -> str | None:
    if len(digits) == 5:
        return parse_date(_SERIAL_ZERO + timedelta(days=int(digits)))
    if len(digits) in (4, 6, 8):
        return _iso(*(int(part) for part in (digits[:4], digits[4:6], digits[6:]) if part))
    return None


def _from_year_last(year: int, *others: int) -> str | None:
    """`13/6/2024` and `6/13/2024` are plain; `6/3/2024` is not."""
    readings = {_iso(year, *others), _iso(year, *reversed(others))} - {None}
    return readings.pop() if len(readings) == 1 else None


def _from_month_name(text: str) -> str | None:
    words = re.split(r"[-/., ]+", re.sub(r"(?<=[0-9])(?:ST|ND|RD|TH)\b", "", text).lower().strip("."))
    shape = " ".join("M" if word in _MONTHS else re.sub("[0-9]", "9", word) for word in words)
    month = next((_MONTHS[word] for word in words if word in _MONTHS), 0)
    if not re.fullmatch(r"[9M ]+", shape):
        return None
    numbers = [int(word) for word in words if word not in _MONTHS and word]
    if shape in ("M 9999", "9999 M"):
        return _iso(numbers[0], month)
    if re.fullmatch(r"(?:99? M|M 99?) 9999", shape):
        return _iso(numbers[1], month, numbers[0])
    if re.fullmatch(r"9999 M 99?", shape):
        return _iso(numbers[0], month, numbers[1])
    # Two-digit years count only in Excel's own two forms, `Jun-24` and `13-Jun-24`.
    if re.fullmatch(r"(?:[0-9]{1,2}-)?[A-Z]{3}-[0-9]{2}", text) and month:
        *day, year = numbers
        return _iso(year + (2000 if year < _CENTURY_PIVOT else 1900), month, *day)
    return None


def _iso(year: int, month: int | None = None, day: int | None = None) -> str | None:
    try:
        text = date(year, 1 if month is None else month, 1 if day is None else day).isoformat()
    except ValueError:
        return None
    if year not in _YEARS or (day and _YEARS_SHOWN_AS_DAYS[0] <= text <= _YEARS_SHOWN_AS_DAYS[1]):
        return None
    return text if day else text[: 7 if month else 4]


def japan_date(seconds: float) -> str:
    """Return the date in Japan at a clock's reading."""
    return utc_time(seconds + 9 * 3600)[:10]


def utc_time(seconds: float) -> str:
    """Return a clock's reading in ISO 8601. `fromtimestamp` would refuse a time before 1970 on Windows."""
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).strftime("%Y-%m-%dT%H:%M:%SZ")


def fiscal_year(year: int, month: int) -> int:
    """Return the year in whose April the month's fiscal year began."""
    return year - (month < 4)
