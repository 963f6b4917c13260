"""How many real KAKENHI projects get a funder ID and a cited award number.

    python benchmarks/funding.py [INPUT...]

A project is KAKENHI here if KAKEN lists it, or it has a number and its programme is written 科学研究費 or 科研費: the
code under test has no say. Each distinct statement of an award counts once; one with an odd CRC-32 is held out.
"""

import argparse
import re
import zlib
from collections import Counter

from accuracy import SHARED

from jalcbridge.authority.organisations import Organisations
from jalcbridge.model.work import PROJECT, Work
from jalcbridge.resolve.funding import funding_of
from jalcbridge.sources.read import read_inputs

SOURCES = ("researchmap/export", "researchmap/api", "kaken/researchers.json", "kaken/grant-awards.xml")
REFERENCE = tuple(SHARED / "data" / name for name in SOURCES)


def kakenhi_grants(inputs):
    projects = (item for item in read_inputs(inputs) if isinstance(item, Work) and item.type == PROJECT)
    return {
        repr(grant): grant
        for work in projects
        for grant in work.grants
        if work.key.startswith("kaken:") or (grant.number and re.search("科学研究費|科研費", str(grant.programme)))
    }


def is_complete(grant, organisations):
    found, _ = funding_of([(grant, {})], organisations)
    numbers = [value for each in found for award in each.awards for value in (award.doi, award.number) if value]
    has_id = len(found) == 1 and bool(found[0].fundref)
    return has_id and numbers == [grant.cited_number or f"JP{grant.number}"] and len(numbers[0]) == len("JP22K01234")


def figures(inputs=REFERENCE):
    organisations, total, complete = Organisations(), Counter(), Counter()
    for statement, grant in kakenhi_grants(inputs).items():
        part = "held-out" if zlib.crc32(statement.encode()) % 2 else "tuning"
        total[part] += 1
        complete[part] += is_complete(grant, organisations)
    for part, count in sorted(total.items()):
        print(f"KAKENHI projects with a funder ID and a cited number, {part}: {complete[part]} of {count}")
    return {"projects": total.total(), "projects complete": complete.total() / (total.total() or 1)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", nargs="*", default=REFERENCE)
    figures(parser.parse_args().inputs)
