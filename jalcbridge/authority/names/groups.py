"""Tell a group, company or institution from a person."""

import re

from jalcbridge.authority.names.keys import is_alphabetic, is_kana, kanji_key
from jalcbridge.authority.names.lexicon import families_ending, is_kanji_family
from jalcbridge.authority.organisations.table import built_in

JAPANESE_LEGAL_FORM = re.compile(r"(?:株式|有限|合同|合資|合名)会社|\S{0,10}法人|\([株有財社独同]\)|[㈱㈲㈶㈳]")
LEGAL_FORM = re.compile(r"(?:(?:Co|Ltd|Inc|Corp|LLC|GmbH|PLC|Limited|K\.K)\b[., ]*)+", re.IGNORECASE)
_JAPANESE = re.compile(
    r"会社|法人|\([株有財社独同]\)|[㈱㈲㈶㈳]|"
    "大学|学校|高校|高専|学園|学院|学部|学会|協会|研究|委員|機構|財団|病院|組合|連合|連盟|会議|編集部|事務|本部$|支部|"
    "図書館|博物館|美術館|資料館|出版|書店|書房|新聞|放送|工業|産業|製作|製薬|電機|電気|電力|化学|建設|自動車|銀行|"
    "重工|製鉄|製鋼|商事|物産|電信|電工|化成|鉄道|航空|食品|薬品|保険|証券|不動産|精機|総研|技研|[一-龥]ガス$|"
    "データ|ホールディングス|テクノロジ|"
    "調査|実行|有志|一同|劇団|楽団|工房|グループ|チーム|センター|プロジェクト|コンソーシアム|ネットワーク|フォーラム|"
    "ワーキング|コラボレーション|ラボ$|ゼミ|クラブ|スタジオ|クリニック|システム|テレビ|ラジオ|カンパニー|"
    "(?:環境|総務|法務|外務|財務|防衛|文部|厚生)省|^(?:東京都|北海道)|の会$"
)
_ENGLISH = re.compile(
    r"\b(?:group|team|consorti(?:um|a)|collaborat(?:ion|ive|ors)|committee|society|association|council|project|"
    r"universit\w+|univ|institut\w*|college|school|academy|laborator\w+|labs?|cent(?:er|re)|department|ministry|"
    r"agency|foundation|hospital|museum|library|organi[sz]ation|network|initiative|investigators|study|task force|"
    r"commission|federation|alliance|bureau|office|board|company|corporation|corp|inc|ltd|llc|gmbh|industries|"
    r"research|program(?:me)?|survey|studio|systems|technologies|editors|members|contributors)\b|\sCo\.$",
    re.IGNORECASE,
)
_EMPLOYER = re.compile("大学|学部|研究科|研究所|学校|高校|高専|病院|機構|会社|[(][株有][)]|[㈱㈲]")
_TRADES = "組屋堂園"
_WRITES_ITSELF = re.compile("(?:[会班団館]|グループ|チーム|プロジェクト|編集部|研究室|ゼミ|有志|一同)$")


def is_employer(group: str) -> bool:
    """Whether a group that stands beside a person's name only says where they work."""
    return bool(_EMPLOYER.search(group)) and not _WRITES_ITSELF.search(group)


def is_group(text: str) -> bool:
    if is_alphabetic(text):
        return _ENGLISH.search(text) is not None
    return bool(_JAPANESE.search(text)) or _ends_like_a_body(text)


def is_listed_body(text: str) -> bool:
    """Whether a whole creator is an institution in the built-in table, such as 富士通, and reads as no person.

    Many companies bear a family name (岡部), a foreign one in kana (ダルトン), or their founder's (佐藤秀).
    """
    if " " in text or text.isascii() or not (rors := [ror for _, ror in built_in().named([text])]):
        return False
    key = kanji_key(text)
    if is_kana(text) or is_kanji_family(key) or (is_kanji_family(key[:-1]) and len(key) > 2 and key[-1] not in _TRADES):
        return False
    if len(key) > 2 or not families_ending(key[-1]):
        return True
    # These two characters may be a rare family name, so only a body that is large enough to fund research counts.
    return any(body.fundref for body in map(built_in().get, rors) if body)


def _ends_like_a_body(text: str) -> bool:
    """Some endings also end names (阿部, 田所, 健市), and count only where a name would be too long or too short."""
    last = text.rpartition(" ")[2]
    if len(last) < 3:
        return False
    if last[-1] in "庁県府社会" or (last[-1] in "団班課局隊係" and len(last) > 3):
        return not is_kanji_family(kanji_key(last))
    if last[-1] in "部所室館院省科":
        return len(last) >= 5
    return last[-1] in "市町区" and (len(text) == 3 or "県" in text) and not is_kanji_family(kanji_key(text))
