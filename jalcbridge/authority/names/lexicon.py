"""Which words are known as family names and as given names, and how names in kanji are read.

Japanese names come from the `japanese-personal-name-dataset` package, others from the tables in `mappings/`.
Each table is loaded when it is first needed.
"""

from collections import Counter, defaultdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jalcbridge.authority.names.keys import kanji_key, plain_sounds, romanised, sound_key, sounds_japanese
from jalcbridge.resources import mapping_rows

_FAMILY_ENDS = (
    "guti",
    "kuti",
    "kawa",
    "gawa",
    "mura",
    "yama",
    "zaki",
    "bayasi",
    "hasi",
    "basi",
    "sawa",
    "zawa",
    "numa",
)
"""The sounds of 口, 川, 村 and the like, which end many family names and next to no given ones."""
_SHARED_ENDS = ("sima", "zima", "hara", "wara", "tani")
"""Those of 島, 原 and 谷, which also end given names abroad, such as Nasima and Manohara."""
_SHORTEST_STEM = 3


def _dataset(name: str) -> bytes:
    """A table of the package, read directly: its own loader builds far more than is needed here."""
    package = find_spec("japanese_personal_name_dataset")
    assert package is not None and package.origin is not None
    return (Path(package.origin).parent / "dataset" / name).read_bytes()


def _given_rows() -> list[bytes]:
    """Kana, romaji, then every spelling. They stay in UTF-8, since few are ever looked at."""
    return [row for sex in ("man", "woman") for row in _dataset(f"first_name_{sex}_org.csv").splitlines()]


def _sounds(romaji: list[str]) -> list[str]:
    return plain_sounds("\n".join(romaji)).split("\n")


@cache
def _family_readings() -> dict[str, list[str]]:
    rows = [line.split(",") for line in _dataset("last_name_org.csv").decode().splitlines()]
    readings = defaultdict(list)
    for row, sound in zip(rows, _sounds([row[3] for row in rows]), strict=True):
        readings[kanji_key(row[0])].append(sound)
    for family in mapping_rows("family_names.csv"):
        readings[kanji_key(family["name"])].extend(map(sound_key, family["readings"].split()))
    return dict(readings)


@cache
def _family_sounds() -> frozenset[str]:
    return frozenset(sound for sounds in _family_readings().values() for sound in sounds)


@cache
def _continental_families() -> frozenset[str]:
    rows = mapping_rows("family_names.csv")
    return frozenset(kanji_key(row["name"]) for row in rows if row["origin"] == "continental")


@cache
def _given_spellings() -> dict[str, bytes]:
    """The ways to write each Japanese given name, between commas, by its sound."""
    rows = [row.split(b",", 2) for row in _given_rows()]
    # The table's own romaji drops a doubled vowel, which would make Kiichiro unknown.
    kana = b"\n".join([row[0] for row in rows]).decode().replace("を", "お")
    spellings: dict[str, bytes] = {}
    for row, sound in zip(rows, _sounds([romanised(kana)]), strict=True):
        spellings[sound] = spellings.get(sound, b",") + row[-1] + b","
    return spellings


@cache
def _long_given_names() -> frozenset[bytes]:
    return frozenset([name for name in b",".join(_given_rows()).split(b",") if len(name) > 8])


@cache
def _family_ends() -> tuple[Counter[str], Counter[str]]:
    """How many common Japanese family names start with each kanji, and how many end with it."""
    names = [name for name in _family_readings() if len(name) > 1 and name not in _continental_families()]
    return Counter(name[0] for name in names), Counter(name[-1] for name in names)


@cache
def _family_starts() -> frozenset[tuple[str, str]]:
    return frozenset((name[0], sound[:3]) for name, sounds in _family_readings().items() for sound in sounds)


@cache
def _foreign_given_names() -> frozenset[str]:
    return frozenset(sound_key(name) for row in mapping_rows("given_names.csv") for name in row["names"].split())


def family_readings(kanji: str) -> list[str]:
    """The sound keys of a family name in kanji. Empty if it is not a common one."""
    return _family_readings().get(kanji_key(kanji), [])


def starts_like(kanji: str, sound: str) -> bool:
    """Whether a common family name starts with the same kanji and the same sounds, as 北村 does for 北尾, Kitao."""
    return (kanji_key(kanji)[:1], sound[:3]) in _family_starts()


def is_kanji_family(key: str) -> bool:
    """Whether a kanji key is that of a common family name."""
    return key in _family_readings()


def is_continental_family(key: str) -> bool:
    """Whether a kanji key is that of a Chinese or Korean family name."""
    return key in _continental_families()


def families_starting(kanji: str) -> int:
    return _family_ends()[0][kanji]


def families_ending(kanji: str) -> int:
    return _family_ends()[1][kanji]


def is_long_given(kanji: str) -> bool:
    """Whether three or more characters are a known given name."""
    return kanji.encode() in _long_given_names()


def is_family(word: str) -> bool:
    """Whether a word in letters or kana is a common Japanese, Chinese or Korean family name."""
    return sound_key(word) in _family_sounds()


def ends_like_family(word: str) -> bool:
    """Whether a word in letters or kana is made as Japanese family names are, be it a common one or not."""
    key, ends = sound_key(word), _FAMILY_ENDS + _SHARED_ENDS
    if not (key.endswith(ends) and sounds_japanese(word)):
        return False
    stem = next(key.removesuffix(end) for end in ends if key.endswith(end))
    if len(stem) < _SHORTEST_STEM:
        return False
    return key.endswith(_FAMILY_ENDS) or any(stem + end in _family_sounds() for end in ends)


def is_foreign_given(word: str) -> bool:
    return sound_key(word.partition("-")[0]) in _foreign_given_names()


def is_given(word: str) -> bool:
    """Whether a word in letters or kana is a known given name."""
    return sound_key(word) in _given_spellings() or is_foreign_given(word)


def is_another_given(kanji: str, word: str) -> bool:
    """Whether a word is a known given name, no spelling of which starts or ends as these kanji do."""
    spellings, key = _given_spellings().get(sound_key(word), b""), kanji_key(kanji)
    return bool(spellings) and not any(end.encode() in spellings for end in (f",{key[:1]}", f"{key[-1:]},"))


def can_be_read(kanji: str, word: str) -> bool:
    """Whether a given name in kanji is known to be read as this word."""
    spellings = _given_spellings().get(sound_key(word), b"")
    return any(f",{form},".encode() in spellings for form in (kanji, kanji_key(kanji)))
