"""A weighing device's errors (ISO 9368-1, annex A; ISO 4185, 6.2.1.1 and 6.2.2.1)."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from flowlab.metrology import regression
from flowlab.metrology.coverage import student
from flowlab.metrology.flow import indicated_net
from flowlab.metrology.refusal import Refusal, require
from flowlab.metrology.rounding import plain
from flowlab.metrology.spec import Array, NonNegative, Positive, Spec, array


class Loading(Spec):
    load_kg: NonNegative
    reading_kg: float


class LoadSummary(Spec):
    reading_kg: float
    mean_error_kg: float
    std_kg: NonNegative
    n: Annotated[int, Field(ge=2, le=10**6)]


@dataclass(frozen=True)
class Weighings:
    """What a calibration says of one or many double weighings."""

    indicated_net_kg: Array
    correction_kg: Array
    correction_u_kg: Array
    std_kg: Array
    dof: Array

    @property
    def net_kg(self) -> Array:
        return self.indicated_net_kg + self.correction_kg

    @property
    def systematic_kg(self) -> Array:
        """e_s, equation 5."""
        return student(self.dof) * self.correction_u_kg


class ScaleCalibration(Spec):
    """Loading cycles in `readings`, or their summary for each load in `table`."""

    readings: list[Loading] | None = None
    table: list[LoadSummary] | None = None
    resolution_kg: Positive | None = None
    fit: Literal["interpolation", "polynomial"] = "interpolation"
    degree: Annotated[int, Field(ge=0, le=6)] | None = None

    @cached_property
    def zero_reading_kg(self) -> float | None:
        """The mean reading of the empty tank."""
        if self.readings is None:
            return None
        empty = [row.reading_kg for row in self.readings if row.load_kg == 0]
        if not empty:
            raise Refusal("No row has a load of 0 kg. Add the readings of the empty tank.")
        return float(np.mean(empty))

    @cached_property
    def loads(self) -> list[LoadSummary]:
        """Mean error and s for each load, in rising order (equations 1 to 3)."""
        if (self.readings is None) == (self.table is None):
            raise Refusal("Give either the loading cycles (readings) or their summary (table).")
        if self.degree is not None and self.fit != "polynomial":
            raise Refusal("A degree belongs to a polynomial fit, which is not chosen.", "degree")
        loads = sorted(self.table or self._summarise(), key=lambda row: row.reading_kg)
        if len(loads) < 2:
            raise Refusal("A calibration needs at least two different loads.")
        for lower, upper in pairwise(loads):
            if lower.reading_kg == upper.reading_kg:
                raise Refusal(f"The reading {plain(lower.reading_kg)} kg stands in two rows.")
            if abs(upper.mean_error_kg - lower.mean_error_kg) >= (
                upper.reading_kg - lower.reading_kg
            ):
                raise Refusal(
                    f"From {plain(lower.reading_kg)} to {plain(upper.reading_kg)} kg the error "
                    "changes by as much as the load. Check these readings and their units."
                )
        return loads

    def _summarise(self) -> list[LoadSummary]:
        groups = defaultdict(list)
        for row in self.readings or []:
            groups[row.load_kg].append(row.reading_kg)
        loads = []
        for load, values in groups.items():
            if len(values) < 2:
                raise Refusal(
                    f"The load of {plain(load)} kg has one reading, which shows no scatter. "
                    "Read every load at least twice."
                )
            nominal = load + (self.zero_reading_kg or 0.0)
            error, std = float(np.mean(values)) - nominal, float(np.std(values, ddof=1))
            loads.append(
                LoadSummary(reading_kg=nominal, mean_error_kg=error, std_kg=std, n=len(values))
            )
        return loads

    def column(self, name: str) -> Array:
        return array([getattr(load, name) for load in self.loads])

    @property
    def range_kg(self) -> tuple[float, float]:
        return self.loads[0].reading_kg, self.loads[-1].reading_kg

    @cached_property
    def polynomial(self) -> regression.Polynomial:
        if self.readings is None:
            raise Refusal("A polynomial is fitted to loading cycles, not to their summary.", "fit")
        x = array([row.load_kg for row in self.readings]) + (self.zero_reading_kg or 0.0)
        y = array([row.reading_kg for row in self.readings]) - x
        if self.degree is None:
            return regression.lowest_sufficient_polynomial(x, y)
        return regression.fit_polynomial(x, y, self.degree)

    def weigh(self, tare_kg: Array, gross_kg: Array, name: str = "the scale") -> Weighings:
        """Correction and uncertainty of gross - tare, inside the calibrated range only."""
        net = indicated_net(tare_kg, gross_kg)
        self._require_in_range(gross_kg, "gross", name)
        self._require_in_range(tare_kg, "tare", name)
        # Without the floor, a scale too coarse to scatter would claim no uncertainty.
        floor = (self.resolution_kg or 0.0) / math.sqrt(12)
        if self.fit == "polynomial":
            curve = self.polynomial
            difference = curve.basis(gross_kg) - curve.basis(tare_kg)
            std, each = max(curve.residual_std, floor), np.ones_like(net)
            u = std * np.linalg.norm(difference @ curve.inverse_r, axis=1)
            correction = -difference @ curve.coefficients
            return Weighings(net, correction, u, each * math.sqrt(2) * std, each * curve.dof)
        at, errors, stds = (self.column(n) for n in ("reading_kg", "mean_error_kg", "std_kg"))
        correction = np.interp(tare_kg, at, errors) - np.interp(gross_kg, at, errors)
        s = np.hypot(*(np.maximum(np.interp(r, at, stds), floor) for r in (tare_kg, gross_kg)))
        n = np.minimum(self._count(at, tare_kg), self._count(at, gross_kg))
        return Weighings(net, correction, s / np.sqrt(n), s, n - 1)

    def _count(self, at: Array, reading: Array) -> Array:
        """The smaller count of the two loads around a reading; on a load, that load's own."""
        counts, last = self.column("n"), len(at) - 1
        below = np.clip(np.searchsorted(at, reading, side="right") - 1, 0, last)
        above = np.clip(np.searchsorted(at, reading, side="left"), 0, last)
        return np.minimum(counts[below], counts[above])

    def _require_in_range(self, reading: Array, which: str, name: str) -> None:
        low, high = self.range_kg
        # A mean of equal readings may differ from them in the last bit.
        slack = 1e-12 * (high - low)
        require(
            (reading >= low - slack) & (reading <= high + slack),
            f"{which}_kg",
            lambda i: (
                f"The {which} reading, {plain(reading[i])} kg, is "
                f"{'below' if reading[i] < low else 'above'} the range over which {name} was "
                f"calibrated ({plain(low)} to {plain(high)} kg). Check the unit, or calibrate the "
                "scale further."
            ),
        )
