"""Compile mappings/institutions.csv, institution-words.csv and countries.csv.

    python scripts/compile_institutions.py --dump ROR.zip... --master institution_master_kakenhi.csv --grid GRID.csv

Later dumps win. KAKEN's master is joined to ROR by Japanese name, or else by an English name that only one record in
the world has. institution_links.csv, beside this script, corrects and adds to that join.
"""

import argparse
import csv
import json
import re
import zipfile
from collections import Counter, defaultdict
from pathlib import Path

from msgspec.structs import replace

from jalcbridge.authority.identifiers import normalize_ror
from jalcbridge.authority.organisations import Organisation, japanese
from jalcbridge.authority.organisations.dump import read_dump
from jalcbridge.authority.organisations.keys import is_japanese, japanese_key, latin_key, name_key
from jalcbridge.authority.organisations.table import COLUMNS
from jalcbridge.resources import MAPPINGS

LINKS = Path(__file__).with_name("institution_links.csv")
COMPILED = "# Compiled by scripts/compile_institutions.py from ROR (https://ror.org; CC0)"
CREDIT = (
    f"{COMPILED}; KAKEN's institution master (NII; through ddbj/pub);\n"
    "# ROR-GRID links from opensyllabus/institution-identifiers; and scripts/institution_links.csv (model-labelled).\n"
)
COUNTRY_SPELLINGS = {
    "US": ["USA", "U.S.A.", "US", "United States of America"],
    "GB": ["UK", "U.K.", "England", "Scotland", "Wales", "Northern Ireland"],
    "KR": ["Korea"],
    "RU": ["Russian Federation"],
    "BR": ["Brasil"],
    "DE": ["Deutschland"],
    "TR": ["Turkey"],
    "CZ": ["Czech Republic"],
}
SEVERAL, WORLDWIDE = 4, 20
READING = re.compile(r"[ぁ-ヿ\s]+")
COLLEGE_OF_TECHNOLOGY = re.compile(r"(.+?) (?:National )?College of (?:Maritime )?Technology")
NEW_COLLEGE = re.compile(r"National (?:Institute|College) of Technology,? (\w+) College")
UMBRELLA = re.compile(".+?(?:省|機構)(国立.+|防衛医科大学校|水産大学校)")
ROMANISED = re.compile("(?:(?:sh|ch|ts|[kgnhmr]y|[kgszjtdnhfbpmyrw])?[aiueo]|[nkpst](?![aiueo]|$)|n$)+")
JUNIOR = re.compile("短期大学|短大")


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("# ")))


def write(name, credit, header, lines):
    with (MAPPINGS / name).open("w", encoding="utf-8", newline="") as file:
        file.write(credit)
        csv.writer(file, lineterminator="\n").writerows([header, *lines])


def raw_records(dump):
    with zipfile.ZipFile(dump) as archive:
        return json.loads(archive.read(next(name for name in archive.namelist() if name.endswith(".json"))))


def read_world(dumps, records, grid):
    """A dump may be partial. Those known only as another's relative, or from the GRID links, have no country."""
    world = {}
    for record in records:
        for relative in record["relationships"]:
            if ror := normalize_ror(relative["id"]):
                parents = (normalize_ror(record["id"]),) if relative["type"].lower() == "child" else ()
                world[ror] = Organisation(ror, name_en=relative["label"], parents=parents)
    links = [row for row in rows(grid) if normalize_ror(row["ror_id"])]
    world |= {row["ror_id"]: Organisation(row["ror_id"], name_en=row["name"], grid=row["grid_id"]) for row in links}
    return world | {each.ror: each for dump in dumps for each in read_dump(dump)}


def read_countries(records):
    names = defaultdict(set)
    for record in records:
        place = record.get("country") or record["locations"][0]["geonames_details"]
        names[place["country_code"]].add(place["country_name"])
    return {code: sorted(names[code]) + COUNTRY_SPELLINGS.get(code, []) for code in sorted(names)}


