"""The process in which PDFs are read, so that one which crashes or hangs PDFium costs only itself.

It is run as a script, and answers each line of JSON on its input with one on its output.
"""

import base64
import ctypes
import json
import math
import struct
import sys
import zlib
from contextlib import closing, suppress
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

_MOST_CHARACTERS = 8000
_POSTER_POINTS = 1600
"""Just under the height of A2."""
_MEMORY_BYTES = 2 << 30
_LOCKED = (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY)


def _lines(page: Any) -> list[tuple[str, float]]:
    """Return the page's lines, each with the commonest size of its letters."""
    lines: list[list[tuple[str, float]]] = [[]]
    matrix = pdfium.FS_MATRIX()
    with closing(page.get_textpage()) as text:
        for place in range(min(text.count_chars(), _MOST_CHARACTERS)):
            character = chr(min(pdfium.FPDFText_GetUnicode(text, place), sys.maxunicode))
            if character in "\r\n\x02":  # The last is PDFium's mark for a hyphen at a line's end.
                lines.append([])
            else:
                pdfium.FPDFText_GetMatrix(text, place, ctypes.byref(matrix))
                size = abs(pdfium.FPDFText_GetFontSize(text, place)) * math.hypot(matrix.c, matrix.d)
                lines[-1].append((character, round(size, 1) if math.isfinite(size) else 0))
    found = []
    for line in lines:
        if sizes := sorted(size for character, size in line if character.isalnum()):
            written = "".join(character for character, _ in line)
            whole = written.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            found.append((whole, sizes[len(sizes) // 2]))
    return found


def _picture(page: Any, longest_side: int) -> bytes:
    """Return the page as a PNG. Writing it here spares users an imaging library."""
    scale = longest_side / max(*page.get_size(), 1)
    with closing(page.render(scale, rev_byteorder=True, force_bitmap_format=pdfium.FPDFBitmap_BGR)) as bitmap:
        pixels, width, height, stride = bytes(bitmap.buffer), bitmap.width, bitmap.height, bitmap.stride
    rows = b"".join(b"\0" + pixels[row * stride : row * stride + 3 * width] for row in range(height))
    chunks = (b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0), b"IDAT" + zlib.compress(rows), b"IEND")
    framed = (struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def _answer(path: str, picture: int) -> dict[str, object]:
    try:
        with open(path, "rb") as file, closing(pypdfium2.PdfDocument(file)) as document:  # noqa: PTH123
            page = document[0]
            if picture:
                return {"picture": base64.b64encode(_picture(page, picture)).decode()}
            width, height = page.get_size()
            is_display = width > 1.3 * height or height > _POSTER_POINTS
            return {"lines": _lines(page), "is_display": is_display, "pages": len(document)}
    except (pypdfium2.PdfiumError, OSError, ValueError, IndexError) as error:
        return {"fault": "locked" if getattr(error, "err_code", None) in _LOCKED else "damaged"}


def _main() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    print("{}", flush=True)
    for request in sys.stdin:
        print(json.dumps(_answer(**json.loads(request))), flush=True)


if __name__ == "__main__":
    _main()
