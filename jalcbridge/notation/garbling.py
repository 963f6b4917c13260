"""Mojibake: text whose bytes were read in the wrong encoding."""

import re

_FOLLOWING = "\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ"
"""What UTF-8's further bytes look like in Windows-1252 or Latin-1."""
_MISREAD = re.compile(f"[Â-ß][{_FOLLOWING}]|[à-ï][{_FOLLOWING}]{{2}}")
_AREA = re.compile(r"((?<![A-Za-z])Å[²³])")
"""Square and cubic ångströms are also valid UTF-8."""
_EXPECTED = re.compile("[\xa0-\u017f\u0218-\u021b\u0370-\u045f\u1e00-\u1eff\u2000-\u9fff\uac00-\ud7a3\ufb00-\ufffd]*")
_GARBLED = re.compile(
    "\ufffd|[ÂÃ][\x80-\xbf]|Ã[‚ƒ„†‡ˆ‰Š‹ŒŽ˜™š›œžŸ]|â(?:[€ˆ‰„†]|'(?![a-z]))|ã[‚ƒ€]|[ÎÏ][±-¿]|[縺繧繝].{1,3}[縺繧繝]"
)
_SUSPECT = re.compile("[\ufffdÂÃâãÎÏ縺繧繝]")


def mended(text: str) -> str:
    """Return the text with misread UTF-8 read again, provided that this gives letters and signs in common use."""
    if not _MISREAD.search(text):
        return text
    from ftfy import fix_encoding

    parts = _AREA.split(text)
    parts[::2] = map(fix_encoding, parts[::2])
    result = "".join(parts)
    return result if _EXPECTED.fullmatch("".join(set(result) - set(text)).replace(" ", "")) else text


def garbled_part(text: str) -> str:
    """Return the surroundings of the first mojibake in a text that `mended` could not restore, or `""`."""
    found = not text.isascii() and _SUSPECT.search(text) and _GARBLED.search(text)
    return text[max(found.start() - 8, 0) : found.end() + 8] if found else ""