def is_local(word, by_country):
    """A partial dump may be mostly Japanese, so an English word does not count as Japan's."""
    ((country, count),) = by_country.most_common(1)
    return count > by_country.total() * 0.6 and (country != "JP" or ROMANISED.fullmatch(word))


def common_words(world, countries):
    """Words that names in several countries hold, that no one country has most of, and that are no place."""
    users = defaultdict(Counter)
    for each in world.values():
        for word in {word for name in each.all_names if each.country for word in latin_key(name).split()}:
            users[word][each.country] += 1
    places = {latin_key(each.city) for each in world.values()}
    places |= {latin_key(name) for names in countries.values() for name in names}
    return sorted(
        word
        for word, by_country in users.items()
        if word.isascii()
        and len(by_country) >= (WORLDWIDE if word in places else SEVERAL)
        and (len(by_country) >= WORLDWIDE or not is_local(word, by_country))
    )


def name_index(world):
    index = defaultdict(list)
    for each in world.values():
        if each.status != "withdrawn":
            for key in {name_key(name) for name in each.all_names}:
                index[key].append(each)
    return dict(index)


def by_english_name(entry, index):
    name = entry["name_en"]
    keys = [latin_key(name)]
    if college := COLLEGE_OF_TECHNOLOGY.fullmatch(name):
        keys.append(latin_key(f"National Institute of Technology, {college[1]} College"))
    found = next((index[key] for key in keys if key in index), [])
    found = [each for each in found if each.country == "JP"] or found
    if len(found) != 1 or found[0].country not in ("JP", ""):
        return None
    is_junior = bool(JUNIOR.search(found[0].name_ja) or re.search("junior", found[0].name_en, re.IGNORECASE))
    return found[0] if is_junior == bool(JUNIOR.search(entry["name_ja"])) else None


def with_name(organisation, name):
    if name_key(name) in map(name_key, organisation.all_names):
        return organisation
    if is_japanese(name) and (not organisation.name_ja or READING.fullmatch(organisation.name_ja)):
        return replace(organisation, name_ja=name, other_names=(*organisation.other_names, organisation.name_ja))
    return replace(organisation, other_names=(*organisation.other_names, name))


def add_own_names(world):
    """ROR may know 国立感染症研究所 only as 厚生労働省国立感染症研究所."""
    for each in world.values():
        if each.country == "JP" and (own := UMBRELLA.fullmatch(each.name_ja)):
            world[each.ror] = with_name(each, own[1])


def add_college_names(world):
    """Give each college of technology both its English names: the former and the present one."""
    for each in world.values():
        if each.country == "JP" and (college := NEW_COLLEGE.fullmatch(each.name_en)):
            renamed = with_name(each, f"National Institute of Technology, {college[1]} College")
            world[each.ror] = with_name(renamed, f"{college[1]} National College of Technology")


def without_name(organisation, name):
    others = tuple(other for other in organisation.other_names if other != name)
    return replace(
        organisation, name_ja="" if organisation.name_ja == name else organisation.name_ja, other_names=others
    )


def apply_links(world, links):
    in_japan = [ror for ror, each in world.items() if each.country == "JP"]
    for link in links:
        if not (ror := link["ror"]):
            continue
        if ror not in world and not (link["source"] and normalize_ror(ror)):
            raise SystemExit(f"{LINKS}: {ror} is in no input and has no source")
        world.update(
            {
                each: without_name(world[each], link["name"])
                for each in in_japan
                if link["name"] in world[each].all_names
            }
        )
        found = world.get(ror) or Organisation(ror, name_en=link["name_en"])
        official, other = (link["name"], found.name_ja) if link["official"] else (found.name_ja, link["name"])
        world[ror] = replace(found, country="JP", name_ja=official, other_names=(*found.other_names, other))


