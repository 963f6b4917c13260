"""The parts of a formula on one line. TeX, MathML and HTML all come to the same text."""

import re
from unicodedata import normalize

_SIGNS = "0123456789+-−–=()"
_RAISED = dict(zip(_SIGNS + "abcdefghijklmnoprstuvwxyz", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ", strict=True))
_LOWERED = dict(zip(_SIGNS + "aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))
_HIGH_ALREADY = {"∘": "°", "○": "°", "TM": "™", "∗": "*"} | {sign: sign for sign in "®©™°*†‡′″'"}
_ORDINALS = ("st", "nd", "rd", "th")
_OPEN, _CLOSE = "\ufdd1", "\ufdd2"
"""Not characters. They stand for brackets that are needed only if something touches them."""
_INNERMOST = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}")
_TERM = re.compile(r"[0-9]+(?:\.[0-9]+)?|[^\W\d_]")
_TOUCHING = f"(√^_/!{_OPEN}"


class NoPlainFormError(ValueError):
    """The notation can't be written on one line without changing what it means."""


def scripted(text: str, *, is_raised: bool) -> str:
    """Return a raised or lowered part in Unicode's characters for it, or else after a mark: `T_c`, `x^(1/2)`."""
    text = settled(text).strip()
    if is_raised and text in _ORDINALS:
        return text
    if is_raised and text in _HIGH_ALREADY:
        return _HIGH_ALREADY[text]
    forms, compact = _RAISED if is_raised else _LOWERED, text.replace(" ", "")
    if all(each in forms for each in compact) and not re.search("[a-z] ?[a-z]", text):  # Fonts set words unevenly.
        return "".join(forms[each] for each in compact)
    mark = "^" if is_raised else "_"
    is_simple = text.isalpha() or (text.isascii() and text.isalnum()) or text in "±∓∞⊥∥"
    return f"{mark}{_OPEN}{text}{_CLOSE}" if is_simple else f"{mark}({text})"


def fraction(above: str, below: str) -> str:
    return f"{_OPEN}{_term(above)}/{_term(below)}{_CLOSE}"


def root(text: str, degree: str = "") -> str:
    signs = {"": "√", "2": "√", "3": "∛", "4": "∜"}
    if degree not in signs:
        raise NoPlainFormError
    term = _term(text)
    return signs[degree] + (term if term[0] == "(" else f"{_OPEN}{term}{_CLOSE}")


def accented(letter: str, combining: str) -> str:
    """Return one letter under an accent. A bar over several has no plain form."""
    if len(letter) != 1 or not letter.isalpha():
        raise NoPlainFormError
    return normalize("NFC", letter.replace("ı", "i").replace("ȷ", "j") + combining)


def _term(text: str) -> str:
    text = settled(text).strip()
    return text if _TERM.fullmatch(text) else f"({text})"


def settled(text: str) -> str:
    """Return text that holds the results of this module's other functions, bracketed where it could be misread."""

    def bracketed(part: re.Match[str]) -> str:
        before, after = text[max(part.start() - 1, 0) : part.start()], text[part.end() : part.end() + 1]
        is_script = before in ("^", "_")
        is_touched = _is_word(after) or (after != "" and after in _TOUCHING and not is_script)
        if not is_script and "/" in part[1]:
            is_touched = is_touched or _is_word(before) or before in ("/", ")")
        return f"({part[1]})" if is_touched else part[1]

    found = int(_OPEN in text)
    while found:
        text, found = _INNERMOST.subn(bracketed, text)
    return text


def _is_word(character: str) -> bool:
    """Japanese text follows a formula with no space, and is no part of it."""
    return character.isalnum() and character < "\u3000"
