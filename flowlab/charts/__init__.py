"""Charts as plain SVG, which serves both the page and the PDF."""

from flowlab.charts.bars import Bars
from flowlab.charts.histogram import Histogram
from flowlab.charts.plot import Plot, Series

Chart = Plot | Bars | Histogram

__all__ = ["Bars", "Chart", "Histogram", "Plot", "Series"]
