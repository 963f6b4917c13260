"""How many talks with an attached file, by a researcher who was ours at the time, need no approval.

    python benchmarks/ours.py EXPORT... [--held-out] [--misses]

Each export is one researcher's, and is added to a new catalogue with `scope = "ours"`, under each institution of their
career in turn. A talk counts if it is public, has no DOI, and a career record that starts with that name covers
its date: this is read from the JSON, so the code under test has no say. Every such talk is given a file by its key.
It passes if it can be registered today. A talk whose ID has an odd CRC-32 is held out.
"""

import argparse
import io
import json
import tempfile
import zlib
from collections import Counter
from pathlib import Path

import jalcbridge


def records_in(path):
    lines = map(json.loads, filter(str.strip, path.read_text(encoding="utf-8-sig").splitlines()))
    return [(line["insert"], line.get("merge") or line.get("force") or {}) for line in lines]


def institutions_of(records):
    posts = [fields for head, fields in records if head["type"] == "research_experience"]
    profiles = (fields for head, fields in records if head["type"] == "researchers")
    places = [place for fields in profiles for place in fields.get("affiliations", [])]
    places += sorted(posts, key=lambda post: post.get("from_date", ""), reverse=True)
    return dict.fromkeys(filter(None, (place.get("affiliation", {}).get("ja") for place in places)))


def our_talks(records, institution):
    spans = [
        (fields["from_date"], fields.get("to_date") or "9999")
        for head, fields in records
        if head["type"] == "research_experience"
        and fields.get("from_date")
        and fields.get("affiliation", {}).get("ja", "").startswith(institution)
    ]
    for head, fields in records:
        date = fields.get("publication_date") or fields.get("from_event_date") or ""
        is_talk = head["type"] == "presentations" and fields.get("display") == "disclosed"
        is_ours = any(start <= date and date[: len(end)] <= end for start, end in spans)
        if is_talk and is_ours and not fields.get("identifiers", {}).get("doi"):
            yield head["id"]


def cases(exports):
    """Yield each export with an institution and its talks there. A talk counts once, under the first that fits."""
    for path in exports:
        records, seen = records_in(path), set()
        for institution in institutions_of(records):
            if numbers := [each for each in our_talks(records, institution) if each not in seen]:
                seen.update(numbers)
                yield path, institution, numbers


def measured(path, institution, numbers, folder):
    """Yield each talk's ID, with what keeps it from production."""
    settings = jalcbridge.Settings(
        prefix="10.99999",
        site_id="SI/EXAMPLE",
        url_template="https://example.org/{suffix}/",
        publisher=institution,
        scope="ours",
        ledger=folder / "jalcbridge.sqlite",
    )
    jalcbridge.add([path], settings)
    keys = {number: f"researchmap:presentations:{number}" for number in numbers}
    for number, key in keys.items():
        jalcbridge.attach([(f"{number}.txt", io.BytesIO(f"Slides of {number}".encode()))], settings, key=key)
    with jalcbridge.convert(None, settings) as conversion:
        for number, key in keys.items():
            record = conversion.record(key)
            is_clear = conversion.readiness(record) is jalcbridge.Readiness.TODAY
            yield number, [] if is_clear else sorted({each.id for each in record.holds or record.findings[:1]})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("exports", nargs="+", type=Path)
    parser.add_argument("--held-out", action="store_true", help="show the held-out part too")
    parser.add_argument("--misses", action="store_true")
    options = parser.parse_args()
    total, clear, causes = Counter(), Counter(), Counter()
    for path, institution, numbers in cases(options.exports):
        with tempfile.TemporaryDirectory() as folder:
            for number, stops in measured(path, institution, numbers, Path(folder)):
                part = "held out" if zlib.crc32(number.encode()) % 2 else "tuning"
                if part == "tuning" or options.held_out:
                    total[part] += 1
                    clear[part] += not stops
                    causes.update((part, each) for each in stops)
                    if stops and options.misses:
                        print(path.name, number, *stops)
    for part, count in sorted(total.items()):
        stops = {cause: number for (of, cause), number in causes.items() if of == part}
        print(f"Talks that need no approval, {part}: {clear[part]} of {count} ({clear[part] / count:.1%})", stops)


if __name__ == "__main__":
    main()
