"""Equal bins, with curves and intervals laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.safestring import SafeString

from flowlab.charts.plot import Plot, Series


@dataclass(frozen=True)
class Histogram:
    title: object
    x_label: object
    y_label: object
    label: object
    start: float
    stop: float
    heights: Sequence[float]
    curves: Sequence[Series] = ()
    intervals: Sequence[tuple[object, float, float, int]] = ()
    """Label, both ends and colour. Each is drawn as a bracket, above the one before."""

    def svg(self) -> SafeString:
        width = (self.stop - self.start) / len(self.heights)
        x = [self.start + width * edge for edge in range(len(self.heights) + 1) for _ in range(2)]
        y = [0.0, *(height for height in self.heights for _ in range(2)), 0.0]
        top = max([*y, *(value for curve in self.curves for value in curve.y)])
        series = [Series(self.label, x, y, "area", colour=0), *self.curves]
        for number, (label, low, high, colour) in enumerate(self.intervals, 1):
            level = top * (1 + 0.06 * number)
            series.append(
                Series(label, [low, low, high, high], [0, level, level, 0], "line", colour=colour)
            )
        return Plot(self.title, self.x_label, self.y_label, series).svg()
