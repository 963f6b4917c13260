"""Split what a source gives as a list of creators into one string a creator."""

import re
from collections.abc import Callable, Iterable

from jalcbridge.authority.names.groups import JAPANESE_LEGAL_FORM, LEGAL_FORM, is_employer, is_group
from jalcbridge.authority.names.kanji import common_family_length
from jalcbridge.authority.names.keys import is_alphabetic, is_kana, is_phonetic, kanji_key, sounds_japanese
from jalcbridge.authority.names.latin import SUFFIX, family_likeness, is_initials, is_particle, without_suffix, words_of
from jalcbridge.authority.names.lexicon import is_family, is_given, is_kanji_family
from jalcbridge.authority.names.runs import latin_score, names_in_run, wholeness
from jalcbridge.authority.names.tidy import NOBODY, has_extras, tidy_list, tidy_name

_SEPARATOR = re.compile(
    r"((?: ?(?:[,;、。/|・]|(?<=[一-龥])[+×](?=[一-龥])|(?<![A-Z])&|&(?![A-Z]\b)|"
    r"\b(?:and|AND|with|on behalf of|for(?= the ))\b|および|及び|ならびに|並びに) ?)+)"
)
_PLAIN_LATIN = re.compile(r"[A-Z][a-z]{2,} [A-Z][a-z]{2,}")
_DEGREE = re.compile(r"M\.?[DSA]\.?|RN|DDS|DVM")
"""Also initials, unless the name before it is whole."""
_SUFFIX_INSIDE = re.compile(
    r"(?:^|(?<=; )|(?<=;)|(?<= and ))((?:[a-z]{2,3} )*[^\W\d_][\w'-]+),? "
    r"(Jr\.?|Sr\.?|III|II(?=, [^,;]+$)), ([^,;]+?)(?=$|[,;]| and )"
)
"""BibTeX's order: `Sample, III, Henry F.`"""
_RUN_TOGETHER = re.compile(r"\b[A-Z][a-z]{3,}(?=[A-Z][a-z]{2})")
_SCRIPT_CHANGE = re.compile(r"(?<=[a-z]{2})(?=[^\x00-\u024f\u1e00-\u1eff])")


def split_names(text: str) -> tuple[list[str], bool]:
    """The creators in one string, and whether it says that there are more. An inverted name keeps its comma."""
    if text.lower() in NOBODY:
        return [], False
    if _is_one_plain_name(text):
        return [text.replace("\u3000", " ")], False
    text, has_more = tidy_list(text)
    text = _SUFFIX_INSIDE.sub(r"\1, \3, \2", text)
    parts = ["", *_SEPARATOR.split(text)]
    pieces: list[tuple[str, str]] = []
    for separator, raw in zip(parts[::2], parts[1::2], strict=True):
        piece, ends_in_others = tidy_name(raw)
        has_more |= ends_in_others
        if piece:
            pieces.append((separator, piece))
    for join in (_join_group, _join_dotted, _join_inverted):
        pieces = _joined(pieces, join)
    return [name for _, piece in pieces for name in _names_in(piece)], has_more


def _is_one_plain_name(text: str) -> bool:
    """Most entries are, and need none of the work of splitting."""
    if text.isascii():
        return _PLAIN_LATIN.fullmatch(text) is not None and not has_extras(text)
    family, _, given = text.replace("\u3000", " ").partition(" ")
    is_short = len(family) < 3 and len(given) < 4 if given else len(text) < 6
    return (
        is_short
        and (family + given).isalpha()
        and min(family + given) >= "々"
        and max(text) < "가"
        and not has_extras(text)
    )


def _joined(pieces: Iterable[tuple[str, str]], join: Callable[[str, str, str], str]) -> list[tuple[str, str]]:
    """The pieces with each two that `join` makes one put together."""
    joined: list[tuple[str, str]] = []
    for separator, piece in pieces:
        if joined and len(joined[-1][1]) < 300 and (both := join(joined[-1][1], separator, piece)):
            joined[-1] = (joined[-1][0], both)
        else:
            joined.append((separator, piece))
    return joined


def _names_in(piece: str) -> list[str]:
    if "," in piece:
        return [piece]
    if is_group(piece):
        return _people_beside_group(piece)
    if "と" in piece and all(map(_is_surely_one_name, sides := piece.split("と"))):
        return [side.strip() for side in sides]
    if not is_alphabetic(piece):
        return names_in_run(_SCRIPT_CHANGE.sub(" ", piece))
    bare, suffix = without_suffix(piece)
    if suffix:
        *others, name = _names_in(bare)
        return [*others, f"{name} {suffix}"]
    name, _, last = piece.rpartition(" ")
    if _DEGREE.fullmatch(last) and latin_score(words_of(name)) >= 3:
        piece = name
    return names_in_run(_RUN_TOGETHER.sub(lambda word: word[0] + " " * is_given(word[0]), piece))


def _is_surely_one_name(text: str) -> bool:
    """と joins names, and also stands in them: 山田さと子."""
    key = kanji_key(text)
    return common_family_length(key) > 1 and 2 < len(key) < 7 and not is_kana(key[-1])


def _people_beside_group(piece: str) -> list[str]:
    """`山田太郎 見本研究会` is two creators. `見本大学 山田太郎` and `株式会社 山田貴金属` are one each."""
    words = piece.split()
    if is_alphabetic(piece) or any(map(JAPANESE_LEGAL_FORM.fullmatch, words)):
        return [piece]
    places = [place for place, word in enumerate(words) if is_group(word)] or [0, len(words) - 1]
    before, after = " ".join(words[: places[0]]), " ".join(words[places[-1] + 1 :])
    if not all(_looks_personal(side) for side in (before, after) if side):
        return [piece]
    group = " ".join(words[places[0] : places[-1] + 1])
    groups = [] if (before or after) and is_employer(group) else [group]
    return [*(names_in_run(before) if before else ()), *groups, *(names_in_run(after) if after else ())]


