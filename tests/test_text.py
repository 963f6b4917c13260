import pytest
from hypothesis import given
from hypothesis import strategies as st

from jalcbridge.formats.jalc.model import Title
from jalcbridge.text import fold, labelled, language_of, plain, web_url


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("H<inf>2</inf>O &amp; <i>B. sample</i> at x < 7 and y > 30", "H₂O & B. sample at x < 7 and y > 30"),
        ("10<sup>3</sup> cells, Ca<SUP>2+</SUP>, the 5<sup>th</sup>", "10³ cells, Ca²⁺, the 5th"),
        ("Ca^<2+> in C_<60>, the 2^<nd> V_<max>", "Ca²⁺ in C₆₀, the 2nd V_max"),
        ("2^<n>, 10^<-3.5>, a_b, x^<y and z>0", "2ⁿ, 10^<-3.5>, a_b, x^<y and z>0"),
        ("<!-- note --><![CDATA[<ruby>見本<rp>(</rp><rt>みほん</rt><rp>)</rp></ruby>]]>", "見本"),
        ("&amp;lt;i&amp;gt;twice&amp;lt;/i&amp;gt; escaped", "twice escaped"),
        ("<a> and <c+a> slip, a<b and c>d", "<a> and <c+a> slip, a<b and c>d"),
        ("題目(<特集>見本)", "題目(<特集>見本)"),
        ("<p>one</p><p>two<br/>three</p>", "one two three"),
        ('<mml:math xmlns:mml="x"><mml:mi>k</mml:mi></mml:math>-space', "k-space"),
        ("R&D&copy &notes; &#039;", "R&D&copy &notes; '"),
        (" a\x0bb\r\nc\x00d\ufeff\ud800 ", "a b cd"),
        ("\x1b[1;32m緑の題目\x1b[0m\x1b[K [32m]", "緑の題目 [32m]"),
        ("全角\u3000空白", "全角\u3000空白"),
        ("か\u3099く \ufa19", "がく \ufa19"),
    ],
)
def test_plain(written, expected):
    assert plain(written) == expected


@given(st.text(st.characters()))
def test_jalc_takes_any_plain_text(written):
    text = plain(f"x{written}")
    assert Title(title=text).title == text
    assert len(text.splitlines()) == 1


def test_fold_ignores_width_case_accents_and_punctuation_but_not_voicing():
    assert fold("ＡＩ と Café：ｶﾞｸ") == fold("aiとcafe ガク") != fold("aiとcafe カク")


@pytest.mark.parametrize(
    ("text", "slot", "language"),
    [
        ("An English title", "ja", "en"),
        ("日本語の題目", "en", "ja"),
        ("Deep Learning for Imagesの応用", "ja", "ja"),
        ("ロボット", "", "ja"),
        ("見本解析", "ja", "ja"),
        ("The idea of 間 in a sample garden", "ja", "en"),
        ("ＦＵＬＬ ＷＩＤＴＨ", "ja", "en"),
        ("Zur Geschichte der Probe und des Musters", "en", "de"),
        ("Les échantillons dans la ville", "ja", "fr"),
        ("关于样本问题的研究", "ja", "zh"),
        ("표본 연구", "ja", "ko"),
        ("Проба пера", "en", ""),
        ("Campione", "it", "it"),
        ("α-helix", "ja", "en"),
    ],
)
def test_language_of(text, slot, language):
    assert language_of(text, slot) == language


def test_of_two_texts_in_one_language_the_one_in_its_own_slot_stands():
    assert labelled({"ja": "Sample A", "en": "Sample B"}) == labelled({"en": "Sample B", "ja": "Sample A"})
    assert labelled({"ja": "Sample A", "en": "Sample B"}) == {"en": "Sample B"}
    assert labelled({"ja": "Swapped", "en": "入れ違い"}) == {"en": "Swapped", "ja": "入れ違い"}


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (" https://example.org/資 料?a=1&b=%20#5% ", "https://example.org/%E8%B3%87%20%E6%96%99?a=1&b=%20#5%25"),
        ("HTTP://例え.example/", "http://xn--r8jz45g.example/"),
        ("ｈｔｔｐｓ：／／example.org", "https://example.org"),
        ("javascript:void(0)", None),
        ("ftp://example.org/a", None),
        ("https://me:secret@example.org/", None),
        ("https://example.org/a https://example.org/b", None),
        ("https://", None),
        ("http://[", None),
        ("", None),
    ],
)
def test_web_url(written, expected):
    assert web_url(written) == expected
