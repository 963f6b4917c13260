"""Whether posts were held at a date, where any of the dates may be only a year or a month."""

from calendar import monthrange
from collections.abc import Collection, Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

_FOREVER = date.max.toordinal()
_SHORTEST_STUDY = 366
_LONGEST_STUDY = 6 * 365


class Days(NamedTuple):
    first: int
    last: int


class Tenure(NamedTuple):
    """An unbroken time at one institution."""

    sure: Days
    possible: Days


@lru_cache(maxsize=16384)
def days(iso: str) -> Days | None:
    """The days that `2024`, `2024-06` or `2024-06-13` may mean."""
    try:
        year, month, day = (*map(int, iso.split("-")), 0, 0)[:3]
        last_day = day or monthrange(year, month or 12)[1]
        return Days(date(year, month or 1, day or 1).toordinal(), date(year, month or 12, last_day).toordinal())
    except (ValueError, OverflowError):
        return None


def tenure(start: str, end: str, handovers: Collection[str]) -> Tenure | None:
    """A first or last month counts in full, unless posts change in it (`handovers`). A bare year is left open."""
    begins, ends = days(start or end), days(end) if end else Days(_FOREVER, _FOREVER)
    if not begins or not ends or ends.last < begins.first:
        return None

    def is_open(when: str) -> bool:
        return len(when) == len("2024") or (len(when) == len("2024-06") and when in handovers)

    sure = Days(begins.last + 1 if is_open(start) else begins.first, ends.first - 1 if is_open(end) else ends.last)
    return Tenure(sure, Days(begins.first, ends.last))


def as_study(held: Tenure, starts: Iterable[int], *, has_start: bool) -> Tenure:
    """Return a time as a student. With no end, it lasts until the next of `starts`, and for six years at most.

    With no start, it may have covered the year before its end.
    """
    if not has_start:
        return Tenure(held.sure, Days(held.possible.first - _SHORTEST_STUDY, held.possible.last))
    if held.possible.last != _FOREVER:
        return held
    first = held.possible.first
    last = min([first + _LONGEST_STUDY, *(start - 1 for start in starts if start > first)])
    return Tenure(Days(held.sure.first, last), Days(first, last))


def joined(tenures: Iterable[Tenure]) -> list[Tenure]:
    """Posts at one institution that follow one another are one time there: a promotion leaves nothing open."""
    runs: list[Tenure] = []
    for each in sorted(tenures, key=lambda each: each.possible):
        if runs and each.possible.first <= runs[-1].possible.last + 1:
            sure, possible = runs.pop()
            each = Tenure(_spanning(sure, each.sure), _spanning(possible, each.possible))
        runs.append(each)
    return runs


def _spanning(one: Days, other: Days) -> Days:
    return Days(min(one.first, other.first), max(one.last, other.last))
