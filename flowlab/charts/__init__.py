"""Charts as plain SVG, which serves both the page and the PDF."""

from typing import Protocol

from django.utils.safestring import SafeString

from flowlab.charts.bars import Bars
from flowlab.charts.histogram import Histogram
from flowlab.charts.plot import Plot, Series


class Chart(Protocol):
    @property
    def title(self) -> object: ...

    def svg(self) -> SafeString: ...


__all__ = ["Bars", "Chart", "Histogram", "Plot", "Series"]
