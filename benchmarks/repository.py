"""How well a repository's items are matched to their works, and what a large harvest costs. For Linux and macOS.

    python benchmarks/repository.py matching [--seed N] [--misses]
    python benchmarks/repository.py scale [--items 100000]

Both need the reference data (../shared). docs/figures.md has the method. The exit status is 1 if a target is missed.
`--misses` lists those of the tuning half only.
"""

import argparse
import contextlib
import dataclasses
import os
import random
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape
from zlib import crc32

from duplicates import labelled_pairs
from msgspec.structs import replace
from speed import HERE, JALCBRIDGE, SETTINGS, SHARED, cost, made

import jalcbridge
from jalcbridge import Record, Resource
from jalcbridge.model.work import Work
from jalcbridge.sources.read import read_inputs

sys.path.insert(0, str(HERE.parent / "tests"))
from support import repository as oai
from support.services import serving

SAMPLE = jalcbridge.Settings(
    prefix="10.5555", site_id="SI/SAMPLE", url_template="https://repo.example.org/{suffix}", publisher="見本大学"
)
TYPES = ("published_papers", "misc", "books_etc", "presentations", "works")
SOURCES = ("researchmap/export", "researchmap/api", "kaken/researchers.json", "kaken/grant-awards.xml")
ENTERED_TWICE = (
    {"researchmap:published_papers:17575387", "researchmap:published_papers:17575379"},
    {"kaken:product:13843408", "kaken:product:13843391"},
    {"kaken:product:13883089", "kaken:product:13883139"},
    *({row["first"], row["second"]} for row in labelled_pairs() if row["label"] == "same"),
)
"""Model-labelled: works that the sources have twice and the catalogue keeps apart. Their items are counted apart."""


def element(name: str, value: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(value)}</{name}>" if value else ""


def item_of(work: Resource, number: int, chance: random.Random) -> str:
    """Return a work as a library might have typed it from the print, with the faults of the real replies."""

    def sometimes(share: float) -> bool:
        return chance.random() < share

    has_languages, is_shouted = sometimes(0.5), sometimes(0.3)

    def stated(language: str) -> str:
        return f' xml:lang="{language}"' if has_languages and language else ""

    parts = []
    for language, title in work.whole_titles[: 1 if sometimes(0.5) else None]:
        typed = unicodedata.normalize("NFKC", title).replace(": ", " : ").replace("―", " : ")
        parts.append(element("dc:title", typed.capitalize() if sometimes(0.3) else typed, stated(language)))
    parts.append("<creator/>" * sometimes(0.3))
    script = work.titles[0][0]
    for creator in work.creators:
        language, name = next((each for each in creator.names if each[0] == script), creator.names[0])
        whole = ", ".join(filter(None, (name.family.upper() if is_shouted else name.family, name.given)))
        parts.append(f"<creator>{element('creatorName', whole, stated(language))}</creator>")
    is_mistyped = work.coar_type in ("conference paper", "article") and sometimes(0.5)
    parts.append(element("dc:type", "journal article" if is_mistyped else work.coar_type))
    parts.append(element("datacite:description", "application/pdf", ' descriptionType="Other"'))
    date = f"{work.date}-01" if len(work.date) == 7 and sometimes(0.3) else work.date[: chance.choice((7, 10, 10))]
    parts.append(element("datacite:date", date, ' dateType="Issued"'))
    parts.append(element("identifier", oai.page(number), ' identifierType="URI"'))
    if work.other_dois and sometimes(2 / 3):
        kind, label = chance.choice((("isVersionOf", "https://doi.org/"), ("", "info:doi/")))
        parts.append(oai.relation(kind, escape(label + work.other_dois[0])))
    venue = work.venue[0][1].capitalize() if work.venue else ""
    if work.type == "presentations":
        parts.append(f"<conference>{element('conferenceName', venue)}</conference>")
    else:
        parts += (element("sourceTitle", venue), "<conference/>")
    first, _, last = work.pages.partition("-")
    values = {"volume": work.volume, "issue": "" if sometimes(0.3) else work.issue, "pageStart": first, "pageEnd": last}
    parts += (element(name, value) for name, value in values.items())
    return oai.wrapped("".join(parts) + oai.file(available="2018-02-23"), chance.choice(("1.0", "2.0", "2.1")))


def look_alike(work: Resource, chance: random.Random) -> Resource:
    """Return another work by the same people: the next part of a series, or the same title a year later."""
    other = replace(work, other_dois=(), pages="901-909" if work.pages else "")
    if chance.random() < 0.5:
        return replace(
            other, titles=tuple((language, f"{title} (2)") for language, title in work.whole_titles), subtitles=()
        )
    return replace(other, date=f"{int(work.date[:4]) + 1}{work.date[4:7]}", volume="999" if work.volume else "")


def resolved(inputs: object) -> Iterator[Record]:
    with jalcbridge.convert(inputs, SAMPLE) as conversion:
        yield from (each for each in conversion.records() if each.resource)


