"""How many files `attach` gives to the right work unasked, and how many to a wrong one.

    python benchmarks/files.py [--part tuning|held-out] [--misses] [--padding 200000]

The catalogue is the five reference exports (../shared). Each work with a title and creators is typeset in one of six
layouts, chosen by its key and type, under a file name that says nothing. Beside one work in three goes a stranger,
which is no work's: a sequel, a comment on it, a namesake by other authors, the same talk elsewhere, or a paper that
cites it. One work in ten is also left out of the catalogue, so that its file meets only its real series and look-
alikes. A work whose folded title has an odd CRC-32 is held out. `--padding` adds that many made-up works to the
catalogue.

The layouts follow the types: only talks get slides and posters, only papers and books get the journal, bilingual and
manuscript layouts, and both get the meeting's abstract, which is an upright page or two. The other three have as
many pages as the record says, or else 2 to 12.

A file has a twin if another catalogued work has its title and, where the layout prints one, its venue or a part of
that. The reference data lists many talks again as proceedings entries, and their pages are the same. Both counts are
given.
"""

import argparse
import json
import random
import re
import sys
import tempfile
import time
import zlib
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfgen.canvas import Canvas

from jalcbridge import Settings, add, attach, convert
from jalcbridge.text import fold

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.pdfs import font_for

EXPORTS = sorted((Path(__file__).resolve().parents[2] / "shared/data/researchmap/export").glob("*.jsonl"))
LAYOUTS = ("journal", "bilingual", "manuscript", "abstract", "slide", "poster")
PAGES = {"slide": (1280, 720), "poster": (1684, 2384)}
STRANGERS = ("sequel", "subtitled", "comment", "namesake", "elsewhere", "citing")
TYPES = ("published_papers", "misc", "presentations", "books_etc")
BODY = {
    "ja": "本稿では、これまでの研究を整理し、資料の収集と分析の方法について述べたうえで、得られた結果を考察する。",
    "en": "We review earlier studies, describe how the material was gathered and analysed, and discuss the results. ",
}


class Paper(NamedTuple):
    title: str
    translation: str
    people: list
    venue: str
    volume: str
    year: str
    doi: str
    subtitle: str = ""
    label: str = ""
    cites: tuple = ()


def is_japanese(text):
    return bool(re.search("[ぁ-ヺ一-龥]", text))


def paper_of(resource, chance):
    titles = dict(resource.whole_titles)
    language = resource.language if resource.language in titles else chance.choice(sorted(titles))
    title = titles.pop(language)
    people = [dict(each.names).get(language) or each.names[0][1] for each in resource.creators]
    venue = dict(resource.venue).get(language) or next((text for _, text in resource.venue), "")
    doi = next(iter(resource.other_dois), "")
    return Paper(title, next(iter(titles.values()), ""), people, venue, resource.volume, resource.date[:4], doi)


def byline(people, chance):
    style, marks = chance.randrange(3), chance.choice(("", "1", "*", "†"))

    def written(name):
        if is_japanese(name.family + name.given):
            return ("", " ", "　")[style].join(filter(None, (name.family, name.given)))
        if not name.family:
            return name.given
        given = f"{name.given[:1]}." if style == 1 else name.given
        return f"{given} {name.family.upper() if style == 2 else name.family}"

    return chance.choice((", ", "，")).join(written(name) + marks for name in people[:30])


def blocks(paper, layout, chance):
    """Return the page's paragraphs, each with its size, in the order drawn."""
    body = (BODY["ja" if is_japanese(paper.title) else "en"] * 8, 9.5)
    names, place = byline(paper.people, chance), "見本大学 研究科" if is_japanese(paper.title) else "Sample University"
    header = f"{paper.venue} {paper.volume and f'Vol. {paper.volume}'} ({paper.year})"
    doi = paper.doi and f"https://doi.org/{paper.doi}"
    title = paper.title.upper() if chance.random() < 0.1 else paper.title
    cited = [("References", 10), *((line, 9.5) for line in paper.cites)] if paper.cites else []

    def heading(size, before="", after=""):
        return [(paper.label, size), (before + title + after, size), (paper.subtitle, size * 0.8)]

    return {
        "journal": [(header, 8), (doi, 8), ("Article", 10), *heading(17), (names, 11), (place, 8), *cited, body],
        "bilingual": [
            *((header, 8), *heading(16, after=" *"), (paper.translation, 12), (names, 11), (place, 8)),
            *(*cited, body, (doi, 7)),
        ],
        "manuscript": [*heading(10.5), (names, 10.5), (place, 10.5), *cited, (body[0], 10.5)],
        "abstract": [
            (paper.venue, 9),
            *heading(13, f"P-{chance.randrange(99)} "),
            (f"○{names}（{place}）", 10),
            *cited,
            body,
        ],
        "slide": [*heading(32), (f"{paper.year}.6.13", 16), (names, 20), (place, 16), (paper.venue, 14), *cited],
        "poster": [body, *cited, *heading(24), (names, 14), (place, 10), (paper.venue, 9)],
    }[layout]


