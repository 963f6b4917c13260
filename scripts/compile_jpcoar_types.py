"""Compile mappings/jpcoar-types.csv from JPCOAR's tables of resource types.

python scripts/compile_jpcoar_types.py FOLDER

FOLDER holds 2.0/resource-types.csv and 2.1/resource-types.csv, from the documents of github.com/JPCOAR/schema.
"""

import csv
import re
import sys
from pathlib import Path

TARGET = Path(__file__).resolve().parents[1] / "mappings" / "jpcoar-types.csv"
HEAD = "# JPCOAR's resource types, with COAR's code and the version that has them first. Facts from JPCOAR's tables.\n"


def main(folder: str) -> None:
    types: dict[str, tuple[str, str]] = {}
    for version in ("2.0", "2.1"):
        with Path(folder, version, "resource-types.csv").open(encoding="utf-8-sig", newline="") as file:
            for row in csv.reader(file):
                if len(row) > 3 and (code := re.search(r"resource_type/([\w-]+)", row[3])):
                    types.setdefault(row[1].strip(), (code[1], version))
    rows = "".join(f"{name},{code},{version}\n" for name, (code, version) in types.items())
    TARGET.write_text(f"{HEAD}type,code,since\n{rows}", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