def figures(seed: int = 6, show_misses: bool = False) -> dict[str, float]:
    sources = list(read_inputs([SHARED / "data" / name for name in SOURCES]))
    known = [each for each in resolved(sources) if each.resource.type in TYPES and each.resource.titles]
    cases, removed = [], set()
    for record in (each for each in known if each.resource.date):
        work, chance = record.resource, random.Random(f"{seed or ''}{record.key}")
        half = "held out" if crc32(work.whole_titles[0][1].encode()) % 2 else "tuning"
        is_stranger = chance.random() < 0.15
        removed.update(record.keys if is_stranger else ())
        cases.append((half, work, set() if is_stranger else set(record.keys), chance))
        if chance.random() < 0.25:
            cases.append((half, look_alike(work, chance), set(), chance))
    kept = [each for each in sources if not (isinstance(each, Work) and each.key in removed)]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        items = oai.saved(*(oai.record(n, item_of(case[1], n, case[3])) for n, case in enumerate(cases)))
        groups = {key: each.keys for each in resolved([*kept, items]) for key in each.keys}
    tally: dict[str, Counter[str]] = {"tuning": Counter(), "held out": Counter()}
    for number, (half, work, right, _) in enumerate(cases):
        found = {key for key in groups[oai.key(number)] if not key.startswith("repository:")}
        result = "wrong" if found - right else "matched" if found else "missed" if right else "alone"
        if result == "wrong" and any(work.key in pair and (found - right) & pair for pair in ENTERED_TWICE):
            result = "twice"
        tally[half].update((result, "ours" if right else "others"))
        if show_misses and half == "tuning" and result in ("wrong", "missed"):
            print(result, work.key, work.date, work.titles, work.venue, work.volume, work.pages, found - right)
    for half, counts in tally.items():
        print(
            f"{half}: {counts['matched']} of {counts['ours']} matched ({counts['matched'] / counts['ours']:.1%}),",
            end=" ",
        )
        print(f"{counts['wrong']} wrong, with {counts['others']} strangers and look-alikes among the items")
        print(f"    and {counts['twice']} matched to a second entry of the same work")
    matched = {f"matched, {half}": counts["matched"] / counts["ours"] for half, counts in tally.items()}
    return matched | {f"wrong, {half}": counts["wrong"] for half, counts in tally.items()}


def matching(seed: int, show_misses: bool) -> bool:
    found = figures(seed, show_misses)
    return all(not found[f"wrong, {half}"] and found[f"matched, {half}"] >= 0.95 for half in ("tuning", "held out"))


def harvest_and_match(count: int) -> tuple[float, float]:
    """Return the CPU time and the peak memory of fetching and adding one item for each work among `count` records."""
    source, ledger = made(count), ["--ledger", f"{count}.sqlite"]
    cost(JALCBRIDGE, "add", source, *ledger, *SETTINGS)
    serve = [sys.executable, __file__, "serve", "--items", count]
    cost(*serve)
    fetch_cpu, fetch_megabytes = map(float, Path("fetch.txt").read_text().split())
    add = cost(JALCBRIDGE, "add", "items.xml", *ledger, *SETTINGS)
    cost(sys.executable, __file__, "count", "--items", count)
    print(f"{count:,} records: fetch {fetch_cpu:.1f} s of CPU, {fetch_megabytes:.0f} MB;", end=" ")
    print(f"add {add.cpu:.1f} s, {add.megabytes:.0f} MB; {Path('joined.txt').read_text()} items joined their work")
    return fetch_cpu + add.cpu, max(fetch_megabytes, add.megabytes)


def serve(count: int) -> None:
    """Serve and harvest the items. A child's peak memory includes its parent's, so a small process starts the fetch."""
    weko = oai.Weko(page_size=100)
    for number, record in enumerate(resolved(f"{count}.jsonl")):
        weko.put(number, "2024-01-01T00:00:00Z", body=item_of(record.resource, number, random.Random(number)))
    with serving(weko):
        cost(sys.executable, __file__, "fetch", "--url", weko.url)


def fetch(url: str) -> None:
    used = cost(JALCBRIDGE, "fetch", "repository", url, "-o", "items.xml", "--whole")
    Path("fetch.txt").write_text(f"{used.cpu} {used.megabytes}")


def count_joined(count: int) -> None:
    with jalcbridge.convert(None, dataclasses.replace(SAMPLE, ledger=Path(f"{count}.sqlite"))) as found:
        joined = sum(len(each.keys) > 1 and each.resource.in_repository for each in found.records() if each.resource)
    with Path("items.xml").open("rb") as lines:
        served = sum(line.startswith(b"<record") for line in lines)
    Path("joined.txt").write_text(f"{joined:,} of {served:,}")


def scale(count: int) -> bool:
    (small, _), (large, megabytes) = harvest_and_match(count // 10), harvest_and_match(count)
    print(f"ten times the items took {large / small:.1f} times the CPU time")
    return large / small <= 12 and megabytes <= 256


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", choices=["matching", "scale", "serve", "fetch", "count"], metavar="matching|scale")
    parser.add_argument("--items", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--misses", action="store_true")
    parser.add_argument("--url", help=argparse.SUPPRESS)
    given = parser.parse_args()
    steps = {"serve": (serve, given.items), "fetch": (fetch, given.url), "count": (count_joined, given.items)}
    if given.job in steps:
        step, argument = steps[given.job]
        return step(argument)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not (matching(given.seed, given.misses) if given.job == "matching" else scale(given.items)))


if __name__ == "__main__":
    main()
