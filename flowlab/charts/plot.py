"""Points, lines, bands and limits over two axes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from operator import itemgetter
from typing import Any, Literal

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from flowlab.charts import svg
from flowlab.charts.axis import Axis
from flowlab.charts.time_axis import TimeAxis, as_number

_LEFT, _TOP = 70.0, 10.0
_MOST_POINTS = 1200


@dataclass(frozen=True)
class Series:
    """`spread` is the half-height of each point's bar, or of a band. A limit is dashed and red."""

    label: object
    x: Sequence[Any]
    """Numbers, or else dates or times, which give the chart an axis of dates."""
    y: Sequence[float]
    style: Literal["points", "line", "joined", "band", "limit", "area"] = "points"
    spread: Sequence[float] | None = None
    colour: int | None = None
    """An index into `svg.COLOURS`, so that two series can share a colour."""
    key: str = ""
    """The `data-series` of its marks, by which a page's script can find them."""

    def points(self) -> list[tuple[float, float, float]]:
        """Return x, y and spread. A long record keeps the lowest and highest of each stretch."""
        x = map(as_number, self.x)
        every = list(zip(x, self.y, self.spread or [0.0] * len(self.x), strict=True))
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
    """Give a smaller width for a narrow place: it has fewer ticks, and a PDF larger text."""
    height: float = 220.0
    """Of the frame, without the labels and the legend."""

    def svg(self) -> SafeString:
        drawn = [(series, series.points()) for series in self.series]
        every = [point for _series, points in drawn for point in points]
        right, bottom = self.width - 14.0, _TOP + self.height
        is_dated = any(isinstance(value, date) for each in self.series for value in each.x[:1])
        x = (TimeAxis if is_dated else Axis)([p[0] for p in every], _LEFT, right, log=self.log_x)
        y = Axis([p[1] + side * p[2] for p in every for side in (-1, 1)], bottom, _TOP)
        parts, entries = self._frame(x, y), []
        for index, (series, points) in enumerate(drawn):
            shade = index if series.colour is None else series.colour
            colour = svg.ALERT if series.style == "limit" else svg.COLOURS[shade % len(svg.COLOURS)]
            marks = _marks(
                series, [(x(a), y(b), abs(y(b + s) - y(b))) for a, b, s in points], colour
            )
            if series.key:
                marks = [svg.element("g", "".join(marks), data_series=series.key)]
            parts += [*marks, self._readings(series, points, x, y)]
            if series.label:
                entries.append((_sample(series, colour), series.label))
        legend, last_row = svg.legend(entries, _LEFT, bottom + (56 if entries else 34), self.width)
        return svg.image(self.title, last_row + 8, [*parts, legend], self.width, (_LEFT, right))

    def _readings(
        self, series: Series, points: list[tuple[float, float, float]], x: Axis, y: Axis
    ) -> str:
        def value(middle: float, spread: float) -> str:
            return f"{y.reading(middle)} ± {y.reading(spread)}" if spread else y.reading(middle)

        label = series.label or (_("Limit") if series.style == "limit" else "")
        shown = ((x(a), y(b), (x.reading(a), value(b, s))) for a, b, s in points)
        return svg.readings(label, (self.x_label, self.y_label), shown)

    def _frame(self, x: Axis, y: Axis) -> list[str]:
        parts, right, bottom = [], x.end, y.start
        for at, label in x.ticks(self.width // 80):
            parts.append(svg.line(at, _TOP, at, bottom, svg.GRID))
            parts.append(svg.x_tick(at, bottom + 15, label, self.width))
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


def _sample(series: Series, colour: str) -> str:
    places = [9.0] if series.style == "points" else [0.0, 18.0]
    spread = 4.0 if series.style == "band" else 0.0
    sample = [(place, -4.0, spread) for place in places]
    if series.style == "area":
        sample = [(0.0, 0.0, 0.0), (0.0, -8.0, 0.0), (18.0, -8.0, 0.0), (18.0, 0.0, 0.0)]
    return "".join(_marks(series, sample, colour))


def _marks(series: Series, points: list[tuple[float, float, float]], colour: str) -> list[str]:
    if series.style == "band":
        outline = [(x, y - s) for x, y, s in points] + [(x, y + s) for x, y, s in points[::-1]]
        return [svg.element("polygon", points=_path(outline), fill=colour, fill_opacity="0.15")]
    if series.style == "area":
        outline = [(x, y) for x, y, _spread in points]
        return [svg.element("polygon", points=_path(outline), fill=colour, fill_opacity="0.35")]
    parts = []
    if series.style != "points":
        dashes = {"stroke_dasharray": "6 4"} if series.style == "limit" else {}
        path = _path([(x, y) for x, y, _spread in points])
        parts.append(
            svg.element(
                "polyline", points=path, fill="none", stroke=colour, stroke_width=1.5, **dashes
            )
        )
    if series.style in ("points", "joined"):
        for x, y, spread in points:
            if spread:
                bar = f"M{x:.1f} {y - spread:.1f}m-3 0h6m-3 0v{2 * spread:.1f}m-3 0h6"
                parts.append(svg.element("path", d=bar, fill="none", stroke=colour))
            parts.append(svg.element("circle", cx=x, cy=y, r=2.8, fill=colour))
    return parts


def _path(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
