"""Letters that a figure's font lacks."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

_STAND_INS = ("Last Resort", "cm", "STIXSize", "STIXNonUnicode")  # they draw other signs
_MOST_NAMED = 10


@contextmanager
def falling_back(figure: Figure) -> Iterator[list[str]]:
    """Give each text the further fonts that it needs. It yields a warning, if no font will do."""
    lacking: dict[str, None] = {}
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        own = _letters_of(font_manager.findfont(text.get_fontproperties()))
        absent = [each for each in text.get_text() if each.isprintable() and ord(each) not in own]
        families = {letter: _family_with(letter) for letter in absent}
        lacking |= dict.fromkeys(letter for letter, family in families.items() if not family)
        more = dict.fromkeys(filter(None, families.values()))
        text.set_fontfamily([*text.get_fontfamily(), *more])
    letters = " ".join(list(lacking)[:_MOST_NAMED])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # one for each letter
        yield [
            f"no font here has {letters}, so the figure shows boxes; install one that does, such "
            "as Noto Sans, or use other letters"
        ] * bool(lacking)


@cache
def _family_with(letter: str) -> str:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname))
    for font in fonts:
        is_plain = font.style == "normal" and not font.name.startswith(_STAND_INS)
        if is_plain and ord(letter) in _letters_of(font.fname):
            return font.name
    return ""


@cache
def _letters_of(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(font_manager.get_font(path).get_charmap())
    return frozenset()
