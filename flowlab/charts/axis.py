"""An axis with round ticks."""

import math
from collections.abc import Sequence

from flowlab.formatting import formats


class Axis:
    """Maps values onto the pixels from `start` to `end`."""

    def __init__(self, values: Sequence[float], start: float, end: float, *, log: bool = False):
        self.start, self.end = start, end
        self._decimal_mark = formats.decimal_mark()
        self.log = log and min(values, default=0) > 0
        # The values are limited, so that a span or a margin cannot overflow.
        scaled = [self._scaled(min(max(v, -1e300), 1e300)) for v in values] or [0.0]
        low, high = min(scaled), max(scaled)
        margin = (high - low) * 0.04
        if high - low <= max(1e-12 * abs(high), 1e-300):
            # All values are equal, so their span cannot set the margin.
            margin = self._margin_of_one_value(high)
        self.low, self.high = low - margin, high + margin

    def __call__(self, value: float) -> float:
        share = (self._scaled(value) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Return the position and label of each tick."""
        values = self._decades(most) if self.log else []
        if len(values) < 3:
            ends = (10**self.low, 10**self.high) if self.log else (self.low, self.high)
            values = _round_values(*ends, most)
        return [(self(value), formats.number(value)) for value in values]

    def reading(self, value: float) -> str:
        """Write a value somewhat more finely than it can be read from the axis."""
        span = value if self.log else self.high - self.low
        decimals = 3 - math.floor(math.log10(span))
        if not -6 <= decimals <= 8:
            return formats.number(value, 5)
        # A record has thousands of values, for which `formats.number` is too slow.
        text = f"{value:z.{max(decimals, 0)}f}"
        text = text.rstrip("0").rstrip(".") if decimals > 0 else text
        return text.replace(".", self._decimal_mark).replace("-", "−")

    def _margin_of_one_value(self, value: float) -> float:
        return abs(value) * 0.05 if abs(value) > 1e-290 else 1.0

    def _scaled(self, value: float) -> float:
        return math.log10(value) if self.log else value

    def _decades(self, most: int) -> list[float]:
        steps = (1, 2, 5) if self.high - self.low < 3 else (1,)
        powers = range(math.floor(self.low), math.ceil(self.high) + 1)
        values = [step * 10.0**power for power in powers for step in steps]
        inside = [value for value in values if self.low <= math.log10(value) <= self.high]
        return inside[:: len(inside) // (most + 3) + 1]


def _round_values(low: float, high: float, most: int) -> list[float]:
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