@cache
def font_of(character):
    try:
        character.encode("cp1252")
    except UnicodeEncodeError:
        return font_for(character)
    return "Times-Roman"


def width_of(text, size):
    return sum(pdfmetrics.stringWidth(each, font_of(each), size) for each in text)


def length_of(resource, layout):
    chance, span = random.Random(resource.key + layout), re.fullmatch(r"([0-9]{1,6})-([0-9]{1,6})", resource.pages)
    if layout in LAYOUTS[3:]:
        return {"abstract": chance.randint(1, 2), "slide": 15, "poster": 1}[layout]
    return min(max(int(span[2]) - int(span[1]) + 1, 1), 30) if span else chance.randint(2, 12)


def typeset(path, paragraphs, page, length):
    canvas, width, top = Canvas(str(path), page, invariant=True), page[0], page[1] - 40
    canvas.setSubject(path.name)  # Two records may give the same page, and are still two files.
    for text, size in paragraphs:
        lines, used = [""], 0
        for word in re.findall(r"[!-,.-~À-ɏ]+[ -]?|.", text):
            if (used := used + width_of(word, size)) > width - 100:
                lines, used = [*lines, ""], width_of(word, size)
            lines[-1] += word
        for line in filter(str.strip, lines):
            pen = canvas.beginText(50, top := top - 1.5 * size)
            for run in re.findall(r"[ -~]+|.", line):
                pen.setFont(font_of(run[0]), size)
                pen.textOut(run)
            canvas.drawText(pen)
    for _ in range(length):
        canvas.showPage()
    canvas.save()


def stranger(paper, kind, other, chance):
    ja, paper = is_japanese(paper.title), paper._replace(doi="")
    if kind == "sequel":
        return paper._replace(
            title=paper.title + chance.choice(("（その7）", "・続報") if ja else (" VII", ", Part 7"))
        )
    if kind == "subtitled":
        return paper._replace(subtitle="―十年後の再調査から―" if ja else "A second survey after ten years")
    if kind == "comment":
        return paper._replace(label="正誤表" if ja else "Reply to a comment on")
    if kind == "namesake":
        return paper._replace(people=[type(paper.people[0])(*(("架空", "三郎") if ja else ("Placeholder", "Quentin")))])
    if kind == "elsewhere":
        return paper._replace(venue="第91回 架空学会大会" if ja else "The 91st Imaginary Conference", volume="")
    title = "架空の湖における見本の観測" if ja else "Observing samples in an imaginary lake"
    return other._replace(title=title, translation="", doi="", cites=(paper.title, byline(paper.people, chance)))


def shares_venue(paper, layout, other):
    return layout == "manuscript" or not other.venue or any(fold(text) in fold(paper.venue) for _, text in other.venue)


def padding(count):
    chance = random.Random(0)
    for number in range(count):
        title = "".join(chr(chance.randrange(0x4E00, 0x5E00)) for _ in range(18))
        fields = {"presentation_title": {"ja": title}, "publication_date": str(1980 + number % 45)}
        insert = {"type": "presentations", "id": str(10**9 + number), "user_id": "R999999999"}
        yield {"insert": insert, "merge": {"display": "disclosed", **fields}}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--part", choices=("tuning", "held-out"), default="held-out")
    parser.add_argument("--misses", action="store_true")
    parser.add_argument("--padding", type=int, default=0)
    found = figures(parser.parse_args())
    return int(found["attached wrongly, no twin"] > 0 or found["attached, no twin"] < 0.9)


def figures(options=None):
    options = options or argparse.Namespace(part="held-out", misses=False, padding=0)
    with tempfile.TemporaryDirectory() as name:
        return measure(Path(name), options)


