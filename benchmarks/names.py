"""Measure how names are divided and who is given an identifier.

    python benchmarks/names.py [SHARED]

SHARED is the folder of reference data, by default `../shared`.
"""

import csv
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from zlib import crc32

from accuracy import SHARED
from msgspec.structs import replace

from jalcbridge.authority.names.keys import is_phonetic
from jalcbridge.catalogue.people.creators import CreatorResolver
from jalcbridge.model.work import Item, Name, Researcher, Work
from jalcbridge.sources.read import read_inputs
from jalcbridge.text import fold

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.creators import catalogue_of


def settled(items: Iterable[Item]) -> CreatorResolver:
    return catalogue_of(*items).creators


def division(resolver: CreatorResolver, name: Name) -> str:
    """With no profile and no other input, so that only the tables and the model are measured."""
    whole = name.family + name.given
    people, _ = resolver.resolve(Work("name", "misc", creator_names={"ja": [whole]}))
    found = [(each, person.is_group) for person in people for each in person.names.values()]
    return "right" if found == [(name, False)] else "whole" if found == [(Name("", whole), False)] else "wrong"


def report_divisions(table: Path) -> dict[str, float]:
    """The rules were tuned on the names with an even CRC-32 only."""
    with table.open(encoding="utf-8", newline="") as file:
        names = [Name(row["family"], row["given"]) for row in csv.DictReader(file, delimiter="\t")]
    resolver, found = settled([]), {}
    for part, parity in (("tuning", 0), ("held out", 1)):
        chosen = [name for name in names if crc32((name.family + name.given).encode()) % 2 == parity]
        with_kanji = [name for name in chosen if not is_phonetic(name.family + name.given)]
        for label, group in (("with kanji", with_kanji), ("all, with those in kana only", chosen)):
            counts = Counter(division(resolver, name) for name in group)
            shares = ", ".join(
                f"{kind} {counts[kind]} ({counts[kind] / len(group):.2%})" for kind in ("right", "wrong", "whole")
            )
            print(f"{part}, {label}: {len(group)} names: {shares}")
            if group is with_kanji:
                found[f"divided right, {part}"] = counts["right"] / len(group)
                found[f"divided wrongly, {part}"] = counts["wrong"]
    return found


def identifications(items: list[Item]) -> Iterator[tuple[str, str]]:
    """Each name as a list has it, with the key of the researcher it was taken for."""
    resolver = settled(items)
    unaided = settled(item for item in items if isinstance(item, Work))
    for work in (item for item in items if isinstance(item, Work) and not item.creators):
        work = replace(work, owner_role="")  # which would reorder the people
        written = unaided.resolve(work)[0]
        for person, as_written in zip(resolver.resolve(work)[0], written, strict=False):
            if person.researcher:
                yield " = ".join(f"{name.family} {name.given}" for name in as_written.names.values()), person.researcher


def report_identifiers(items: list[Item]) -> dict[str, float]:
    """A name that is not letter for letter one of the profile's is listed, to be judged by reading."""
    profiles = {item.key: item for item in items if isinstance(item, Researcher)}
    given = Counter(identifications(items))
    unlike = {}
    for (written, key), times in sorted(given.items()):
        names = [*profiles[key].names.values(), *profiles[key].other_names]
        if not {fold(name.family + name.given) for name in names}.issuperset(map(fold, written.split(" = "))):
            unlike[f"{written}  ->  {' = '.join(f'{name.family} {name.given}' for name in names[:3])}"] = times
    print(f"{given.total()} creators identified by name; {sum(unlike.values())} under another spelling:")
    print("\n".join(f"  {times:4} {pair}" for pair, times in unlike.items()))
    return {"creators identified": given.total(), "other spellings identified": len(unlike)}


def report_decoys(items: list[Item]) -> dict[str, float]:
    """Every work is said to be each profile's in turn. Whoever is then identified should be a true co-author."""
    profiles = [item for item in items if isinstance(item, Researcher)]
    works = [item for item in items if isinstance(item, Work) and item.owners and item.creator_names]
    trials, taken = 0, Counter[str]()
    for profile in profiles:
        others = [replace(work, owners=[profile.key]) for work in works if profile.key not in work.owners]
        trials += len(others)
        taken.update(f"{written}  ->  {key}" for written, key in identifications([profile, *others]))
    print(f"{trials} works given a false owner; a creator was taken for that owner in {taken.total()}:")
    print("\n".join(f"  {times:4} {pair}" for pair, times in taken.items()))
    return {"false owners taken": taken.total()}


def figures(shared: Path = SHARED) -> dict[str, float]:
    data = shared / "data"
    divisions = report_divisions(data / "names" / "kaken-names.tsv")
    inputs = [data / "researchmap" / "export", data / "researchmap" / "api", data / "kaken" / "researchers.json"]
    items = list(read_inputs(inputs, assume_public=True))
    return divisions | report_identifiers(items) | report_decoys(items)


if __name__ == "__main__":
    figures(*map(Path, sys.argv[1:2]))
