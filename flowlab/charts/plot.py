"""Points, lines, bands and limits over two axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Literal

from django.utils.safestring import SafeString

from flowlab.charts import svg
from flowlab.charts.axis import Axis

_LEFT, _TOP = 70.0, 10.0
_MOST_POINTS = 1200


@dataclass(frozen=True)
class Series:
    """`spread` is the half-height of each point's bar, or of a band. A limit is dashed and red."""

    label: object
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["points", "line", "joined", "band", "limit", "area"] = "points"
    spread: Sequence[float] | None = None
    colour: int | None = None
    """An index into `svg.COLOURS`, so that two series can share a colour."""
    key: str = ""
    """The `data-series` of its marks, by which a page's script can find them."""

    def points(self) -> list[tuple[float, float, float]]:
        """Return x, y and spread. A long record keeps the lowest and highest of each stretch."""
        every = list(zip(self.x, self.y, self.spread or [0.0] * len(self.x), strict=True))
        if len(every) <= _MOST_POINTS:
            return every
        size = 2 * len(every) // _MOST_POINTS + 1
        kept = []
        for start in range(0, len(every), size):
            stretch = every[start : start + size]
            kept += sorted([min(stretch, key=itemgetter(1)), max(stretch, key=itemgetter(1))])
        return kept


@dataclass(frozen=True)
class Plot:
    title: object
    x_label: object
    y_label: object
    series: Sequence[Series]
    log_x: bool = False
    width: int = svg.WIDTH
    """Give a smaller width in a narrow place, or the text shrinks with the picture."""
    height: float = 220.0
    """Of the frame, without the labels and the legend."""

    def svg(self) -> SafeString:
        drawn = [(series, series.points()) for series in self.series]
        every = [point for _, points in drawn for point in points]
        right, bottom = self.width - 14.0, _TOP + self.height
        x = Axis([p[0] for p in every], _LEFT, right, log=self.log_x)
        y = Axis([p[1] + side * p[2] for p in every for side in (-1, 1)], bottom, _TOP)
        parts = self._frame(x, y)
        left, top = _LEFT, bottom + (56 if any(series.label for series in self.series) else 34)
        for index, (series, points) in enumerate(drawn):
            shade = index if series.colour is None else series.colour
            colour = svg.ALERT if series.style == "limit" else svg.COLOURS[shade % len(svg.COLOURS)]
            marks = _marks(
                series, [(x(a), y(b), abs(y(b + s) - y(b))) for a, b, s in points], colour
            )
            if series.key:
                marks = [svg.element("g", "".join(marks), data_series=series.key)]
            parts += marks
            if series.label:
                width = 40 + 6 * len(str(series.label))
                if left + width > self.width and left > _LEFT:
                    left, top = _LEFT, top + 16
                parts += _legend_entry(series, left, top, colour)
                left += width
        return svg.image(self.title, top + 8, parts, self.width)

    def _frame(self, x: Axis, y: Axis) -> list[str]:
        parts, right, bottom = [], x.end, y.start
        for at, label in x.ticks(self.width // 80):
            parts += [svg.line(at, _TOP, at, bottom, svg.GRID), svg.text(at, bottom + 15, label)]
        for at, label in y.ticks(6):
            parts.append(svg.line(_LEFT, at, right, at, svg.MUTED if label == "0" else svg.GRID))
            parts.append(svg.text(_LEFT - 6, at + 4, label, "end"))
        size = {"width": right - _LEFT, "height": bottom - _TOP}
        turned = f"translate(12 {(_TOP + bottom) / 2}) rotate(-90)"
        return [
            *parts,
            svg.element("rect", x=_LEFT, y=_TOP, fill="none", stroke=svg.MUTED, **size),
            svg.text((_LEFT + right) / 2, bottom + 34, self.x_label, fill=svg.INK),
            svg.element("g", svg.text(0, 0, self.y_label, fill=svg.INK), transform=turned),
        ]


def _legend_entry(series: Series, left: float, top: float, colour: str) -> list[str]:
    places = [left + 9] if series.style == "points" else [left, left + 18]
    spread = 4.0 if series.style == "band" else 0.0
    sample = [(place, top - 4, spread) for place in places]
    if series.style == "area":
        sample = [(left + x, top - y, 0.0) for x, y in ((0, 0), (0, 8), (18, 8), (18, 0))]
    label = svg.text(left + 24, top, series.label, "start", fill=svg.INK)
    return [*_marks(series, sample, colour), label]


def _marks(series: Series, points: list[tuple[float, float, float]], colour: str) -> list[str]:
    if series.style == "band":
        outline = [(x, y - s) for x, y, s in points] + [(x, y + s) for x, y, s in points[::-1]]
        return [svg.element("polygon", points=_path(outline), fill=colour, fill_opacity="0.15")]
    if series.style == "area":
        outline = [(x, y) for x, y, _ in points]
        return [svg.element("polygon", points=_path(outline), fill=colour, fill_opacity="0.35")]
    parts = []
    if series.style != "points":
        dashes = {"stroke_dasharray": "6 4"} if series.style == "limit" else {}
        path = _path([(x, y) for x, y, _ in points])
        parts.append(
            svg.element(
                "polyline", points=path, fill="none", stroke=colour, stroke_width=1.5, **dashes
            )
        )
    if series.style in ("points", "joined"):
        for x, y, spread in points:
            if spread:
                parts.append(svg.line(x, y - spread, x, y + spread, colour))
                parts += [svg.line(x - 3, e, x + 3, e, colour) for e in (y - spread, y + spread)]
            parts.append(svg.element("circle", cx=x, cy=y, r=2.8, fill=colour))
    return parts


def _path(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