def measure(folder, options):
    basics = {"prefix": "10.5555", "site_id": "SI/SAMPLE", "url_template": "https://repo.example.org/{suffix}"}
    settings = Settings(**basics, publisher="見本大学", ledger=folder / "ledger.sqlite")
    with convert(EXPORTS, settings) as conversion:
        records = [each for each in conversion.records() if each.resource and each.resource.type in TYPES]
    records = [each for each in records if each.resource.titles and each.resource.creators]
    left_out = {key for each in records if zlib.crc32(each.key.encode()) % 10 == 0 for key in each.keys}
    lines = [json.loads(line) for file in EXPORTS for line in file.read_text("utf-8-sig").splitlines() if line.strip()]
    kept = [each for each in lines if "researchmap:{type}:{id}".format_map({"id": ""} | each["insert"]) not in left_out]
    add([kept, padding(options.padding)], settings)

    (folder / "in").mkdir()
    expected, titled = {}, defaultdict(list)
    for record in (each for each in records if each.key not in left_out):
        for _, title in record.resource.whole_titles:
            titled[fold(title)].append(record.resource)
    for record in records:
        if zlib.crc32(fold(record.resource.whole_titles[0][1]).encode()) % 2 != (options.part == "held-out"):
            continue
        chance = random.Random(record.key)
        paper, layout = (
            paper_of(record.resource, chance),
            chance.choice(LAYOUTS[3:] if record.resource.type == "presentations" else LAYOUTS[:4]),
        )
        made = [("left out", paper, layout, ()) if record.key in left_out else ("own", paper, layout, record.keys)]
        if chance.random() < 1 / 3:
            kind, other = chance.choice(STRANGERS), paper_of(chance.choice(records).resource, chance)
            # A manuscript names no meeting, so nothing on its page could tell it from the work's own.
            layouts = [each for each in LAYOUTS if (kind, each) != ("elsewhere", "manuscript")]
            made.append((kind, stranger(paper, kind, other, chance), chance.choice(layouts), ()))
        for kind, each, layout, keys in made:
            path = folder / "in" / f"scan{len(expected)}.pdf"
            typeset(
                path, blocks(each, layout, chance), PAGES.get(layout, (595, 842)), length_of(record.resource, layout)
            )
            rivals = [other for other in titled[fold(each.title)] if other.key != record.key]
            is_twin = kind in ("own", "left out") and any(shares_venue(each, layout, other) for other in rivals)
            expected[path.name] = kind, layout, keys, each, is_twin

    start = time.perf_counter()
    results = attach(folder / "in", settings)
    print(f"{options.part}: {len(results)} files in {time.perf_counter() - start:.1f} s")
    everything, distinct = Counter(), Counter()
    for result in results:
        kind, layout, keys, paper, is_twin = expected[result.name]
        file = result.attachment
        verdict = ("right" if file.key in keys else "WRONG") if file.key else "waits"
        for tally in (everything,) if is_twin else (everything, distinct):
            tally.update([verdict, kind, (kind, verdict), (layout, bool(keys)), (layout, verdict)])
            tally["offered"] += verdict == "waits" and not set(keys).isdisjoint(file.candidates)
        if options.misses and (verdict == "WRONG" or (keys and verdict == "waits")):
            print(verdict, is_twin, kind, layout, file.doubt, file.key, *keys[:1], paper.title, paper.venue, sep=" | ")
    report("All files", everything)
    report("Files with no twin", distinct)
    return {
        "attached wrongly": everything["WRONG"],
        "attached wrongly, no twin": distinct["WRONG"],
        "attached": everything["right"] / everything["own"],
        "attached, no twin": distinct["right"] / distinct["own"],
    }


def report(heading, tally):
    own, right = tally["own"], tally["right"]
    layouts = (f"{each} {tally[each, 'right']}/{tally[each, True]}" for each in LAYOUTS)
    wrong = (f"{each} {tally[each, 'WRONG']}/{tally[each]}" for each in ("own", "left out", *STRANGERS))
    print(f"{heading}\n  attached unasked, and the right work's: {right} of {right + tally['WRONG']}")
    print(f"  of catalogued works, attached unasked: {right} of {own} ({right / own:.1%}); {', '.join(layouts)}")
    print(f"  waiting, with their work on offer: {tally['offered']} of {tally['own', 'waits']}")
    print(f"  attached wrongly: {', '.join(wrong)}")


if __name__ == "__main__":
    raise SystemExit(main())
