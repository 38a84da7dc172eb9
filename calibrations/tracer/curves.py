"""An injection's records as one chart: a strip for each detector, over a common time axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from flowlab.charts import Series, svg
from flowlab.charts.axis import Axis
from flowlab.metrology.core.spec import JsonObject, Keywords
from flowlab.metrology.tracer.figures import PulseRow
from flowlab.metrology.tracer.transit import TIMES

Span = tuple[float, float]

_LEFT, _RIGHT = 62.0, svg.WIDTH - 12.0
_STRIP, _HEAD = 88.0, 20.0
_SIGNAL, _WINDOW = svg.COLOURS[0], svg.COLOURS[2]
_SHAPES = {
    "centroid": "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0z",
    "mid_area": "m0 -5l5 5l-5 5l-5 -5z",
    "part_height": "m-3.5 -3.5h7v7h-7z",
    "peak": "m0 -5l4.5 8h-9z",
}


@dataclass(frozen=True)
class Curves:
    """`records` is the input of `tracer-transit`. `pulses` is from its result, or is empty."""

    title: object
    records: JsonObject
    pulses: list[PulseRow]
    units: list[str]
    part_height: float
    movable: bool = False
    """Whether the ends of the windows can be dragged."""

    def svg(self) -> SafeString:
        detectors = [self.records | each for each in self.records["detectors"]]
        span = self._span(detectors)
        x, parts, top = Axis(span, _LEFT, _RIGHT), [], 0.0
        for index, detector in enumerate(detectors):
            parts += self._strip(index, detector, x, span, top + _HEAD)
            top += _HEAD + _STRIP
        parts += [svg.x_tick(at, top + 14, label) for at, label in x.ticks(9)]
        parts.append(svg.text((_LEFT + _RIGHT) / 2, top + 29, _("Time (s)"), fill=svg.INK))
        legend, last_row = _legend(top + 47)
        return svg.image(self.title, last_row + 7, [*parts, legend], stretch=(_LEFT, _RIGHT))

    def _span(self, detectors: list[JsonObject]) -> Span:
        """Return the times to show: the surroundings of sound pulses, or else the whole record."""
        start = min(each["time_s"][0] for each in detectors)
        end = max(each["time_s"][-1] for each in detectors)
        if not self.pulses or any(pulse["state"] != "sound" for pulse in self.pulses):
            return start, end
        edges = [edge for pulse in self.pulses for edge in pulse["window_s"]]
        margin = max(edges) - min(edges)
        return max(start, min(edges) - margin), min(end, max(edges) + margin)

    def _strip(
        self, index: int, detector: JsonObject, x: Axis, span: Span, top: float
    ) -> list[str]:
        pulse = self.pulses[index] if self.pulses else None
        background = pulse.get("background", []) if pulse else []
        time, signal = np.array(detector["time_s"]), np.array(detector["signal"], float)
        shown = (time >= span[0]) & (time <= span[1])
        points = Series("", time[shown].tolist(), signal[shown].tolist()).points()
        bottom = top + _STRIP
        y = Axis([point[1] for point in points] + background, bottom, top + 4)
        unit = f" ({self.units[index]})" if self.units[index] else ""
        parts = [svg.text(_LEFT, top - 5, capfirst(detector["name"]) + unit, "start", fill=svg.INK)]
        if pulse and pulse["state"] != "sound":
            words = _("Not used: %s") % pulse["state"]
            parts.append(svg.text(_RIGHT, top - 5, words, "end", fill=svg.ALERT))
        for at, label in y.ticks(4):
            parts += [
                svg.line(_LEFT, at, _RIGHT, at, svg.GRID),
                svg.text(_LEFT - 5, at + 4, label, "end"),
            ]
        parts += [svg.line(at, top, at, bottom, svg.GRID) for at, _label in x.ticks(9)]
        box = {"y": top, "height": _STRIP}
        parts.append(
            svg.element("rect", x=_LEFT, width=_RIGHT - _LEFT, fill="none", stroke=svg.MUTED, **box)
        )
        parts.append(_polyline([(x(p[0]), y(p[1])) for p in points], _SIGNAL))
        values = ((x(t), y(v), (x.reading(t), y.reading(v))) for t, v, _spread in points)
        names = (_("Time (s)"), _("Signal") + unit)
        parts.append(svg.readings(capfirst(detector["name"]), names, values))
        if pulse and background:
            parts += self._marks(pulse, x, y)
        window = (pulse and pulse.get("window_s")) or detector.get("window_s")
        if window or self.movable:
            parts.append(self._window(index, window or span, x, span, box, shaded=bool(window)))
        return parts

    def _marks(self, pulse: PulseRow, x: Axis, y: Axis) -> list[str]:
        """Draw the background and the points, at different heights because their times coincide."""
        under = list(zip(pulse["background_at_s"], pulse["background"], strict=True))
        parts = [_polyline([(x(t), y(v)) for t, v in under], svg.INK, stroke_dasharray="4 3")]
        heights = {"centroid": 0.08, "mid_area": 0.22, "part_height": self.part_height, "peak": 1}
        for point, share in heights.items():
            time = pulse[TIMES[point]]
            base = float(np.interp(time, pulse["background_at_s"], pulse["background"]))
            parts.append(_marker(point, x(time), y(base + share * pulse["height"])))
        return parts

    def _window(
        self, index: int, window: Sequence[float], x: Axis, span: Span, box: Keywords, shaded: bool
    ) -> str:
        left, right = (x(min(max(edge, span[0]), span[1])) for edge in window)
        opacity = "0.12" if shaded else "0"
        parts = [
            svg.element(
                "rect", x=left, width=right - left, fill=_WINDOW, fill_opacity=opacity, **box
            )
        ]
        if not self.movable:
            return parts[0]
        for end, at in (("start", left), ("end", right)):
            middle = box["y"] + _STRIP / 2
            grip = [
                svg.element("rect", x=-8, width=16, fill="transparent", **box),
                svg.line(0.0, box["y"], 0.0, box["y"] + _STRIP, _WINDOW, stroke_width=1.5),
                svg.element("rect", x=-3.5, y=middle - 10, width=7, height=20, rx=2, fill=_WINDOW),
            ]
            moved = f"translate({at:.1f})"
            parts.append(svg.element("g", "".join(grip), data_edge=end, transform=moved))
        # The scale is passed as text, because `svg.element` rounds numbers to one decimal place.
        scale = " ".join(repr(float(value)) for value in (*span, x(span[0]), x(span[1])))
        return svg.element("g", "".join(parts), data_window=f"detector{index}", data_scale=scale)


def _polyline(points: list[tuple[float, float]], colour: str, **more: object) -> str:
    path = " ".join(f"{a:.1f},{b:.1f}" for a, b in points)
    return svg.element("polyline", points=path, fill="none", stroke=colour, stroke_width=1, **more)


def _marker(point: str, x: float, y: float) -> str:
    path = f"M{x:.1f} {y:.1f}{_SHAPES[point]}"
    return svg.element("path", d=path, fill=svg.COLOURS[1], stroke="#fff", stroke_width=0.6)


def _legend(y: float) -> tuple[str, float]:
    labels = {
        "window": _("Window"),
        "background": _("Background"),
        "centroid": _("Centroid"),
        "mid_area": _("Mid-area"),
        "part_height": _("Part height"),
        "peak": _("Peak"),
    }
    samples = {name: _marker(name, 9, -4) for name in _SHAPES} | {
        "window": svg.element("rect", y=-9, width=18, height=10, fill=_WINDOW, fill_opacity="0.2"),
        "background": svg.line(0, -4, 18, -4, svg.INK, stroke_dasharray="4 3"),
    }
    return svg.legend(((samples[name], label) for name, label in labels.items()), _LEFT, y)
