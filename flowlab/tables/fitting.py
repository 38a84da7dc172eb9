"""Whether a row's numbers are a statistic of other rows, and the chance of that by accident."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from flowlab.tables.figures import Figure, figure
from flowlab.tables.values import decimal_marks

MEAN, SUM = "mean", "sum"
PICKED = ("least", "greatest", "median")
"""Statistics that repeat a reading's value, which a real reading does now and then."""
Numbers = Callable[[int], Figure | None]
"""Gives a column's number in a row."""


class _Sample:
    """One column's numbers in the rows that a summary might be of."""

    def __init__(self, figures: list[Figure]):
        self.values = [each.value for each in figures]
        self.step = min((each.step for each in figures), default=1.0)

    @cached_property
    def spread(self) -> float:
        return max(self.values) - min(self.values)

    @property
    def starts_at_zero(self) -> bool:
        return abs(min(self.values)) < 0.01 * self.spread

    @cached_property
    def statistics(self) -> dict[str, float]:
        values, count = self.values, len(self.values)
        total = math.fsum(values)
        mean = total / count
        squares = math.fsum([(value - mean) ** 2 for value in values])
        deviation = math.sqrt(squares / max(count - 1, 1))
        relative = deviation / abs(mean) if mean else math.inf
        return {
            MEAN: mean,
            SUM: total,
            "deviation": deviation,
            "population deviation": math.sqrt(squares / count),
            "standard error": deviation / math.sqrt(count),
            "twice the deviation": 2 * deviation,
            "variance": deviation**2,
            "relative deviation": relative,
            "percent deviation": 100 * relative,
            "range": self.spread,
            "count": count,
            "least": min(values),
            "greatest": max(values),
            "median": median(values),
        }

    def width(self, cell: Figure, statistic: str) -> float | None:
        """Return how closely a cell had to be aimed to fit a statistic, or None if it does not."""
        gap = abs(cell.value - self.statistics[statistic]) - 1e-12 * abs(cell.value)
        # A sheet may also have worked with more digits than it shows.
        unseen = self.step * (math.sqrt(len(self.values)) if statistic == SUM else 1)
        for width in (min(cell.step, self.step), cell.step + unseen):
            if gap <= 0.5001 * width:
                return max(width, self._grain(cell))
        return None

    def _grain(self, cell: Figure) -> float:
        """Return the step of round numbers, such as loads of 500, 1000 and 1500 kg."""
        step = max(min(cell.step, self.step), 1e-12)
        return step * math.gcd(*(round((value - cell.value) / step) for value in self.values[:50]))


@dataclass(frozen=True)
class Fit:
    statistic: str
    chance: float
    finer: bool
    """Whether the row has more decimals than the readings."""


class Block:
    """Rows that a summary might be of."""

    def __init__(self, rows: Sequence[int], columns: list[Numbers], tries: float = 1.0):
        """`tries` multiplies the chance, for a block that was picked from many as the best."""
        self.rows, self.columns, self.tries = rows, columns, tries
        self._samples: dict[int, _Sample] = {}

    def sample(self, column: int) -> _Sample:
        if column not in self._samples:
            self._samples[column] = _Sample([*filter(None, map(self.columns[column], self.rows))])
        return self._samples[column]

    def fit(self, row: int) -> Fit | None:
        """Return the statistic that fits all the row's numbers with the least chance."""
        cells = {at: cell for at, column in enumerate(self.columns) if (cell := column(row))}
        if not any(cell.value for cell in cells.values()):
            return None
        widths: dict[str, list[float]] | None = None
        for at, cell in cells.items():
            sample = self.sample(at)
            if len(sample.values) < 2:
                return None
            fitting = {}
            for name in sample.statistics if widths is None else widths:
                width = sample.width(cell, name)
                if width is None and name == SUM:
                    width = sample.width(cell, MEAN)  # Totals come with a mean temperature.
                if width is not None:
                    fitting[name] = [*(widths or {}).get(name, []), width]
            if not (widths := fitting):
                return None
        if widths and all(self.sample(at).starts_at_zero for at in cells):
            widths.pop("range", None)  # It is then the greatest load, which is a reading.
        finer = any(cell.step < 0.5 * self.sample(at).step for at, cell in cells.items())
        fits = (
            Fit(name, self._chance(cells, name, each), finer)
            for name, each in (widths or {}).items()
        )
        return min(fits, key=lambda fit: fit.chance, default=None)

    def _chance(self, cells: dict[int, Figure], statistic: str, widths: list[float]) -> float:
        chance, earlier = self.tries, list[list[float]]()
        for (at, cell), width in zip(cells.items(), widths, strict=True):
            sample = self.sample(at)
            spread = sample.spread
            # A scale's reading follows its load, so only their difference is news.
            for other in earlier:
                if len(other) == len(sample.values):
                    gaps = [a - b for a, b in zip(sample.values, other, strict=True)]
                    spread = min(spread, max(gaps) - min(gaps))
            earlier.append(sample.values)
            if statistic in PICKED:
                chance *= 1 / min(len(set(sample.values)), 3) if spread > 1e-9 else 1
            elif statistic not in (MEAN, SUM) and 0 < abs(cell.value) < 0.1 * min(
                map(abs, sample.values)
            ):
                chance *= 0.01  # Far smaller than any reading, as a deviation is.
            elif statistic not in (MEAN, SUM):
                # Zero fits any small deviation, and is also what an empty scale reads.
                chance *= width / max(min(spread, abs(cell.value)), width)
            elif spread > 1e-9 * abs(cell.value):
                chance *= min(width / spread, 1)
        return min(chance, 1.0)


def number_reader(cells: list[str]) -> Numbers:
    """Return a function that gives a row's number, and works each out only once."""
    marks = decimal_marks(cells[:50])
    mark = marks.most_common(1)[0][0] if marks else ""
    known: dict[int, Figure | None] = {}

    def read(row: int) -> Figure | None:
        if row not in known:
            known[row] = figure(cells[row], mark) if cells[row] else None
        return known[row]

    return read


def promising_sizes(rows: Sequence[int], row: int, columns: list[Numbers]) -> list[int]:
    """Return for how many of the last rows a row may be a statistic, as a quick first look.

    Nothing but the numbers may show where the runs of a flow point begin.
    """
    hits: set[tuple[int, int]] | None = None
    for column in columns:
        if not (cell := column(row)):
            continue
        found, values = set(), list[float]()
        for size, number in enumerate(map(column, reversed(rows)), 1):
            if not number:
                break
            values.append(number.value)
            mean = sum(values) / size
            squares = max(sum([value * value for value in values]) - size * mean * mean, 0)
            deviation = math.sqrt(squares / max(size - 1, 1))
            allowed = 0.51 * (cell.step + number.step)
            for kind, value in enumerate((mean, size * mean, deviation, min(values), max(values))):
                if size > 1 and abs(value - cell.value) <= allowed * (size if kind == 1 else 1):
                    found |= {(kind, size), (1, size)} if kind == 0 else {(kind, size)}
        if not (hits := found if hits is None else hits & found):
            return []
    return sorted({size for _kind, size in hits or ()})[:6]
