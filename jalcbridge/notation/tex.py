"""TeX and BibTeX in a text. pylatexenc parses it and knows the symbols; a text is converted whole or not at all."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any
from unicodedata import combining, normalize

from jalcbridge.notation.formulas import NoPlainFormError, accented, fraction, root, scripted, settled

_LONGEST = 10_000
_MATH = re.compile(
    r"(?<![\\$])(\$\$?)(?:(?=[^$]*[\\^_])(?![0-9][0-9,.]* [a-z]{2})[^$]{1,500}\1"
    r"|(?![^$]*(?:[a-z]{3}| [a-z]{2} |[^ -~]))(?<![A-Z]{2}\$)(?<![0-9]\$)"
    r"[\w(\[|+-](?:[^$]{0,60}[\w)\]|'+-])?\1(?![0-9]))"
)
"""Two prices are not a formula, which has a command or a script, or else is short and has no word in it."""
_COMMAND = re.compile(r"""\\(?:[A-Za-z]{2}|["'`^~=.][{A-Za-z\\]|[A-Za-z][{} ]|[&%#_$(])""")
_KEPT_CASE = re.compile(r"(?<![\\$^_{}])\{((?=[\w -]*[A-Z])[A-Za-z][A-Za-z0-9 -]+|[A-Z](?=\}[a-z]))\}(?!\})")
"""BibTeX's braces round capitals. `{111}` and `{hkl}` are crystal planes, and `{A}` and `{A, B}` are sets."""
_AS_TEXT = "$%&#~"
_HIDDEN = "\ufdd4\ufdd5\ufdd6\ufdd7\ufdd8"
_STYLES = frozenset(
    {"textit", "textbf", "textrm", "textsf", "texttt", "textsc", "textsl", "textup", "textnormal", "emph", "text"}
    | {"mbox", "mathrm", "mathit", "mathbf", "mathsf", "boldsymbol", "bm", "operatorname", "ensuremath"}
)
_SWITCHES = frozenset({"it", "bf", "rm", "em", "sc", "sf", "tt", "sl", "itshape", "bfseries", "left", "right", "!"})
_ALPHABETS = frozenset({"mathbb", "mathcal", "mathfrak", "mathscr"})
_ACCENTS = frozenset({*"\"'`^~=.cvuHkrdb", "bar", "overline", "hat", "tilde", "dot", "ddot", "vec"})
_SCRIPTS = {"textsuperscript": True, "textsubscript": False}
_SYMBOLS = {"prime": "′", "TeX": "TeX", "LaTeX": "LaTeX", ",": " ", ";": " ", " ": " ", "-": "", "/": ""}
_SPACED = frozenset("→←↔⇒×±∓≤≥≠∼≈≃∈⊂⊗·")
"""The signs after which a space is the writer's. After any other command it only ends the command's name."""
_SYMBOLS |= {sign: sign for sign in "%&#$_"}
_SCRIPT_MARK = re.compile(r"([\^_])\s*")


def has_tex(text: str) -> bool:
    return bool(_COMMAND.search(text) or _MATH.search(text))


def without_tex(text: str) -> str:
    """Return the text in plain characters, or unchanged if any part of its TeX has no plain form."""
    if len(text) > _LONGEST:
        return text
    if not has_tex(text):
        return _KEPT_CASE.sub(r"\1", text)
    from pylatexenc.latexwalker import LatexWalker, LatexWalkerError

    try:
        nodes = LatexWalker(_with_text_hidden(text), _grammar(), tolerant_parsing=False).get_latex_nodes()[0]
        return settled(_written(nodes, is_math=False, is_grouped=False)).translate(str.maketrans(_HIDDEN, _AS_TEXT))
    except (NoPlainFormError, LatexWalkerError, RecursionError, IndexError):  # The last is for a cut-off `\verb`.
        return text


def _with_text_hidden(text: str) -> str:
    """People write `50%` and `R&D` beside TeX, where TeX itself would read a comment and a table."""
    parts, end = [], 0
    for math in (*_MATH.finditer(text), None):
        words = text[end : math.start() if math else None]
        parts.append(re.sub(r"(?<!\\)[$%&#~]", lambda sign: _HIDDEN[_AS_TEXT.index(sign[0])], words))
        if math:
            parts.append(re.sub(r"(?<!\\)%", _HIDDEN[1], math[0]))
            end = math.end()
    return "".join(parts)


@cache
def _grammar() -> Any:
    from pylatexenc.latexwalker import get_default_latex_context_db
    from pylatexenc.macrospec import MacroSpec

    grammar = get_default_latex_context_db()
    macros = [MacroSpec(name, "{") for name in (*_STYLES, *_ALPHABETS, *_ACCENTS, *_SCRIPTS)]
    macros += [MacroSpec(name, "{{") for name in ("frac", "dfrac", "tfrac")]
    macros += map(MacroSpec, _SWITCHES)
    grammar.add_context_category("titles", macros=macros, prepend=True)
    return grammar


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()


def _written(nodes: Sequence[Any], *, is_math: bool, is_grouped: bool = True) -> str:
    parts: list[str] = []
    pieces = _pieces(nodes, is_math, is_grouped)
    for text, is_mark in pieces:
        if is_mark:
            script, is_second_mark = next(pieces, ("", True))
            if is_second_mark:
                raise NoPlainFormError
            text = scripted(script, is_raised=text == "^")
        parts.append(text)
    return "".join(parts)


def _pieces(nodes: Sequence[Any], is_math: bool, is_grouped: bool) -> Iterator[tuple[str, bool]]:
    """Yield each thing that `^` or `_` could apply to, and whether it is itself one of those marks."""
    follows_mark = False
    for place, node in enumerate(nodes):
        kind = type(node).__name__
        if kind == "LatexCharsNode" and is_math:
            yield from ((each, each in "^_") for each in _SCRIPT_MARK.sub(r"\1", node.chars))
        elif kind == "LatexCharsNode":
            yield node.chars, False
        elif kind == "LatexMathNode":
            yield _written(node.nodelist, is_math=True).strip(), False
        elif kind == "LatexGroupNode":
            inner = _written(node.nodelist, is_math=is_math)
            is_text = not is_math and (follows_mark or re.fullmatch(r"[0-9 -]+|hkl|[^\\]*,[^\\]*", inner))
            yield f"{{{inner}}}" if is_text else inner, False
        elif kind == "LatexSpecialsNode" and node.specials_chars != "&":
            yield node.specials_chars.replace("~", " ") if is_math else _converter().nodelist_to_text([node]), False
        elif kind == "LatexMacroNode":
            is_closed = any(type(each).__name__ == "LatexGroupNode" for each in nodes[place + 1 : place + 2])
            text = _macro(node, is_math, is_sure=is_math or is_grouped or is_closed)
            yield text, False
            is_spaced = text in _SPACED or (is_math and len(text) > 1)
            if node.macro_post_space and is_spaced and not (node.nodeargd and node.nodeargd.argnlist):
                yield " ", False
        else:
            raise NoPlainFormError
        follows_mark = kind == "LatexCharsNode" and node.chars.endswith(("^", "_"))


def _macro(node: Any, is_math: bool, *, is_sure: bool) -> str:
    """Return a command's text. Unless `is_sure`, a one-letter command may be a path's or a pattern's backslash."""
    name, given = node.macroname, node.nodeargd.argnlist if node.nodeargd else []
    is_braced = any(type(each).__name__ == "LatexGroupNode" for each in given)
    if len(name) == 1 and name.isalpha() and not (is_sure or is_braced):
        raise NoPlainFormError
    in_math = name == "ensuremath" or (is_math and not name.startswith(("text", "mbox")))
    arguments = [_argument(each, in_math) for each in given]
    match arguments:
        case [text] if name in _STYLES:
            return text
        case [text] if name in _SCRIPTS:
            return scripted(text, is_raised=_SCRIPTS[name])
        case [text] if name in _ACCENTS:
            return accented(text, _accent(name))
        case [text] if name in _ALPHABETS and text.isascii() and text.isalpha():
            return str(_converter().latex_to_text(f"\\{name}{{{text}}}"))
        case [above, below] if name.endswith("frac"):
            return fraction(above, below)
        case [degree, text] if name == "sqrt":
            return root(text, degree)
        case []:
            return _symbol(name)
    raise NoPlainFormError


def _argument(node: Any, is_math: bool) -> str:
    return _written(getattr(node, "nodelist", [node]), is_math=is_math) if node else ""


@cache
def _accent(name: str) -> str:
    marks = normalize("NFD", _converter().latex_to_text(f"\\{name.replace('overline', 'bar')}{{a}}"))[1:]
    if not (marks and combining(marks[0])):
        raise NoPlainFormError
    return marks.replace("\u0305", "\u0304")


def _symbol(name: str) -> str:
    if name in _SWITCHES or name in _SYMBOLS:
        return _SYMBOLS.get(name, "")
    known = _converter().latex_context.get_macro_spec(name)
    text = known.simplify_repl if known else None
    if not (isinstance(text, str) and text.strip() and (len(text) <= 2 or text == name)):
        raise NoPlainFormError
    return text
