"""Print a seeded sample of ready records, each beside its source record, to be read field by field.

    python benchmarks/audit.py SEED [--count 200]

The reference exports, CSV downloads and KAKEN files (../shared) are converted one at a time. `<` is a source record,
`>` is what JaLC would be told, and `!` lists the findings. A long value that recurs, such as a creator with identifiers
or a funder, is printed once as `@7=value` and then as `@7`. The script judges nothing.
"""

import argparse
import json
import random
import re
import tempfile
from pathlib import Path

import jalcbridge
from jalcbridge.model.work import Post, Work
from jalcbridge.sources.read import read_inputs

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
INPUTS = [
    *sorted((DATA / "researchmap" / "export").glob("*.jsonl")),
    *sorted((DATA / "researchmap" / "csv").glob("?")),
    DATA / "kaken" / "researchers.json",
    DATA / "kaken" / "grant-awards.xml",
]
NOT_SHOWN = re.compile(
    r"rm:|@type|display|major_achievement|accn|recordSource|keyword|sequence|niiCode|path$|firstDate|is_downloadable"
    r"|attribute:(?!id:doi)|description$|referee|invited|is_international|department|jobTitle|field|review_section"
)
"""Bookkeeping, KAKEN's estimates, and what JaLC's general data has no place for."""
WRAPPERS = {"text", "name", "humanReadableValue", "value", "commonEra:year", "fiscal:year", "@id"}


def compact(value):
    """Return a source value on one line, without JSON's punctuation."""
    if isinstance(value, list):
        return " | ".join(filter(None, map(compact, value)))
    if not isinstance(value, dict):
        return " ".join(str(value).split("\n"))
    shown = {name: compact(each) for name, each in value.items() if not NOT_SHOWN.match(name) and name != "lang"}
    parts = [text if name in WRAPPERS else f"{name.rpartition(':')[2]}[{text}]" for name, text in shown.items() if text]
    return " ".join(parts)


class Repeats(dict):
    def once(self, text):
        """Return a value in full the first time, and its number afterwards."""
        if text in self:
            return f"@{self[text]}"
        self[text] = len(self) + 1
        return f"@{self[text]}={text}"


def sources_of(path):
    """Return each work's source fields by key, and the career records that explain its affiliations."""
    items = list(read_inputs([path], keep_raw=True, assume_public=True))
    fields = {item.key: item.raw for item in items if isinstance(item, Work)}
    if path.suffix == ".jsonl":  # The reader keeps only the fields that it knows, which would hide a lost one.
        for line in map(json.loads, filter(str.strip, path.read_text(encoding="utf-8-sig").split("\n"))):
            fields["researchmap:{type}:{id}".format(**line["insert"])] = line["merge"]
    return fields, [item for item in items if isinstance(item, Post)]


def creator_text(creator, repeats):
    names = "=".join(
        "/".join(filter(None, (name.last_name, name.first_name, name.suffix))) + language_mark(name)
        for name in creator.names
    )
    places = [
        "=".join([*(each.name for each in place.names), *(each.value.rpartition("/")[2] for each in place.identifiers)])
        for place in creator.affiliations
    ]
    ids = ",".join(each.value.rpartition("/")[2] for each in creator.researcher_ids)
    group = "(group)" if creator.type == "institute" else ""
    return names + group + (f"<{repeats.once(ids)}>" if ids else "") + "".join(f"{{{repeats.once(p)}}}" for p in places)


def language_mark(name):
    """Return the name's language, unless it is the one that its letters suggest."""
    return "" if name.lang == ("en" if name.first_name.isascii() else "ja") else f"({name.lang})"


def registered(content, repeats):
    date = content.publication_date
    parts = [f"{each.lang}:{each.title}" + (f" ‖ {each.subtitle}" if each.subtitle else "") for each in content.titles]
    parts.append("by " + "; ".join(creator_text(each, repeats) for each in content.creators))
    parts.append("-".join(str(each) for each in (date.year, date.month, date.day) if each))
    parts.append(f"pub {content.publisher.name}")
    parts += [f"lang {content.content_language}"] if content.content_language else []
    parts += [f"edition {compact(content.edition.model_dump(exclude_none=True))}"] if content.edition else []
    parts += [f"{each.relation} {each.value}" for each in content.relations]
    for fund in content.funds:
        funder = repeats.once("=".join([fund.name, *(each.value.rpartition("/")[2] for each in fund.identifiers)]))
        parts.append(" ".join(["fund", funder, *(each.value for group in fund.award_groups for each in group)]))
    return " ¦ ".join(parts)


def ready_records(path, ledger):
    settings = jalcbridge.Settings(
        prefix="10.99999",
        site_id="SI/EXAMPLE.REPO",
        url_template="https://example.org/{suffix}",
        publisher="見本大学",
        ledger=ledger,
    )
    with jalcbridge.convert([path], settings) as conversion:
        return [record for record in conversion.records() if record.outcome == "ready"]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("seed", type=int)
    parser.add_argument("--count", type=int, default=200)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ready = [(path, record) for path in INPUTS for record in ready_records(path, Path(folder, "none.sqlite"))]
    drawn = sorted(random.Random(arguments.seed).sample(range(len(ready)), min(arguments.count, len(ready))))
    print(f"Seed {arguments.seed}: {len(drawn)} of {len(ready):,} ready records")
    repeats, current = Repeats(), None
    for number, (path, record) in enumerate((ready[place] for place in drawn), 1):
        if path != current:
            current, (fields, posts) = path, sources_of(path)
            print(f"\n== {path.relative_to(DATA)}", *map(career_text, posts), sep="\n")
        print(f"\n#{number} {record.key}")
        for key in dict.fromkeys((record.key, *record.keys)):
            if fields.get(key):
                print("<", compact(fields[key]))
        print(">", registered(record.content, repeats))
        print("!", *(each.code + ("(info)" if each.severity == "info" else "") for each in record.findings))


def career_text(post):
    return f"career: {post.researcher.rpartition(':')[2]} {post.start}..{post.end} {compact(post.affiliation.names)}"


if __name__ == "__main__":
    main()
