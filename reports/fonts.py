"""The fonts of a PDF. A missing glyph would print as a box, so that is checked first."""

import html
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


@dataclass(frozen=True)
class Font:
    family: str
    path: Path
    weight: int = 400
    style: str = "normal"

    @property
    def url(self) -> str:
        return f"font:{self.family}-{self.weight}-{self.style}".replace(" ", "-")

    @cached_property
    def characters(self) -> frozenset[str]:
        from fontTools.ttLib import TTFont

        with TTFont(self.path, lazy=True) as font:
            return frozenset(map(chr, font.getBestCmap()))


def _file(package: str, name: str) -> Path:
    return Path(str(files(package) / name))


_UPRIGHT = _file("fontpkg_noto_sans", "files/NotoSans[wdth,wght].ttf")
TEXT = [
    Font("Flowlab Sans", _UPRIGHT),
    Font(
        "Flowlab Sans",
        _file("fontpkg_noto_sans", "files/NotoSans-Italic[wdth,wght].ttf"),
        style="italic",
    ),
]
FALLBACKS = [Font("Flowlab CJK", _file("noto_cjk_sans_jp_regular", "NotoSansCJKjp-Regular.otf"))]


def needed_for(page: str) -> list[Font]:
    """The text font, and only those fallbacks that the page needs, as each takes time to load."""
    unprinted = ("Cc", "Cf", "Zl", "Zp")
    lacking = {c for c in set(html.unescape(page)) if unicodedata.category(c) not in unprinted}
    lacking -= TEXT[0].characters
    needed = list(TEXT)
    for font in FALLBACKS:
        if lacking and lacking & font.characters:
            needed.append(font)
            lacking -= font.characters
    if lacking:
        names = [f"{c} ({unicodedata.name(c, f'U+{ord(c):04X}')})" for c in sorted(lacking)[:5]]
        raise ValidationError(
            _("No installed font can print %s. Change the text, and draft again.")
            % ", ".join(names)
        )
    return needed


def css(fonts: list[Font]) -> str:
    faces = [
        f'@font-face {{ font-family: "{f.family}"; src: url("{f.url}"); font-style: {f.style}; }}'
        for f in fonts
    ]
    families = ", ".join(f'"{family}"' for family in dict.fromkeys(f.family for f in fonts))
    return "\n".join([*faces, f"html {{ font-family: {families}; }}"])
