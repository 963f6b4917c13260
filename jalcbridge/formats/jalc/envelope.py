"""All of a deposit file that is not a record: its head, its site ID, and whatever strays between the records."""

import re
from collections.abc import Iterator, Sequence

from lxml.etree import _Element as Element

from jalcbridge.formats.jalc.faults import Fault, problem
from jalcbridge.formats.jalc.fragment import located, new_parser, parse
from jalcbridge.formats.jalc.splitter import MAX_PIECE, Piece
from jalcbridge.formats.jalc.structure import envelope_problems

_NOTHING = re.compile(rb"(?:\s++|<!--(?:[^-]|-[^-])*+-->)*+")
_MAX_PIECES = 20_000


class Envelope:
    """It keeps one empty `<content/>` for each run of records, so it stays small however many there are."""

    def __init__(self) -> None:
        self.site_id = ""
        self.opening = Piece(1, b"")
        """What comes before the first record."""
        self._pieces: list[Piece] = []
        self._size = 0
        self._reported: set[tuple[str, int, str]] = set()

    @property
    def is_too_large(self) -> bool:
        return self._size > MAX_PIECE or len(self._pieces) > _MAX_PIECES

    def add(self, piece: Piece) -> Sequence[Fault]:
        """Take the file's next piece. The first record brings the faults of what came before it."""
        if not self._pieces:
            self.opening = piece
        elif self._pieces[-1].is_record and (piece.is_record or piece.data == b"\n" or _NOTHING.fullmatch(piece.data)):
            return ()
        self._pieces.append(Piece(piece.line, b"<content/>", True) if piece.is_record else piece)
        self._size += len(self._pieces[-1].data)
        return list(self._opening_faults()) if len(self._pieces) == 2 else ()

    def around(self, record: Piece) -> list[Piece]:
        """Return a whole document that holds only this record."""
        return [self.opening, record, Piece(record.line, b"</body></root>")]

    def finish(self) -> Iterator[Fault]:
        root = parse(self._pieces, new_parser())
        if isinstance(root, Fault):
            yield from self._fresh([root])
            return
        yield from self._faults(root, self._pieces)
        if root.tag == "root" and root.find("head") is None:
            yield from located([problem("no-head", root, "head")], root, self._pieces)

    def _opening_faults(self) -> Iterator[Fault]:
        pieces = self.around(self._pieces[1])
        root = parse(pieces, new_parser())
        yield from self._fresh([root]) if isinstance(root, Fault) else self._faults(root, pieces)

    def _faults(self, root: Element, pieces: Sequence[Piece]) -> Iterator[Fault]:
        problems = envelope_problems(root) if root.tag == "root" else [problem("namespace", root)]
        if (site := root.find("body/site_id")) is not None:
            self.site_id = site.text or ""
            if self.site_id.strip() and " " in self.site_id and not any(item.element is site for item in problems):
                problems.append(problem("site-id", site, value=self.site_id))
        if problems:
            yield from self._fresh(located(problems, root, pieces))

    def _fresh(self, faults: Sequence[Fault]) -> Iterator[Fault]:
        for fault in faults:
            if (mark := (fault.code, fault.line, fault.field)) not in self._reported:
                self._reported.add(mark)
                yield fault
