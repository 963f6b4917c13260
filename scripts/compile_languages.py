"""Compile mappings/languages.csv from the ISO 639 tables in pycountry (`pip install pycountry`)."""

import csv
from pathlib import Path

import pycountry

from jalcbridge.formats.jalc.vocabulary import LANGUAGE_CODES

TABLE = Path(__file__).resolve().parents[1] / "mappings" / "languages.csv"
MEMBERS_OF_MACROLANGUAGES = {"zh": ["cmn"], "ar": ["arb"], "fa": ["pes"], "ms": ["zsm"], "sw": ["swh"], "mn": ["khk"]}


def main() -> None:
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        file.write(
            "# The two-letter code that JaLC takes for each three-letter one. Facts from ISO 639, via pycountry.\n"
        )
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["iso639_1", "iso639_3", "name"])
        for code in sorted(LANGUAGE_CODES):
            if language := pycountry.languages.get(alpha_2=code):
                longer = [
                    language.alpha_3,
                    getattr(language, "bibliographic", ""),
                    *MEMBERS_OF_MACROLANGUAGES.get(code, []),
                ]
                table.writerow([code, " ".join(filter(None, longer)), language.name])


if __name__ == "__main__":
    main()
