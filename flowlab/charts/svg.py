"""Writing SVG elements. Styles are attributes, as the pages' security policy allows no others.

A PDF scales the picture as a whole. On a page, `static/js/charts.js` fits it to its place and
shows its values, by the `data-` attributes that are written here.
"""

import json
from collections.abc import Iterable, Sequence
from html import escape

from django.utils.safestring import SafeString

WIDTH = 640
INK, MUTED, GRID = "#1b2733", "#55626f", "#e2e7ec"
# These can be told apart in a grey print, and with the common kinds of colour blindness.
COLOURS = ("#0b5c8c", "#c4570a", "#1d7a5a", "#8a4a9c", "#7a6a00", "#55626f")
ALERT = "#b3261e"
LEGEND_ROW = 16
_LETTER_WIDTH = 6


def element(name: str, content: str = "", /, **attributes: object) -> str:
    """One element. `content` is markup already; attribute values are escaped."""
    written = " ".join(_attribute(key, value) for key, value in attributes.items())
    return f"<{name} {written}>{content}</{name}>"


def _attribute(key: str, value: object) -> str:
    written = f"{value:.1f}" if isinstance(value, float) else str(value)
    return f'{key.replace("_", "-")}="{escape(written)}"'


def text(x: float, y: float, words: object, anchor: str = "middle", **attributes: object) -> str:
    attributes = {"fill": MUTED, "font_size": 11} | attributes
    return element("text", escape(str(words)), x=x, y=y, text_anchor=anchor, **attributes)


def line(x1: float, y1: float, x2: float, y2: float, stroke: str, **attributes: object) -> str:
    return element("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)


def x_tick(x: float, y: float, label: str, width: int = WIDTH) -> str:
    """Write a label of the horizontal axis. A page leaves out those that would overlap."""
    return text(min(x, width - len(label) * _LETTER_WIDTH / 2 - 2), y, label, data_tick="")


def legend(
    entries: Iterable[tuple[str, object]], left: float, top: float, width: int = WIDTH
) -> tuple[str, float]:
    """Return the legend, and the baseline of its last row.

    An entry is a sample and its label. The sample lies from x = 0 to 18, on the baseline y = 0.
    """
    parts, x, y = [], left, top
    for sample, label in entries:
        size = 40 + _LETTER_WIDTH * len(str(label))
        if x + size > width and x > left:
            x, y = left, y + LEGEND_ROW
        content = sample + text(24, 0, label, "start", fill=INK)
        parts.append(element("g", content, transform=f"translate({x:.1f} {y:.1f})"))
        x += size
    return element("g", "".join(parts), data_legend=f"{top:.1f} {y:.1f}") if parts else "", y


def readings(
    label: object, names: Sequence[object], points: Iterable[tuple[float, float, Sequence[str]]]
) -> str:
    """Give the values that a page shows at each point. `names` says what the values are."""
    listed = [[round(x, 1), round(y, 1), *values] for x, y, values in points]
    data = {"label": str(label), "names": list(map(str, names)), "points": listed}
    written = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return element("g", data_readings=written) if listed else ""


def image(
    title: object,
    height: float,
    parts: list[str],
    width: int = WIDTH,
    stretch: tuple[float, float] | None = None,
) -> SafeString:
    """`stretch` is the range of x that grows with a page. The margins beside it keep their size."""
    left, right = stretch or (70.0, width - 14.0)
    markup = element(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height:.0f}",
        role="img",
        aria_label=title,
        font_family="Flowlab Sans, sans-serif",
        data_stretch=f"{left:.1f} {right:.1f}",
    )
    return SafeString(markup)
