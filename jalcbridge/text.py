"""Text as sources hold it, made fit to publish: plain, on one line, and labelled with its real language."""

import re
from collections.abc import Callable
from html import unescape
from unicodedata import normalize
from urllib.parse import quote, urlsplit

from jalcbridge.model.work import Text
from jalcbridge.notation.formulas import scripted, settled
from jalcbridge.notation.garbling import mended
from jalcbridge.notation.mathml import without_mathml
from jalcbridge.notation.tex import has_tex, without_tex

_INVISIBLE = "\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\u200b\u202a-\u202e\u2060\ud800-\udfff\ufeff\ufffe\uffff"
_TERMINAL_CODE = re.compile(r"\x1b\[[0-9;?]{0,40}[A-Za-z]")
"""A colour or the like, in text that was copied from a terminal."""
_COMBINING = "\u0300-\u036f\u3099\u309a"
_FROM_PRINT = "\u2e80-\u2fd5\ufb00-\ufb06\uff61-\uff9f"
"""Radicals in place of kanji, ligatures and half-width kana, as text copied from a PDF has them."""
_MAY_BE_UNTIDY = re.compile(rf"[<&\\${{Â-Öâ-ï{_COMBINING}{_FROM_PRINT}]")
_MAY_HAVE_NOTATION = re.compile(r"[\\$<]")
_RADICALS = str.maketrans("⺠⻁⻄⻑⻘⻝⻣⻤⻨⻩⻫⻭⻯⻲⺟", "民虎西長青食骨鬼麦黄斉歯竜亀母")
"""Those that stand for a whole kanji, but that Unicode does not map to it."""
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
_TAG = re.compile(r"""<(/?)([A-Za-z][\w:-]{0,30})((?:\s+[\w:-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+))*)\s*(/?)>""")
_BLOCKS = frozenset({"br", "p", "div", "li", "ul", "ol", "title", "sec", "h1", "h2", "h3", "h4"})
_INLINE = frozenset(
    {"a", "b", "i", "u", "em", "strong", "span", "font", "small", "big", "tt", "code", "cite", "ruby", "rb", "it"}
    | {"italic", "bold", "underline", "sc", "scp", "ovl", "roman", "inline-formula", "tex-math"}
    | {"math", "mi", "mn", "mo", "mrow", "msub", "msup", "msubsup", "mtext"}
)
_SCRIPTS = ("sub", "sup", "inf")
_SCRIPT = re.compile(r"<(?:\w+:)?(sup|sub|inf)>([^<>]{0,200})</(?:\w+:)?\1>", re.IGNORECASE)
_SPACE_BEFORE_LOWERED = re.compile(r"(?<=[A-Za-z)]) (?=<(?:inf|sub)>[^<>]{1,20}</(?:inf|sub)>(?![A-Za-z]))")
_CATALOGUE_SCRIPT = re.compile(r"([_^])<([+\-−]?[0-9]{1,8}[+\-−]?|[+\-−]|[A-Za-z]{1,12})>")
"""KAKEN and CiNii write `Ca^<2+>` and `C_<60>`."""
_MATHML_LAYOUT = re.compile(r"<(?:\w+:)?m(?:frac|sqrt|root|su[bp]|over|under|table|multiscripts|enclose)")
_TEX_BESIDE_MATHML = re.compile(r"<(?:\w+:)?tex-math\b[^<>]*>[^<>]*</(?:\w+:)?tex-math>(?=\s*<(?:\w+:)?math\b)")
_NOT_READ = re.compile(r"<!--[^<>]*-->|<(r[pt])>[^<>]*</\1>", re.IGNORECASE)
"""A comment, or a ruby's reading."""
_PARAGRAPH_END = re.compile(
    r"(?i)(?:<|&lt;)(?:br ?/?|/(?:jats:)?(?:p|div|li|sec|title))(?:>|&gt;)"
    r"|\n[ \t\r]{0,9}\n|[.!?:。．！？：」』】][ \t\r]{0,9}\n|\n(?=[\u3000・●■◆【①-⑳]|[(（]?[0-9０-９]{1,2}[.)）．]\D)"
)
_BREAK = "\ufdd0"
"""Not a character, so it can mark a place while the text is tidied."""
_NOT_WORD = re.compile(r"[\W_]+")


