"""Comparison keys, under which the spellings of one name are equal: 髙橋 and 高橋, or Satoh, Satō and サトウ."""

import re
from functools import cache, lru_cache
from unicodedata import name as character_name
from unicodedata import normalize

from jalcbridge.resources import mapping_rows

_KANA_ONLY = re.compile(r"[ぁ-ゖァ-ヺー・=＝゠.\sA-Z-]+")
_ALREADY_A_KEY = re.compile("[ぁ-ゖァ-ヺ一-龥]+")
_NOT_A_LETTER = re.compile(r"[\W\d_]+")
_STROKED = str.maketrans({"ø": "o", "đ": "d", "ł": "l", "ı": "i", "æ": "ae", "œ": "oe"})
_KUNREI = (
    *(("shi", "si"), ("sh", "sy"), ("cch", "tch"), ("chi", "ti"), ("ch", "ty"), ("tsu", "tu"), ("fu", "hu")),
    *(("ji", "zi"), ("jy", "zy"), ("j", "zy"), ("di", "zi"), ("dzu", "zu"), ("du", "zu")),
    *(("mb", "nb"), ("mm", "nm"), ("mp", "np")),
)
_LENGTHENING_H = re.compile(r"oh(?![aiueoy])")
_DOUBLED = re.compile(r"[ou](?<=o[ou])[ou]*|u(?<=uu)u*|n(?<=nn)n*")
_SYLLABLES = re.compile(r"(?:(?:kk|ss|tt|pp|[kgsztdnhbpmr])?y?[aiueo]|w[ao]|n)+")
_SMALL_Y = re.compile(r"i_y")


def is_alphabetic(text: str) -> bool:
    """Whether a text has no kana, kanji or hangul."""
    return text.isascii() or (text[0] < "\u3000" and max(text) < "\u3000")


def is_kana(text: str) -> bool:
    """Whether a text is kana, with at most initials and the marks that part a foreign name."""
    return not text.isascii() and _KANA_ONLY.fullmatch(text) is not None


def is_phonetic(text: str) -> bool:
    return is_alphabetic(text) or is_kana(text)


def letters(text: str) -> str:
    """A name's letters alone, in lower case and with no accents."""
    if not text.isascii() and is_alphabetic(text):
        text = normalize("NFKD", text.casefold()).translate(_STROKED)
    return text.lower() if text.isalpha() else _NOT_A_LETTER.sub("", text).lower()


@cache
def _usual_forms() -> dict[int, str]:
    rows = mapping_rows("kanji_variants.csv")
    return {ord(variant): row["usual"] for row in rows for variant in row["variants"]}


@cache
def _variants() -> frozenset[str]:
    return frozenset(map(chr, _usual_forms()))


def usual_kanji(text: str) -> str:
    """Return a text with each kanji in its usual form."""
    return text.translate(_usual_forms())


def kanji_key(text: str) -> str:
    """A name's letters with each kanji in its usual form."""
    joined = text.replace(" ", "")
    if _ALREADY_A_KEY.fullmatch(joined) and _variants().isdisjoint(joined):
        return joined
    return usual_kanji(normalize("NFC", joined.lower() if joined.isalpha() else letters(joined)))


@cache
def _kana_sounds() -> dict[int, str]:
    """Unicode names each kana by its Kunrei spelling. A small one is marked with `_`."""
    sounds = {ord("ー"): ""}
    for code in (*range(ord("ぁ"), ord("ゖ") + 1), *range(ord("ァ"), ord("ヺ") + 1)):
        *kind, sound = character_name(chr(code)).lower().split()
        sounds[code] = "_" + sound if "small" in kind else sound
    return sounds


def romanised(kana: str) -> str:
    """Kana in Kunrei spelling."""
    spelt = _SMALL_Y.sub("y", kana.translate(_kana_sounds()))
    return re.sub(r"_tu(.?)", r"\1\1", spelt).replace("_", "")


def plain_sounds(romaji: str) -> str:
    """Lower-case romaji of any system in Kunrei spelling, with no long vowels."""
    for other, kunrei in _KUNREI:
        romaji = romaji.replace(other, kunrei)
    return _DOUBLED.sub("", _LENGTHENING_H.sub("o", romaji))


@lru_cache(maxsize=16_384)
def sound_key(word: str) -> str:
    """How a word in letters or kana sounds. One that can't be Japanese keeps its spelling."""
    if not is_alphabetic(word):
        return plain_sounds(romanised(letters(word)))
    spelt = letters(word)
    sounds = plain_sounds(spelt)
    return sounds if _SYLLABLES.fullmatch(sounds) and spelt not in ("fu", "shi", "chi", "ji", "di", "du") else spelt


def sounds_japanese(word: str) -> bool:
    return _SYLLABLES.fullmatch(sound_key(word)) is not None


def name_key(text: str) -> str:
    """The key of a whole name, its words in the order written."""
    if is_phonetic(text):
        return _DOUBLED.sub("", "".join(map(sound_key, text.split())))
    return kanji_key(text)
