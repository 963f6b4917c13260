"""Award numbers in the form that their funders ask to be cited, and what marks an award as KAKENHI."""

import re
from unicodedata import normalize

_LABEL = re.compile(
    r"(?:(?:研究)?課題番号|科研費|(?:JSPS|MEXT)\b|KAKENHI(?:-[A-Z]+-)?|GRANT|NUMBERS?|NO\b|[#:.\s(])*", re.IGNORECASE
)
_FORMS = {
    "KAKENHI": re.compile(r"(?:JP)?([0-9]{2}(?:[0-9A-Z][0-9]{5}|[A-Z]{2}[0-9]{4}))"),
    "JST": re.compile(r"(?:JP)?(MJ[A-Z]{2}[0-9A-Z]{4})"),
    # AMED's own papers add the contract's branch and year: 21ab0123456h0002.
    "AMED": re.compile(r"(?:JP)?([0-9]{2}[A-Z]{2}[0-9]{7})(?:[A-Z][0-9]{4})?"),
}
_ONLY_KAKENHI = re.compile(r"(?:JP)?[0-9]{2}(?:[HJKF][0-9]{5}|K[KJF][0-9]{4})|JP[0-9]{8}")
_PROGRAMME = re.compile(
    # Other ministries put their subject before these words, and universities have grants that help to win one.
    r"(?:(?<![ぁ-龥])|(?<=振興会|科学省|文部省|文科省)|(?<=学振|文部|年度))(?:科学研究費|科研費)"
    r"(?!.{0,6}(?:獲得|申請|応募|採択|挑戦支援|チャレンジ|インセンティブ|連動))|学術研究助成基金"
    r"|KAKENHI|grants?.in.aid\sfor\sscientific\sresearch",
    re.IGNORECASE,
)
_MEXT_CATEGORIES = (
    "特定領域研究|重点領域研究|新学術領域|学術変革領域|特別研究促進費"
    "|priority areas|innovative areas|transformative research areas|for special purposes"
)
_MEXT_CATEGORY = re.compile(_MEXT_CATEGORIES, re.IGNORECASE)
_CATEGORY = re.compile(
    r"(?:基盤|若手|奨励|萌芽的?|挑戦的|特別推進|海外連携|国際先導)研究(?![者助奨支])"
    r"|(?:一般|総合|試験)研究\s*\([A-D]\)"
    r"|研究活動スタート支援|特別研究員奨励費|国際共同研究加速基金|研究成果公開促進費|学術創成研究費"
    rf"|grant.in.aid\sfor\s(?:jsps|young|early|challenging|research activity|specially)|{_MEXT_CATEGORIES}",
    re.IGNORECASE,
)
_FOR_ONE_PERSON = re.compile(r"(?:^|\s)(?:若手|奨励)研究\s?(?:[(（]|[ABS]?$)|研究活動スタート支援|特別研究員奨励費")
_JSPS_TOOK_OVER = "1999-04"
_HEISEI_0 = 1988


def _bare(number: str) -> str:
    text = normalize("NFKC", number)
    label = _LABEL.match(text)
    return re.sub(r"[\s)\-‐−]", "", text[label.end() if label else 0 :]).upper()


def cited_form(number: str, scheme: str) -> str | None:
    """`JP22K01234`, `JPMJCR20A1` or `JP21ab0123456`, if it has the shape of `KAKENHI`, `JST` or `AMED`."""
    found = _FORMS[scheme].fullmatch(_bare(number)) if scheme in _FORMS else None
    if not found:
        return None
    return "JP" + (found[1].lower() if scheme == "AMED" else found[1])


def scheme_of(number: str) -> str:
    """The scheme that a number's shape alone gives away, or `""`. Eight digits could be anyone's."""
    if _ONLY_KAKENHI.fullmatch(_bare(number)):
        return "KAKENHI"
    return next((scheme for scheme in ("JST", "AMED") if cited_form(number, scheme)), "")


def split_numbers(text: str) -> list[str]:
    """Numbers are taken out of a longer text only where each has a known shape: `基盤C 22K01234(代表)`."""
    parts = [part for part in re.split(r"[\s,、;/・():]+", normalize("NFKC", text)) if re.search("[0-9]", part)]
    return parts if parts and all(cited_form(part, "KAKENHI") or scheme_of(part) for part in parts) else [text]


def with_leading_zero(number: str, start: str) -> str:
    """A KAKENHI number of 1989-1997 starts with its Heisei year, whose 0 a spreadsheet drops."""
    is_cut = re.fullmatch("[1-9][0-9]{6}", number) and start[:4] == str(_HEISEI_0 + int(number[0]))
    return f"0{number}" if is_cut else number


def is_kakenhi_programme(text: str) -> bool:
    return _PROGRAMME.search(text) is not None


def is_kakenhi_category(text: str) -> bool:
    """Other funders borrow these names, so one counts only where no other funder is named."""
    return _CATEGORY.search(normalize("NFKC", text)) is not None


def is_for_one_person(category: str) -> bool:
    """Return whether a category of KAKENHI has no co-investigators."""
    return _FOR_ONE_PERSON.search(category) is not None


def kakenhi_funder(category: str, start: str) -> str:
    """`MEXT` or `JSPS`, for an award that names neither."""
    is_early = bool(start) and start < _JSPS_TOOK_OVER[: len(start)]
    return "MEXT" if is_early or _MEXT_CATEGORY.search(normalize("NFKC", category)) else "JSPS"


def starts_with_kakenhi(text: str) -> bool:
    return _PROGRAMME.match(text) is not None
