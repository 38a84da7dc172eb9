"""An instrument with a certificate: a thermometer, pressure gauge, ammeter or counter."""

from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, CoverageFactor, NonNegative, Spec, Values, array


class CertifiedPoint(Spec):
    """One row of an instrument's certificate."""

    reading: float
    error: float = 0.0
    """The reading minus the true value."""
    expanded: NonNegative
    k: CoverageFactor = 2.0


class Instrument(Spec):
    """All figures are in the unit of its reading: °C, Pa, A or Hz.

    Its U is `expanded` plus `expanded_rel` times the reading, plus that of its `points`.
    """

    name: str = "the instrument"
    resolution: NonNegative = 0.0
    points: list[CertifiedPoint] = Field(default_factory=list, max_length=200)
    """Between them, the error and U are interpolated. Beyond them, a reading is refused."""
    expanded: NonNegative = 0.0
    expanded_rel: NonNegative = 0.0
    k: CoverageFactor = 2.0

    @model_validator(mode="after")
    def _has_uncertainty(self) -> Self:
        if not (self.points or self.expanded or self.expanded_rel):
            raise ValueError("an instrument needs points, or an expanded uncertainty")
        if len(self.points) == 1:
            raise ValueError("a certificate needs at least two points to interpolate between")
        readings = sorted(point.reading for point in self.points)
        if any(lower == upper for lower, upper in pairwise(readings)):
            raise ValueError("two points of the certificate have the same reading")
        return self

    def covers(self, reading: Values) -> NDArray[np.bool_]:
        """Return whether each reading is within the certified points, if there are any.

        It may lie outside them by 1 % of their range, as a certificate is made at about 4 and
        20 mA, for example, and never exactly there.
        """
        readings = [point.reading for point in self.points] or [-np.inf, np.inf]
        low, high = min(readings), max(readings)
        margin = 0.01 * (high - low)
        return (array(reading) >= low - margin) & (array(reading) <= high + margin)

    def corrected(self, reading: Values, unit: str = "", field: str | None = None) -> Array:
        """Return the true value: the reading less the error that is interpolated at it.

        >>> ends = [(10.0, 0.1), (30.0, 0.3)]
        >>> points = [CertifiedPoint(reading=r, error=e, expanded=0.05) for r, e in ends]
        >>> round(Instrument(points=points).corrected(20.0).item(), 6)
        19.8
        """
        values = array(reading)
        if not self.points:
            return values
        readings = [point.reading for point in self.points]
        low, high = min(readings), max(readings)
        require(
            self.covers(values),
            field,
            lambda i: (
                f"The reading {plain(values[i], 6)} {unit} is outside the range over which "
                f"{self.name} was calibrated ({plain(low, 6)} to {plain(high, 6)} {unit}). "
                "Check the unit, or add a certificate that covers this reading."
            ),
        )
        return values - self._between(values, [point.error for point in self.points])

    def uncertainty(self, reading: Values) -> tuple[Array, Array]:
        """Return U and the standard uncertainty of the calibration, without the resolution."""
        values = array(reading)
        expanded = self.expanded + self.expanded_rel * np.abs(values)
        if not self.points:
            return expanded, expanded / self.k
        return (
            expanded + self._between(values, [point.expanded for point in self.points]),
            expanded / self.k + self._between(values, [p.expanded / p.k for p in self.points]),
        )

    def _between(self, values: Array, column: list[float]) -> Array:
        readings = array([point.reading for point in self.points])
        order = np.argsort(readings)
        return np.interp(values, readings[order], array(column)[order])
