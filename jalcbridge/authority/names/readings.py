"""Whether a name in letters or kana is the reading of a name in kanji."""

from enum import IntEnum

from jalcbridge.authority.names.keys import is_kana, letters, name_key, sounds_japanese
from jalcbridge.authority.names.latin import is_initials, words_of
from jalcbridge.authority.names.lexicon import can_be_read, family_readings, is_another_given, is_family, starts_like
from jalcbridge.authority.names.mention import Mention
from jalcbridge.model.work import Name

_UNVOICED = str.maketrans("gzdtbp", "kssshh")


class Agreement(IntEnum):
    CONFLICT = -1
    UNKNOWN = 0
    HINT = 1
    """The family name is a rare one, and its first kanji can be read so."""
    ONE = 2
    """The family name or the given name is read so, and nothing speaks against the other."""
    BOTH = 3


def _unvoiced(sound: str) -> str:
    """中島 is Nakashima as well as Nakajima, and the zu of Ishizuka is a voiced tsu."""
    return sound[:1] + sound[1:].translate(_UNVOICED)


def _agreement(kanji: Name, spoken: Name) -> Agreement:
    readings = family_readings(kanji.family)
    family = _unvoiced(name_key(spoken.family)) in map(_unvoiced, readings)
    if is_kana(kanji.given):
        given = name_key(kanji.given) == name_key(spoken.given)
    else:
        given = can_be_read(kanji.given, letters(spoken.given))
    if family and given:
        return Agreement.BOTH
    if family:
        is_relative = len(spoken.given) > 3 and is_another_given(kanji.given, spoken.given)
        return Agreement.CONFLICT if is_relative else Agreement.ONE
    if readings and (not given or is_family(spoken.family)):
        return Agreement.CONFLICT
    if given:
        return Agreement.ONE
    if starts_like(kanji.family, name_key(spoken.family)):
        return Agreement.HINT
    words = (word for word in words_of(f"{spoken.family} {spoken.given}") if not is_initials(word))
    return Agreement.UNKNOWN if all(map(sounds_japanese, words)) else Agreement.CONFLICT


def reading_of(kanji: Name, spoken: Mention) -> tuple[Agreement, Name]:
    """How well the two agree, and the spoken name divided as the kanji show it to be."""
    if not kanji.family:
        return Agreement.UNKNOWN, spoken.name
    divisions = [spoken.name] if spoken.name.family else []
    words = words_of(spoken.text)
    if len(words) == 2 and (spoken.order or not divisions):
        divisions += [Name(*words), Name(*reversed(words))]
    agreed = [(_agreement(kanji, division), division) for division in divisions]
    best, division = max(agreed, key=lambda pair: pair[0], default=(Agreement.UNKNOWN, spoken.name))
    return best, division if best > Agreement.HINT else spoken.name


def agreement(kanji: Name, spoken: Mention) -> Agreement:
    return reading_of(kanji, spoken)[0]
