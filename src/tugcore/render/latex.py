"""Users' text as LaTeX that plain pdflatex can set."""

import unicodedata

_SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    "µ": r"$\mu$",
    "±": r"$\pm$",
    "→": r"$\rightarrow$",
    "†": r"\dag{}",
    "–": "--",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "′": "$'$",
}
_SMALL_GREEK = "αβγδεζηθικλμνξοπρςστυφχψωϵϑϕ"
_SMALL_GREEK_COMMANDS = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega epsilon vartheta phi"
)
_CAPITAL_GREEK = "ΓΔΘΛΞΠΣΥΦΨΩ"
_CAPITAL_GREEK_COMMANDS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_GREEK_COMMANDS = zip(
    _SMALL_GREEK + _CAPITAL_GREEK,
    _SMALL_GREEK_COMMANDS.split() + _CAPITAL_GREEK_COMMANDS.split(),
    strict=True,
)
_REPLACEMENTS = {
    **_SYMBOLS,
    **{letter: f"$\\{command}$" for letter, command in _GREEK_COMMANDS},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),  # Greek that looks Latin
}
_SET_AS_THEY_ARE = "ßøØæÆœŒłŁ°×·²³—‘’“”"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_PAST_LATIN_EXTENDED_A = "\u0180"


def latex_text(text: str) -> str:
    """On one line. What pdflatex cannot set, such as Cyrillic, is written as its code point."""
    one_line = " ".join(unicodedata.normalize("NFC", text).split())
    return "".join(map(_character, one_line))


def _character(char: str) -> str:
    if char in _REPLACEMENTS:
        return _REPLACEMENTS[char]
    if char.isascii() or char in _SET_AS_THEY_ARE:
        return char
    parts = unicodedata.normalize("NFKD", char)
    base = parts[0]
    has_one_plain_accent = len(parts) == 2 and parts[1] in _ACCENTS
    if base.isascii() and has_one_plain_accent and char < _PAST_LATIN_EXTENDED_A:
        return char
    if base.isascii() or base in _REPLACEMENTS:
        return "".join(_character(part) for part in parts if not unicodedata.combining(part))
    return f"(U+{ord(char):04X})"
