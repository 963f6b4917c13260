"""MathML as one line of text."""

import re
from typing import NamedTuple

from jalcbridge.notation.formulas import NoPlainFormError, accented, fraction, root, scripted

_MATH = re.compile(r"<(?:\w+:)?math\b[^<>]*>((?:(?!<(?:\w+:)?math\b).)*?)</(?:\w+:)?math>", re.DOTALL)
_TAG = re.compile(r"<(/?)(?:\w+:)?([a-z][a-z-]*)(\s[^<>]*?)?(/?)>")
_ROWS = frozenset({"mrow", "mstyle", "mpadded", "mi", "mn", "mo", "mtext", "ms", "none", "semantics"})
_UNSEEN = frozenset({"annotation", "annotation-xml", "mphantom"})
_ACCENTS = {"¯": "\u0304", "‾": "\u0304", "^": "\u0302", "ˆ": "\u0302", "~": "\u0303", "˜": "\u0303", "˙": "\u0307"}
_INVISIBLE_OPERATORS = dict.fromkeys(range(0x2061, 0x2065))
_PRESCRIPTS = "\ufdd3"


class _Element(NamedTuple):
    name: str
    attributes: str
    parts: list[str]


def without_mathml(text: str) -> str:
    """Return the text with each formula that has a plain form in that form. Pass the result through `settled`."""
    return _MATH.sub(_formula, text)


def _formula(math: re.Match[str]) -> str:
    inner, open_elements, end = math[1], [_Element("", "", [])], 0
    try:
        for tag in _TAG.finditer(inner):
            written, end = inner[end : tag.start()], tag.end()
            if written.strip() or open_elements[-1].name == "mtext":
                open_elements[-1].parts.append(written if open_elements[-1].name == "mtext" else written.strip())
            if not tag[1]:
                open_elements.append(_Element(tag[2], tag[3] or "", []))
            if tag[1] or tag[4]:
                if open_elements[-1].name != tag[2]:
                    return math[0]
                element = open_elements.pop()
                is_unseen = any(each.name in _UNSEEN for each in (element, *open_elements[-8:]))
                open_elements[-1].parts.extend(() if is_unseen else [_written(element)])
    except NoPlainFormError:
        return math[0]
    if len(open_elements) > 1:
        return math[0]
    return "".join([*open_elements[0].parts, inner[end:].strip()]).translate(_INVISIBLE_OPERATORS)


def _written(element: _Element) -> str:
    match element.name, element.parts:
        case name, parts if name in _ROWS:
            return "".join(parts)
        case "mspace", _:
            return " "
        case "mfrac", [above, below] if "linethickness" not in element.attributes:  # With no line it is a binomial.
            return fraction(above, below)
        case "msqrt", parts:
            return root("".join(parts))
        case "mroot", [base, degree]:
            return root(base, degree)
        case (("msub" | "msup") as name, [base, script]):
            return base + scripted(script, is_raised=name == "msup")
        case "msubsup", [base, low, high]:
            return base + _scripts([low, high])
        case "mprescripts", _:
            return _PRESCRIPTS
        case "mmultiscripts", [base, *scripts]:
            cut = scripts.index(_PRESCRIPTS) if _PRESCRIPTS in scripts else len(scripts)
            return _scripts(scripts[cut + 1 :]) + base + _scripts(scripts[:cut])
        case "mover", [base, accent] if accent in _ACCENTS:
            return accented(base, _ACCENTS[accent])
        case "mfenced", parts:
            given: dict[str, str] = {
                name: value for name, _, value in re.findall(r"""(\w+)=(["'])(.*?)\2""", element.attributes)
            }
            return given.get("open", "(") + given.get("separators", ",")[:1].join(parts) + given.get("close", ")")
    raise NoPlainFormError


def _scripts(lowered_then_raised: list[str]) -> str:
    return "".join(scripted(each, is_raised=place % 2 == 1) for place, each in enumerate(lowered_then_raised))