def join_master(world, master, refused):
    """Adds the master's names to `world`, and returns the KAKEN codes of each ROR ID."""
    index, owners = name_index(world), defaultdict(set)

    def named(keys):
        return {key: found for key in keys if (found := [e for e in index.get(key, ()) if e.country == "JP"])}

    for entry in master:
        found = japanese.match(entry["name_ja"], named)
        if not found and entry["name_ja"] not in refused and (found := by_english_name(entry, index)):
            world[found.ror] = replace(with_name(world[found.ror], entry["name_ja"]), country="JP")
        for code in (entry["#nii_code"], entry["mext_code"]):
            owners[code.lstrip("0")].add(found and found.ror)
    codes = defaultdict(list)
    for code, (ror, *others) in sorted(owners.items()):
        if ror and not others:
            codes[ror].append(code)
    return codes


def add_english_names(world, master):
    """Gives each university the master's English name. Returns the keys of those whose university has no ROR ID."""
    index, unlinked = name_index(world), set()
    for entry in master:
        if entry["name_en"] and entry["name_ja"].endswith("大学") and not JUNIOR.search(entry["name_ja"]):
            found = [each for each in index.get(name_key(entry["name_ja"]), ()) if each.country == "JP"]
            if len(found) == 1:
                world[found[0].ror] = with_name(world[found[0].ror], entry["name_en"].rstrip("."))
            elif not found:
                unlinked.add(latin_key(entry["name_en"]))
    return unlinked


def table_row(each, codes, abroad, unlinked):
    """Readings in kana are left out, and so are English names that one abroad, or one with no ROR ID, has too."""
    others = [name for name in each.other_names if name and not (READING.fullmatch(name) and len(name) > 8)]
    other_ja = [name for name in others if is_japanese(name) and japanese_key(name) != japanese_key(each.name_ja)]
    other_en = [name for name in others if not is_japanese(name)]
    other_en = [name for name in other_en if latin_key(name) not in abroad and latin_key(name) not in unlinked]
    name_en = each.name_en
    if latin_key(name_en) in unlinked:
        name_en = f"{name_en} ({each.city or each.name_ja})"
    elif latin_key(name_en) in abroad:
        name_en = f"{name_en} (Japan)"
    return (
        *(each.ror, each.name_ja, "|".join(other_ja), name_en, "|".join(other_en), " ".join(codes)),
        *(each.grid, each.fundref, each.city, "yes" * each.is_company, each.status.removeprefix("active")),
        *(" ".join(each.parents), " ".join(each.successors), each.region),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--dump", type=Path, nargs="+", required=True)
    parser.add_argument("--master", type=Path, required=True)
    parser.add_argument("--grid", type=Path, required=True)
    arguments = parser.parse_args()

    records = [record for dump in arguments.dump for record in raw_records(dump)]
    world, countries = read_world(arguments.dump, records, arguments.grid), read_countries(records)
    links = rows(LINKS)
    write("countries.csv", f"{COMPILED}.\n", ("code", "names"), [(c, "|".join(n)) for c, n in countries.items()])
    words = [(word,) for word in common_words(world, countries)]
    write("institution-words.csv", f"{COMPILED}.\n# A name made of these alone could be anywhere.\n", ("word",), words)

    add_own_names(world)
    apply_links(world, links)
    master = rows(arguments.master)
    codes = join_master(world, master, {link["name"] for link in links if not link["ror"]})
    add_college_names(world)
    unlinked = add_english_names(world, master)
    abroad = {latin_key(name) for each in world.values() if each.country not in ("JP", "") for name in each.all_names}
    abroad.discard("")
    japan = [each for _, each in sorted(world.items()) if each.country == "JP"]
    lines = [table_row(each, codes[each.ror], abroad, unlinked) for each in japan]
    write("institutions.csv", CREDIT, COLUMNS, lines)
    print(f"{len(lines)} institutions, {sum(map(bool, codes.values()))} with KAKEN codes")


if __name__ == "__main__":
    main()
