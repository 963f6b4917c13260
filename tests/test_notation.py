"""TeX, MathML, scripts, mojibake and characters from PDFs, as `plain` leaves them."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jalcbridge.notation.garbling import garbled_part
from jalcbridge.text import has_notation, plain


def math(inner):
    return (
        f'<mml:math xmlns:mml="http://www.w3.org/1998/Math/MathML">{inner}</mml:math>'.replace("<m", "<mml:m")
        .replace("</m", "</mml:m")
        .replace("mml:mml:", "mml:")
    )


HALF = "<mfrac><mn>1</mn><mn>2</mn></mfrac>"


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (r"M\"{o}bius strips of {G}aussian samples", "Möbius strips of Gaussian samples"),
        (r"Erd\H{o}s, {\v S}imon, Fran\c{c}ois, Garc\'{\i}a, Bj{\o}rn", "Erdős, Šimon, François, García, Bjørn"),
        (r"\emph{In situ} uptake of H$_2$O", "In situ uptake of H₂O"),
        (r"{\it E. coli} in 50% of R&D, 5\% of A\&B", "E. coli in 50% of R&D, 5% of A&B"),
        (r"$K^0 \to \pi^+\pi^-$ at $\sqrt{s}=7$ TeV", "K⁰ → π⁺π⁻ at √s=7 TeV"),
        (r"$\sqrt{s_{NN}}$ and $\sqrt{2}x$ and $\sqrt[3]{x+1}$", "√(s_NN) and √(2)x and ∛(x+1)"),
        (r"Spin-$\frac{1}{2}$, $1\frac12$, $\frac{a+b}{2}x$", "Spin-1/2, 1(1/2), ((a+b)/2)x"),
        (r"High-$T_c$ $p$-adic $\mathbb{R}^n$ $10^{-3}$ $x^23$", "High-T_c p-adic ℝⁿ 10⁻³ x²3"),
        (r"$O(n \log n)$ at 5 $\mu$m and $90^\circ$", "O(n log n) at 5 μm and 90°"),
        (r"$\alpha$線の見本", "α線の見本"),
        (r"{111} faces of $\beta$-tin for $5", "{111} faces of β-tin for $5"),
        ("Sample Press ({SP}) {BV}", "Sample Press (SP) BV"),
        (f"Spin {math(HALF)} ladders", "Spin 1/2 ladders"),
        (math(f"<mn>3</mn>{HALF}"), "3(1/2)"),
        (math("<msqrt><mn>3</mn></msqrt><mo>×</mo><msup><mi>x</mi><mn>2</mn></msup>"), "√3×x²"),
        (math("<mmultiscripts><mi>C</mi><mprescripts/><none/><mn>13</mn></mmultiscripts>"), "¹³C"),
        (math("<semantics><msub><mi>T</mi><mi>c</mi></msub><annotation>T_c</annotation></semantics>"), "T_c"),
        ("y<sup>k</sup> near T<sub>c</sub> and V<sub>max</sub>", "yᵏ near T_c and V_max"),
        ("Pb<inf>0.8</inf>Ti<inf>1-x</inf>O <inf>3</inf> films", "Pb_(0.8)Ti₁₋ₓO₃ films"),
        ("A<sub>y</sub>B, e<sup>x<sup>2</sup></sup>, x<sup><i>n</i></sup>", "A_(y)B, e^(x²), xⁿ"),
        ("5<sup>th</sup> Sample<sup>®</sup>", "5th Sample®"),
        ("Thatâ€™s an Î±-helix, JÃ¼rgen", "That’s an α-helix, Jürgen"),
        ("見本".encode().decode("latin-1"), "見本"),
        ("⾒本の⻑いﾃﾞｰﾀのﬂow ① m² 髙 﨑", "見本の長いデータのflow ① m² 髙 﨑"),
    ],
)
def test_notation_becomes_plain_and_stays_so(written, expected):
    assert plain(written) == expected == plain(expected)
    assert not has_notation(expected) and not garbled_part(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Lunch for $3 and $12",
        "From US$5-US$10, $5/$6 or 5$ to 6$",
        "A$とUS$の比較",
        "$100 for sample_name and $200",
        "The {111} and {hkl} planes of {A, B} and {X}",
        "{{Sample}} and ${HOME}",
        "K^+ in (ET)_2I_3",
        "An area of 20 Å² in SÃO PAULO, «CAFÉ» and château",
    ],
)
def test_what_only_looks_like_notation_stays(text):
    assert plain(text) == text
    assert not has_notation(text) and not garbled_part(text)


@pytest.mark.parametrize(
    "text",
    [
        r"On $\binom{n}{k}$ and M\"obius",
        r"\unknown{Sample} macros",
        r"$\overline{AB}$",
        r"Unclosed \textit{sample",
        r"C:\samples and the \d pattern",
        math("<munderover><mo>∑</mo><mi>i</mi><mi>n</mi></munderover>"),
        math('<mfrac linethickness="0"><mi>n</mi><mi>k</mi></mfrac>'),
    ],
)
def test_notation_with_no_plain_form_stays_whole(text):
    assert plain(text) == text and has_notation(text)


@pytest.mark.parametrize("text", ["J\ufffdrgen", "to â'185 K", "縺薙ｓ縺ｫ縺｡縺ｯ"])
def test_mojibake_that_has_lost_bytes_is_found(text):
    assert garbled_part(plain(text))


PIECES = [*"${}^_\\ a1%&~[]", r"\frac", r"\sqrt", r"\"", r"\alpha", r"\(", r"\)", r"\begin", r"\textit", r"\verb"]
PIECES += ["<math>", "</math>", "<mfrac>", "</mfrac>", "<mn>1</mn>", "<sup>", "</sup>", "<none/>", "Ã", "¼"]


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_broken_notation_raises_nothing_and_leaks_no_marker(text):
    assert not any("\ufdd0" <= each <= "\ufdef" for each in plain(text))


def test_ordinary_text_loads_neither_library():
    code = "import sys, jalcbridge.text as t; t.plain('Caf\\xe9 <i>a</i> $5')"
    code += "; print({'ftfy', 'pylatexenc'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"
