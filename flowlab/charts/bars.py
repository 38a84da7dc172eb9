"""Horizontal bars, as for the contributions to a budget."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from flowlab.charts import svg
from flowlab.formatting.formats import number

_LEFT, _ROW, _LONGEST_LABEL = 220.0, 19.0, 36


@dataclass(frozen=True)
class Bars:
    title: object
    labels: Sequence[object]
    values: Sequence[float]
    unit: str = ""
    width: int = svg.WIDTH
    """Give a smaller width for a narrow place in a PDF, where the text shrinks with the picture."""

    def svg(self) -> SafeString:
        longest = max(map(abs, self.values), default=0.0) or 1.0
        height = _ROW * len(self.values) + 6
        right = self.width - 90.0
        parts, readings = [svg.line(_LEFT, 0.0, _LEFT, height, svg.MUTED)], []
        for index, (label, value) in enumerate(
            zip(map(str, self.labels), self.values, strict=True)
        ):
            top, width = 5 + index * _ROW, abs(value) / longest * (right - _LEFT)
            short = label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"
            row = [
                svg.text(_LEFT - 8, top + 11, short, "end", fill=svg.INK),
                svg.element("rect", x=_LEFT, y=top, width=width, height=14, fill=svg.COLOURS[0]),
                svg.text(_LEFT + width, top + 11, f"{number(value, 2)} {self.unit}", "start", dx=6),
            ]
            parts.append(svg.element("g", "".join(row), data_bar=""))
            readings.append((_LEFT + width, top + 7, [f"{label}: {number(value, 3)} {self.unit}"]))
        parts.append(svg.readings("", [""], readings))
        return svg.image(self.title, height, parts, self.width, (_LEFT, right))
