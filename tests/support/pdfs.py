"""Small PDFs and Office files to attach."""

import io
import zipfile
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

_FONT = TTFont("Embedded", "Vera.ttf")
pdfmetrics.registerFont(_FONT)


def font_for(text):
    """Return a font that draws the text on any machine, with a full-width M for each letter that it lacks.

    PDFium passes over some text that it can't draw, so a font that is only named would need a Japanese one installed.
    """
    face = _FONT.face
    for code in set(map(ord, text)).difference(face.charToGlyph):
        face.charToGlyph[code], face.charWidths[code] = face.charToGlyph[ord("M")], 1000
    return "Helvetica" if text.isascii() else _FONT.fontName


def pdf(name, *lines, pages=1, **options):
    """Write a page of lines, each a text or a pair of a text and its size, and return its path."""
    stream, top = io.BytesIO(), 500
    canvas = Canvas(stream, invariant=True, **options)
    for line in lines:
        text, size = (line, 10) if isinstance(line, str) else line
        canvas.setFont(font_for(text), size)
        canvas.drawString(40, top := top - 2 * size, text)
    canvas.rect(10, 10, 100, 100, fill=1)
    for _ in range(pages):
        canvas.showPage()
    canvas.save()
    return saved(name, stream.getvalue())


def saved(name, data):
    path = Path("in", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def _zipped(name, parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for part, text in parts.items():
            archive.writestr(part, text)
    return saved(name, stream.getvalue())


def docx(name, *paragraphs):
    body = "".join(f"<w:p><w:r><w:t>{text}</w:t></w:r></w:p>" for text in paragraphs)
    return _zipped(name, {"word/document.xml": f'<w:document xmlns:w="urn:w"><w:body>{body}</w:body></w:document>'})


def pptx(name, title, byline):
    shapes = f'<sp><ph type="ctrTitle"/><p><r><t>{title}</t></r></p></sp><sp><p><r><t>{byline}</t></r></p></sp>'
    parts = {
        "ppt/presentation.xml": '<presentation xmlns="urn:p" xmlns:r="urn:r"><sldId id="256" r:id="a"/></presentation>',
        "ppt/_rels/presentation.xml.rels": '<all><Relationship Id="a" Target="slides/slide7.xml"/></all>',
        "ppt/slides/slide7.xml": f'<sld xmlns="urn:p">{shapes}</sld>',
    }
    return _zipped(name, parts)
