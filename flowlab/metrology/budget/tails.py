"""The ranks and the histogram of many trials. Only their tails are sorted, which is far quicker."""

import math
from collections.abc import Iterator

import numpy as np

from flowlab.metrology.budget.figures import Histogram
from flowlab.metrology.core.spec import Array

BINS = 60
_PIECE = 2**15
"""So many trials stay in the processor's cache while they are compared or counted."""
_SAMPLE = 2**13


class Tails:
    """Finite values, of which at least the `depth` lowest and the `depth` highest are in order.

    `tails[rank]` is what `sorted(values)[rank]` would be, for a rank in either tail.

    >>> tails = Tails(np.random.default_rng(1).permutation(100_000).astype(float), 10)
    >>> tails[9], tails[99_990]
    (9.0, 99990.0)
    """

    def __init__(self, values: Array, depth: int):
        self.values, self.count = values, len(values)
        self.lowest = self.highest = values[:0]
        if self.count > 2 * _SAMPLE and 4 * depth < self.count:
            self._take_tails(depth)
        if min(len(self.lowest), len(self.highest)) < depth:
            values.sort()
            self.lowest = self.highest = values

    def _take_tails(self, depth: int) -> None:
        """Find from a sample about where each tail begins, with a margin for chance."""
        sample, expected = np.sort(self.values[:_SAMPLE]), _SAMPLE * depth / self.count
        rank = math.ceil(expected + 4 * math.sqrt(expected)) + 4
        self.lowest = self._sorted_beyond(np.less_equal, sample[rank])
        self.highest = self._sorted_beyond(np.greater_equal, sample[-1 - rank])

    def _sorted_beyond(self, compare: np.ufunc, limit: float) -> Array:
        tail = np.concatenate([piece.compress(compare(piece, limit)) for piece in self._pieces()])
        tail.sort()
        return tail

    def _pieces(self) -> Iterator[Array]:
        return (self.values[start : start + _PIECE] for start in range(0, self.count, _PIECE))

    def __getitem__(self, rank: int) -> float:
        if rank < len(self.lowest):
            return float(self.lowest[rank])
        return float(self.highest[rank - self.count])

    def shortest(self, inside: int) -> int:
        """Return the rank at which the shortest interval of so many steps begins."""
        outside = self.count - inside
        return int(np.argmin(self.highest[-outside:] - self.lowest[:outside]))

    def histogram(self, low: float, high: float) -> Histogram:
        """Count the values in equal bins around an interval. The far tails are counted apart."""
        reach = (high - low) / 2
        start, stop = max(self[0], low - reach), min(self[self.count - 1], high + reach)
        below = int(np.searchsorted(self.lowest, start))
        above = len(self.highest) - int(np.searchsorted(self.highest, stop, side="right"))
        if self.lowest is self.values or stop == start:
            ranks = np.searchsorted(self.lowest, np.linspace(start, stop, BINS + 1))
            ranks[-1] = self.count - above
            counts = np.diff(ranks)
        else:
            counts = np.zeros(BINS, dtype=np.intp)
            for piece in self._pieces():
                places = piece - start
                places *= BINS / (stop - start)
                np.clip(places, 0, BINS - 1, out=places)
                counts += np.bincount(places.astype(np.intp), minlength=BINS)
            counts[0] -= below
            counts[-1] -= above
        return Histogram(start=start, stop=stop, counts=counts.tolist(), below=below, above=above)