def _looks_personal(piece: str) -> bool:
    if is_group(piece):
        return False
    words = words_of(piece)
    if is_alphabetic(piece):
        return any(map(is_initials, words)) or latin_score(words) >= 1 or is_family(words[0])
    return wholeness(words[0]) > 1 or (len(words) > 1 and is_kanji_family(kanji_key(words[0])))


def _join_group(left: str, separator: str, right: str) -> str:
    """A separator may be part of a group's name: `Sample Co., Ltd.`, `Ministry of Health, Labour and Welfare`."""
    mark = separator.strip()
    if LEGAL_FORM.fullmatch(right) and (len(right) > 2 or is_group(left)):
        return left + separator + right
    if mark == "for" and is_group(left):
        return f"{left} for the {right}"
    if mark not in (",", "and", ", and", "&", "・", "/", "および", "及び") or not (is_group(left) or is_group(right)):
        return ""
    other = right if is_group(left) else left
    is_part = not is_group(other) and not _looks_personal(other) and is_alphabetic(left) == is_alphabetic(right)
    if mark == "," and (other is left or " of " not in left):
        return ""
    return left + separator + right if is_part else ""


def _join_dotted(left: str, separator: str, right: str) -> str:
    """`ジョン・スミス` is one person, and `山田太郎・鈴木花子` two."""
    if separator.strip() != "・" or is_group(left) or is_group(right):
        return ""
    sides = (left.rpartition("・")[2], right)
    if all(map(is_kana, sides)) and not all(" " in side for side in sides):
        return f"{left}・{right}"
    is_foreign = [is_phonetic(side) and len(words_of(side)) == 1 for side in sides]
    if any(is_foreign) and all(" " not in side and (is_phonetic(side) or wholeness(side) < 2) for side in sides):
        return f"{left}・{right}"
    return f"{left} {right}" if _are_family_and_given(left, right) else ""


def _are_family_and_given(left: str, right: str) -> bool:
    """Whether two texts in Japanese script are the halves of one name."""
    if not is_kanji_family(kanji_key(left)) or is_alphabetic(right) or " " in left + right:
        return False
    return not is_kanji_family(kanji_key(right)) and wholeness(right) < 2


def _join_inverted(left: str, separator: str, right: str) -> str:
    """`Yamada, T.`, `Smith, John` and `山田, 太郎` are one person each."""
    mark = separator.strip()
    if mark == ";" and "," not in left and is_alphabetic(left + right) and all(map(is_initials, words_of(right))):
        mark = ","  # Initials are nobody by themselves.
    if mark != "," or is_group(left) or is_group(right):
        return ""
    if SUFFIX.fullmatch(right) and is_alphabetic(left):
        return f"{left}, {right}" if "," in left else f"{left} {right}"
    if _DEGREE.fullmatch(right) and ("," in left or latin_score(words_of(left)) >= 1):
        return left
    if "," in left:
        return ""
    if is_alphabetic(left) and is_alphabetic(right):
        return _join_inverted_words(left, right)
    if is_kana(left) and is_kana(right):
        is_one = len(words_of(left)) == 1 and is_given(words_of(right)[0]) and len(words_of(right)) == 1
    else:
        is_short = max(len(left), len(right)) < 3 and not is_kanji_family(kanji_key(right)) and not wholeness(left)
        is_one = _are_family_and_given(left, right) or (is_short and not is_alphabetic(right))
    return f"{left}, {right}" if is_one else ""


def _join_inverted_words(left: str, right: str) -> str:
    before, after = words_of(left), words_of(right)
    if all(map(is_initials, before)):
        return "" if any(map(is_initials, after[:1])) else f"{left} {right}"
    if any(map(is_initials, before)):
        return ""
    family = [word for word in before if not is_particle(word)] or before
    if all(map(is_initials, after)):
        is_one = len(family) <= 3
    elif len(family) == 1 and len(after) == 1:
        is_one = not all(
            family_likeness(word) > 0 and len(word) > 2 and sounds_japanese(word) for word in (*family, right)
        )
    elif len(family) == 1:
        is_one = family_likeness(after[0]) <= 0 and (is_initials(after[-1]) or _are_given_names(after))
    else:
        is_one = len(after) == 1 and len(family) == 2 and not is_given(family[0]) and family_likeness(right) < 0
    return f"{left.rstrip('.')}, {right}" if is_one else ""


def _are_given_names(words: list[str]) -> bool:
    return (not is_initials(words[0]) and family_likeness(words[-1]) <= 0) or is_given(words[-1])


def rejoined(names: list[str]) -> list[str]:
    """A list in which a name that was cut into two entries, `Taro` and `Yamada`, is whole again."""
    return [name for _, name in _joined((("", name) for name in names), _join_halves)]


def _join_halves(left: str, _: str, right: str) -> str:
    if " " in left or "," in left or is_group(left) or is_group(right):
        return ""
    if not (is_alphabetic(left) and is_alphabetic(right)):
        return f"{left} {right}" if _are_family_and_given(left, right) else ""
    if all(map(is_initials, right.split())):
        return "" if is_initials(left) else f"{left} {right}"
    is_one = " " not in right and (is_initials(left) or (family_likeness(left) < 0) != (family_likeness(right) < 0))
    return f"{left} {right}" if is_one else ""
