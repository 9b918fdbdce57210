"""Any name as a label: of bounded width, never mathematics, and in a font that has its letters."""

import unicodedata
from functools import lru_cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

#: In points, as are all lengths in this package.
FONT_SIZE = 9.0
#: Comes with matplotlib, so pictures look the same everywhere.
FAMILY = "DejaVu Sans"
_NO_GLYPH = "□"


def width_of(text: str, size: float = FONT_SIZE) -> float:
    """Estimate a text's width in points. It needs no renderer, and so no glyphs."""
    return size * sum(map(_ems, text))


def shortened(text: str, room: float) -> str:
    """Cut out the middle to fit `room` points, since long names often differ only at the end."""
    kept = min(len(text), max(int(room / 2), 1))
    fitted = text
    while kept and width_of(fitted) > room:
        kept -= 1
        tail = kept // 3
        fitted = f"{text[: kept - tail]}…{text[len(text) - tail :]}"
    return fitted


def with_fonts(ax: Axes, text: str) -> tuple[str, dict[str, Any]]:
    """Return the text to draw and its properties. A letter that no font has becomes a box."""
    families = [FAMILY]
    if not getattr(ax.figure.canvas, "leaves_fonts_to_viewer", False):
        found = [_family_with(letter) for letter in text]
        text = "".join(c if family else _NO_GLYPH for c, family in zip(text, found, strict=True))
        families = list(dict.fromkeys([FAMILY, *filter(None, found)]))
    return text, {"fontfamily": families, "parse_math": False, "usetex": False}


def bold_if_possible(properties: dict[str, Any]) -> dict[str, Any]:
    """A fallback font may have no bold face, which matplotlib would complain of."""
    return properties | {"fontweight": "bold" if len(properties["fontfamily"]) == 1 else "normal"}


@lru_cache(maxsize=4096)
def _ems(letter: str) -> float:
    font = get_font(findfont(FontProperties(family=[FAMILY])))
    if not font.get_char_index(ord(letter)):
        return 1.2 if unicodedata.east_asian_width(letter) in "WF" else 0.95
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


@lru_cache(maxsize=4096)
def _family_with(letter: str) -> str | None:
    installed = sorted(
        {
            font.name
            for font in fontManager.ttflist
            if (font.style, font.weight) == ("normal", 400)
            # These have a glyph for a code point without having the letter.
            and not font.name.startswith(("Last Resort", "cm", "STIX"))
        }
    )
    for family in (FAMILY, *installed):
        try:
            # Left to rebuild its list over a missing file, matplotlib falls back with a warning.
            file = findfont(FontProperties(family=[family]), rebuild_if_missing=False)
            if get_font(file).get_char_index(ord(letter)):
                return family
        except (OSError, RuntimeError, ValueError):  # removed or damaged since matplotlib listed it
            continue
    return None
