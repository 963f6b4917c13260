"""What decisions change, as lines for the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from jalcbridge.cli import terminal
from jalcbridge.cli.terminal import text
from jalcbridge.model.previews import DecisionNote, Preview

_SHOWN_OF_A_RUN = 20


def change_lines(changes: Sequence[DecisionNote]) -> Iterator[str]:
    return (f"  {each.key}  {each.message(terminal.language())}" for each in changes)


def effect_lines(preview: Preview) -> Iterator[str]:
    for copy, work in preview.stands_for.items():
        yield text("decisions.stands-for", copy=copy, work=work)
    if preview.changes:
        yield text("decisions.works", count=preview.works)
    moves = Counter((each.before, each.after) for each in preview.effects if each.before != each.after)
    for (before, after), count in moves.items():
        yield f"  {text(f'workbook.{before}')} → {text(f'workbook.{after}')}: {count}"


def sheet_lines(sheet: Preview | None, *, is_stored: bool = True) -> Iterator[str]:
    """Yield what a run's sheet of corrections changed."""
    if sheet and not sheet.changes:
        yield text("decisions.sheet-nothing")
    elif sheet:
        name = "decisions.sheet-taken" if is_stored else "decisions.sheet-tried"
        yield text(name, count=len(sheet.changes), batch=sheet.batch)
        yield from change_lines(sheet.changes[:_SHOWN_OF_A_RUN])
        if len(sheet.changes) > _SHOWN_OF_A_RUN:
            yield text("decisions.more", count=len(sheet.changes) - _SHOWN_OF_A_RUN)
        yield from effect_lines(sheet)
