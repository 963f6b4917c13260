"""Check that this checkout and another write the same XML, byte for byte, from the reference data.

    python benchmarks/same_xml.py OTHER_CHECKOUT [--shared FOLDER]

Each file is converted alone and all together, with the default types and with
`--types all --manuscripts --assume-public`. The exit status is 1 if any differs.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from hashlib import sha256
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]
PLACES = ("data/researchmap", "data/kaken", "cases")


def digests(shared):
    """Return the digest and record count of each run's XML, as the checkout on the path writes it."""
    import jalcbridge
    from jalcbridge.work import ALL_TYPES

    def run(inputs, settings):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "deposit.xml")
            try:
                with jalcbridge.convert(inputs, settings) as conversion:
                    count = conversion.write_xml(path)
            except jalcbridge.InputError:
                return None
            return [sha256(path.read_bytes() if count else b"").hexdigest(), count]

    files = sorted(path for place in PLACES for path in (shared / place).rglob("*.*") if path.suffix != ".md")
    base = {
        "prefix": "10.5555",
        "site_id": "SI/X",
        "url_template": "https://example.org/{suffix}",
        "publisher": "見本大学",
    }
    found = {}
    for mode, more in (("default", {}), ("all", {"types": ALL_TYPES, "manuscripts": True, "assume_public": True})):
        settings = jalcbridge.Settings(**base, **more)
        alone = {path: run([path], settings) for path in files}
        found |= {f"{mode} {path.relative_to(shared)}": result for path, result in alone.items()}
        found[f"{mode} together"] = run([path for path in files if alone[path]], settings)
    return found


def digests_of(checkout, shared):
    command = [sys.executable, __file__, "--digests", "--shared", str(shared), str(checkout)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return json.loads(subprocess.run(command, cwd=checkout, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("--shared", type=Path, default=HERE.parent / "shared")
    parser.add_argument("--digests", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    shared = arguments.shared.resolve()
    if arguments.digests:
        print(json.dumps(digests(shared)))
        return 0
    ours, theirs = digests_of(HERE, shared), digests_of(arguments.other.resolve(), shared)
    different = [name for name in ours if ours[name] != theirs[name]]
    records = sum(result[1] for result in ours.values() if result)
    print(*(f"differs: {name}" for name in different), sep="\n")
    print(f"{len(ours) - len(different)} of {len(ours)} runs give the same XML; {records:,} records were written")
    return 1 if different or not records else 0


if __name__ == "__main__":
    sys.exit(main())
