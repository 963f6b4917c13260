"""Write the fixture of the store's format 2, from the placeholder installation in tests/released.

    python scripts/write_format_2.py tests/store/format-2

It upgrades that installation and then uses the catalogue. Never write the fixture again once the format is released.
"""

import json
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.released import RELEASED, Jalc
from support.stores import STORE, contents, export
from write_released import talk

import jalcbridge


def live():
    """Leave records that are public, replaced, private, vanished and joined, and a change that is yet to be sent."""
    records = [json.loads(line) for line in (RELEASED / "export.jsonl").read_text("utf-8").splitlines()]
    settings, jalc = jalcbridge.load_settings(), Jalc(2027)
    with jalc.sandbox:
        jalc.deposit([export("whole.jsonl", [*records, talk("330", "後に消える架空の断層の発表")], 1)], complete=True)
        later = [*records, talk("331", "架空の火山灰の分布"), talk("332", "後に伏せる架空の潮の発表")]
        jalc.deposit([export("later.jsonl", later, 2)], complete=True)
    edits = [talk("331", "架空の火山灰の分布と年代"), talk("332", "後に伏せる架空の潮の発表", display="closed")]
    jalcbridge.add(export("edits.jsonl", edits, 3), settings)


if __name__ == "__main__":
    os.environ["JALCBRIDGE_LANG"] = "en"
    home, target = Path.cwd(), Path(sys.argv[1]).resolve()
    target.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        os.chdir(shutil.copytree(RELEASED / "installation", Path(folder, "installation")))
        live()
        for name in (STORE, "jalcbridge.toml", "later.jsonl"):
            shutil.copyfile(name, target / name)
        told = json.dumps(contents(), ensure_ascii=False, indent=1)
        (target / "contents.json").write_text(f"{told}\n", "utf-8", newline="\n")
        os.chdir(home)
