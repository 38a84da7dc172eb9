"""Charts as plain SVG, which serves both the page and the PDF."""

from flowlab.charts.bars import Bars
from flowlab.charts.plot import Plot, Series

Chart = Plot | Bars

__all__ = ["Bars", "Chart", "Plot", "Series"]