def plain(text: str) -> str:
    """Return one line with no markup, TeX, entity or control character. A `<`, `&` or `$` that is text stays."""
    if text.isprintable() and "  " not in text and not _MAY_BE_UNTIDY.search(text):
        return text.strip()
    for _ in range(3):  # Sources escape what is already escaped.
        text = _ENTITY.sub(_character, text)
    if not text.isascii():
        text = re.sub(f"[{_FROM_PRINT}]+", _ordinary, mended(text))
    if "<" in text:
        text = _without_tags(text)
    if "\\" in text or "$" in text or "{" in text:
        text = without_tex(text)
    text = re.sub(f"[{_INVISIBLE}]", "", _TERMINAL_CODE.sub("", text))
    # NFC on the whole would also replace the old kanji forms that people keep in their names.
    text = re.sub(f".[{_COMBINING}]+", lambda letter: normalize("NFC", letter[0]), text)
    return re.sub(r"\s{2,}|[^\S\u3000]", " ", text).strip()


def paragraphs(text: str) -> str:
    """Return `plain` text with one paragraph a line. A line that is merely wrapped in mid-sentence is joined."""
    lines = plain(_PARAGRAPH_END.sub(rf"\g<0>{_BREAK}", text.replace(_BREAK, ""))).split(_BREAK)
    return "\n".join(filter(None, map(str.strip, lines)))


def _ordinary(run: re.Match[str]) -> str:
    return normalize("NFKC", run[0].translate(_RADICALS))


def _character(entity: re.Match[str]) -> str:
    character = unescape(entity[0])
    return character if len(character) <= 2 else entity[0]  # `unescape` would read "&notes;" as "¬es;".


def _scripted(script: re.Match[str]) -> str:
    return scripted(script[2], is_raised=script[1].lower() in ("^", "sup"))


def has_notation(text: str) -> bool:
    """Return whether `plain` text still holds TeX, MathML or a catalogue's marks, which then have no plain form."""
    if not _MAY_HAVE_NOTATION.search(text):
        return False
    return has_tex(text) or bool(_MATHML_LAYOUT.search(text) or re.search(r"[_^]<[^<>]{1,40}>", text))


def _without_tags(text: str) -> str:
    """Raised and lowered parts stay so, since 10³ is not 103. `<a>` with no end tag is a crystal direction: text."""
    if "<![CDATA[" in text:
        text = text.replace("<![CDATA[", "").replace("]]>", "")
    if "math" in text:
        text = without_mathml(_TEX_BESIDE_MATHML.sub("", text))
    text = _CATALOGUE_SCRIPT.sub(_scripted, _SPACE_BEFORE_LOWERED.sub("", _NOT_READ.sub("", text)))
    keeps_mathml = _MATHML_LAYOUT.search(text) is not None
    closed = {tag[2].lower() for tag in _TAG.finditer(text) if tag[1] or tag[3] or tag[4]}

    def replacement(tag: re.Match[str]) -> str:
        name = tag[2].lower()
        prefix, _, local = name.rpartition(":")
        if local in _SCRIPTS or (keeps_mathml and (prefix == "mml" or local.startswith("m"))):
            return tag[0]
        if len(name) == 1 and name not in closed and name != "i":
            return tag[0]
        if local in _BLOCKS and (name in closed or local == "br"):
            return " "
        return "" if local in _INLINE or prefix in ("mml", "jats") else tag[0]

    text = _TAG.sub(replacement, text)
    for _ in range(3):  # A script may have scripts of its own.
        text = _SCRIPT.sub(_scripted, text)
    return settled(_TAG.sub(lambda tag: "" if tag[2].lower().rpartition(":")[2] in _SCRIPTS else tag[0], text))


def fold(text: str) -> str:
    """A key for comparing: width, case, accents, spaces and punctuation make no difference."""
    if not text.isascii():
        text = normalize("NFKC", text)
        if re.search("[\xc0-\u024f\u1e00-\u1eff]", text):
            text = normalize("NFC", re.sub("[\u0300-\u036f]", "", normalize("NFD", text)))
    return text.casefold() if text.isalnum() else _NOT_WORD.sub("", text).casefold()


