"""The fonts of a PDF. A missing glyph would print as a box, so that is checked first."""

import html
import io
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from importlib.resources import files

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.refusals import Mendable
from reports.links import to_page
from reports.models import LabFont


@dataclass(frozen=True)
class Font:
    family: str
    read: Callable[[], bytes]
    style: str = "normal"
    weight: int | None = None
    """None for a font that has every weight."""

    @property
    def url(self) -> str:
        return f"font:{self.family}-{self.style}-{self.weight}".replace(" ", "-")

    @cached_property
    def characters(self) -> frozenset[str]:
        from fontTools.ttLib import TTFont

        with TTFont(io.BytesIO(self.read()), lazy=True) as font:
            return frozenset(map(chr, font.getBestCmap()))


def _installed(family: str, package: str, name: str, style: str = "normal") -> Font:
    return Font(f"Flowlab {family}", (files(package) / name).read_bytes, style)


TEXT = [
    _installed("Sans", "fontpkg_noto_sans", "files/NotoSans[wdth,wght].ttf"),
    _installed("Sans", "fontpkg_noto_sans", "files/NotoSans-Italic[wdth,wght].ttf", "italic"),
]
FALLBACKS = [
    *(
        _installed(s, f"fontpkg_noto_sans_{s.lower()}", f"files/NotoSans{s}[wdth,wght].ttf")
        for s in ("Arabic", "Devanagari", "Thai")
    ),
    _installed("CJK", "noto_cjk_sans_jp_regular", "NotoSansCJKjp-Regular.otf"),
]


_LATIN = ((0x20, 0x17F), (0x2000, 0x202F), (0x2070, 0x207B), (0x20AC, 0x20AC), (0x2212, 0x2212))
"""Western and central European letters, punctuation, raised digits, the euro and the minus."""


@cache
def _latin_part() -> bytes:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    options = subset.Options(layout_features=["kern", "tnum"], notdef_outline=True, name_IDs=["*"])
    cutter, font, written = (
        subset.Subsetter(options),
        TTFont(io.BytesIO(TEXT[0].read())),
        io.BytesIO(),
    )
    cutter.populate(unicodes=[code for first, last in _LATIN for code in range(first, last + 1)])
    cutter.subset(font)
    font.save(written)
    return written.getvalue()


@cache
def _latin_face(weight: int) -> bytes:
    from fontTools.ttLib import TTFont
    from fontTools.varLib.instancer import instantiateVariableFont

    font, written = TTFont(io.BytesIO(_latin_part())), io.BytesIO()
    instantiateVariableFont(font, {"wght": weight, "wdth": 100}, static=True).save(written)
    return written.getvalue()


PLAIN = [Font(TEXT[0].family, partial(_latin_face, w), weight=w) for w in (400, 600)]
"""The text font's Latin letters, upright, in two fixed weights. They are cut once in a process,
where WeasyPrint would cut the whole font again for each document of a batch."""


def needed_for(page: str, *, plain: bool = False) -> list[Font]:
    """Return the text font and only the fallbacks that the page needs, as each is slow to load.

    `plain` says that the page has no italics and only two weights.
    """
    printed = set(filter(_is_printed, set(html.unescape(page))))
    if plain and printed <= PLAIN[0].characters:
        return PLAIN
    lacking = printed - TEXT[0].characters
    needed, others = list(TEXT), _fallbacks()
    while lacking and (font := next(others, None)):
        if lacking & font.characters:
            needed.append(font)
            lacking -= font.characters
    if lacking:
        raise ValidationError(Mendable(_missing(lacking), to_page(_("Add a font"), "font-new")))
    return needed


def css(fonts: list[Font]) -> str:
    faces = [
        f'@font-face {{ font-family: "{f.family}"; src: url("{f.url}"); font-style: {f.style}; '
        + (f"font-weight: {f.weight}; }}" if f.weight else "}")
        for f in fonts
    ]
    families = ", ".join(f'"{family}"' for family in dict.fromkeys(f.family for f in fonts))
    return "\n".join([*faces, f"html {{ font-family: {families}; }}"])


def add_font(record: LabFont, file: StoredFile, user: User) -> LabFont:
    from fontTools.ttLib import TTFont

    try:
        with TTFont(io.BytesIO(file.data)) as font:
            name, characters = font["name"].getBestFullName(), list(map(chr, font.getBestCmap()))
            drawable = font.flavor is None and len(font.getGlyphSet()) > 1
            forbidden = "OS/2" in font and font["OS/2"].fsType & 0xF == 2
    except Exception as error:
        # A damaged font can raise nearly anything inside the parser.
        raise ValidationError({"file": _("This is not a TrueType or OpenType font.")}) from error
    if not drawable:
        raise ValidationError({"file": _("Upload the font as a .ttf or .otf file with outlines.")})
    if forbidden:
        raise ValidationError({"file": _("This font's licence forbids embedding it in a PDF.")})
    record.name = "".join(filter(str.isprintable, name or file.name))[:200]
    record.scripts, record.file = ", ".join(_scripts(characters)[:8]), file.keep()
    return history.create(record, user)


def _is_printed(character: str) -> bool:
    selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return not selector and unicodedata.category(character) not in ("Cc", "Cf", "Zl", "Zp")


def _fallbacks() -> Iterator[Font]:
    yield from FALLBACKS
    yield from map(
        _added, LabFont.objects.live().order_by("pk").values_list("file__sha256", flat=True)
    )


@lru_cache(maxsize=32)
def _added(sha256: str) -> Font:
    return Font(f"Lab {sha256[:16]}", lambda: StoredFile.objects.filter(sha256=sha256)[0].data)


def _scripts(characters: Iterable[str]) -> list[str]:
    """Return the names of these characters' scripts, the commonest first."""
    from fontTools.unicodedata import script, script_name

    counts = Counter(script_name(script(character)) for character in characters)
    return [n for n, _count in counts.most_common() if n not in ("Common", "Inherited", "Unknown")]


def _missing(lacking: set[str]) -> str:
    shown = [f"{c} ({unicodedata.name(c, f'U+{ord(c):04X}')})" for c in sorted(lacking)[:5]]
    scripts = _scripts(sorted(lacking))
    return _(
        "No installed font can print %(characters)s. A font for %(scripts)s is missing, such as "
        "%(fonts)s. An admin can add it under Fonts on the lab's page. Then try again."
    ) % {
        "characters": ", ".join(shown),
        "scripts": ", ".join(scripts) or _("symbols"),
        "fonts": ", ".join(f"Noto Sans {name}" for name in scripts or ["Symbols"]),
    }
