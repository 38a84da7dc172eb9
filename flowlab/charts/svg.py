"""Writing SVG elements. Styles are attributes, as the pages' security policy allows no others."""

from html import escape

from django.utils.safestring import SafeString

WIDTH = 640
INK, MUTED, GRID = "#1b2733", "#55626f", "#e2e7ec"
# These can be told apart in a grey print, and with the common kinds of colour blindness.
COLOURS = ("#0b5c8c", "#c4570a", "#1d7a5a", "#8a4a9c", "#7a6a00", "#55626f")
ALERT = "#b3261e"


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


def image(title: object, height: float, parts: list[str], width: int = WIDTH) -> SafeString:
    markup = element(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {width} {height:.0f}",
        role="img",
        aria_label=title,
        font_family="Flowlab Sans, sans-serif",
    )
    return SafeString(markup)