_HIRAGANA = re.compile("[ぁ-ゖ]")
_KATAKANA = re.compile("[ァ-ヺｦ-ﾝ]")
_CJK = re.compile("[ぁ-ゖァ-ヺｦ-ﾝ々\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003134f]")
_HANGUL = re.compile("[가-힣]")
_SIMPLIFIED = re.compile("[们这为对发关论术应动现实说时间问题经济东业产报语汉华进过电开习战环统计设评价构变历从]")
_LATIN_WORD = re.compile("[a-zà-öø-ɏ]+")
_OTHER_SCRIPTS = (("th", "[ก-๛]"), ("ru", "[ыэ]"), ("uk", "[їє]"), ("", "[\u0400-\u1cff]{3}"))
_FUNCTION_WORDS = {
    language: frozenset(words.split())
    for language, words in {
        "en": "the of and for with on to by from at is its using between as an",
        "de": "der die das und des den dem im von zur zum über für eine einer ein bei als aus",
        "fr": "le les des du et dans une sur pour au aux chez de la l d",
        "es": "el los las del y una para sobre por de la en",
        "it": "il della delle dei degli nel nella di e la del",
    }.items()
}


def language_of(text: str, slot: str = "") -> str:
    """The ISO 639-1 code of the language that `text` is in, or `""` if that can't be told. `slot` is what it claims."""
    if not text.isascii():
        if _HIRAGANA.search(text) and slot != "en":
            return "ja"
        if _HANGUL.search(text):
            return "ko"
        if characters := len(_CJK.findall(text)):
            words = _LATIN_WORD.findall(text.lower())
            if len(words) <= characters or _FUNCTION_WORDS["en"].isdisjoint(words):
                kana = _HIRAGANA.search(text) or _KATAKANA.search(text)
                return "zh" if not kana and (slot == "zh" or (characters > 5 and _SIMPLIFIED.search(text))) else "ja"
        for language, letters in _OTHER_SCRIPTS:
            if re.search(letters, text):
                return language or ("" if slot in ("ja", "en") else slot)
        text = normalize("NFKC", text)
    return _latin_language(_LATIN_WORD.findall(text.lower()), slot)


def _latin_language(words: list[str], slot: str) -> str:
    if not words or slot not in ("", "ja", "en", "zh", "ko", "ja-Kana"):
        return slot
    if len(words) < 4 or not _FUNCTION_WORDS["en"].isdisjoint(words):
        return "en"
    counts = sorted((len(common.intersection(words)), language) for language, common in _FUNCTION_WORDS.items())
    (second, _), (first, language) = counts[-2:]
    return language if first >= 2 and first > second else "en"


def labelled(text: Text, tidy: Callable[[str], str] = plain) -> Text:
    """Plain, and keyed by the real language. Of two in one language, the one in that language's slot stands."""
    result: Text = {}
    for slot, written in text.items():
        if value := tidy(written):
            language = language_of(value, slot)
            if language == slot or language not in result:
                result[language] = value
    return result


def web_url(text: str) -> str | None:
    """An `http(s)` address in ASCII, or `None` for anything else. One that holds a login is refused too."""
    text = text.strip()
    if text[:1] in "ｈＨ":
        text = normalize("NFKC", text)
    if re.search(f"[\t\r\n{_INVISIBLE}]|\\shttps?:", text):
        return None
    try:
        parts = urlsplit(text)
        host = parts.netloc if parts.netloc.isascii() else parts.netloc.encode("idna").decode()
    except ValueError:
        return None
    if parts.scheme not in ("http", "https") or not re.fullmatch(r"(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::[0-9]+)?", host):
        return None
    rest = re.sub("%(?![0-9a-fA-F]{2})", "%25", text[len(parts.scheme) + 3 + len(parts.netloc) :])
    return f"{parts.scheme}://{host}{quote(rest, safe=_URL_PUNCTUATION)}"


_URL_PUNCTUATION = "%/:?#[]@!$&'()*+,;="
