"""A scale's errors (ISO 9368-1, annex A; ISO 4185, 6.2.1.1 and 6.2.2.1)."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Repeats, Spec, Whole, array
from flowlab.metrology.stats import regression
from flowlab.metrology.weighing import scale_routes as routes
from flowlab.metrology.weighing.flow import indicated_net

ZERO_DRIFT_DIGITS = 10
ROUTES = ("readings", "table", "substitution", "volumetric", "certificate")


class Loading(Spec):
    load_kg: NonNegative
    reading_kg: float


class LoadSummary(Spec):
    reading_kg: float
    mean_error_kg: float
    std_kg: NonNegative
    n: Repeats


@dataclass(frozen=True)
class Weighings:
    """What a calibration says of one or many double weighings."""

    indicated_net_kg: Array
    correction_kg: Array
    correction_u_kg: Array
    std_kg: Array
    dof: Array
    certified_kg: Array | None = None
    """U of the correction, where a certificate gives it in place of repeated readings."""

    @property
    def net_kg(self) -> Array:
        return self.indicated_net_kg + self.correction_kg

    @property
    def systematic_kg(self) -> Array:
        """The correction's 95 % limit, e_s = t s / sqrt(n) (ISO 9368-1, equation 5)."""
        if self.certified_kg is not None:
            return self.certified_kg
        return student(self.dof) * self.correction_u_kg


class ScaleCalibration(Spec):
    """One of: loading cycles in `readings`, their summary in `table`, or another route."""

    readings: list[Loading] | None = None
    table: list[LoadSummary] | None = None
    substitution: list[routes.Substituted] | None = None
    volumetric: routes.Volumetric | None = None
    certificate: routes.Certificate | None = None
    resolution_kg: Positive | None = None
    fit: Literal["interpolation", "polynomial"] = "interpolation"
    degree: Annotated[Whole, Field(ge=0, le=6)] | None = None

    @cached_property
    def route(self) -> str:
        given = [name for name in ROUTES if getattr(self, name) is not None]
        if len(given) != 1:
            raise Refusal(f"Give the calibration in exactly one of: {', '.join(ROUTES)}.")
        return given[0]

    @cached_property
    def points(self) -> list[routes.Point] | None:
        """Every reading with its load, unless only a summary is known."""
        if self.route in ("table", "certificate"):
            return None
        if self.substitution is not None:
            return routes.substituted_points(self.substitution)
        if self.volumetric:
            return self.volumetric.points()
        return [routes.Point(r.load_kg, r.load_kg, r.reading_kg) for r in self.readings or []]

    @cached_property
    def zero_reading_kg(self) -> float | None:
        """The mean reading of the empty tank."""
        if self.points is None:
            return None
        empty = [point.reading_kg for point in self.points if point.load_kg == 0]
        if not empty:
            raise Refusal("No row has a load of 0 kg. Add the readings of the empty tank.")
        return float(np.mean(empty))

    @cached_property
    def loads(self) -> list[LoadSummary]:
        """Mean error and s for each load, in rising order (equations 1 to 3)."""
        if self.degree is not None and self.fit != "polynomial":
            raise Refusal(
                "A degree is used only for a polynomial. Leave it empty, or fit a polynomial.",
                "degree",
            )
        loads = sorted(self._summarise(), key=lambda row: row.reading_kg)
        if len(loads) < 2:
            raise Refusal("A calibration needs at least two different loads.")
        for lower, upper in pairwise(loads):
            if lower.reading_kg == upper.reading_kg:
                raise Refusal(f"The reading {plain(lower.reading_kg)} kg is in two rows. Keep one.")
            if abs(upper.mean_error_kg - lower.mean_error_kg) >= (
                upper.reading_kg - lower.reading_kg
            ):
                raise Refusal(
                    f"From {plain(lower.reading_kg)} to {plain(upper.reading_kg)} kg the error "
                    "changes by as much as the load. Check these readings and their units."
                )
        return loads

    def _summarise(self) -> list[LoadSummary]:
        if self.points is None and self.certificate:
            std, n = self.certificate.repeatability_kg, self.certificate.n
            return [
                LoadSummary(reading_kg=row.load_kg, mean_error_kg=row.error_kg, std_kg=std, n=n)
                for row in self.certificate.rows
            ]
        groups = defaultdict(list)
        for point in self.points or []:
            groups[point.group].append(point)
        loads, zero = list(self.table or []), self.zero_reading_kg or 0.0
        for group in groups.values():
            each = array([point.load_kg for point in group])
            load = float(each[0] + np.mean(each - each[0]))
            values = array([point.reading_kg for point in group]) - (each - load)
            if len(group) > 1:
                std = float(np.std(values, ddof=1))
            elif self.fit == "polynomial":
                std = self.polynomial.residual_std
            elif load == 0:
                # It sets the zero, but has no scatter to interpolate: the range starts above it.
                continue
            else:
                raise Refusal(
                    f"The load of {plain(load, 6)} kg has only one reading. "
                    "Read every load at least twice, or fit a polynomial."
                )
            error = float(np.mean(values)) - (load + zero)
            loads.append(
                LoadSummary.model_construct(
                    reading_kg=load + zero, mean_error_kg=error, std_kg=std, n=len(group)
                )
            )
        return loads

    def column(self, name: str) -> Array:
        return array([getattr(load, name) for load in self.loads])

    @property
    def range_kg(self) -> tuple[float, float]:
        return self.loads[0].reading_kg, self.loads[-1].reading_kg

    @property
    def least_std_kg(self) -> float:
        """Without this floor, a scale too coarse to scatter would claim no uncertainty."""
        return (self.resolution_kg or 0.0) / math.sqrt(12)

    @cached_property
    def _slack_kg(self) -> float:
        """A reading on a load may differ in the last bit from that load plus the mean zero."""
        return 1e-12 * max(map(abs, self.range_kg))

    @cached_property
    def zero_drift_kg(self) -> float:
        """How far below the lowest load a reading may lie, as an empty scale's zero wanders."""
        low, high = self.range_kg
        # Without a stated resolution, the scale is taken to have 100 000 digits.
        digit = self.resolution_kg or 1e-5 * (high - low)
        return max(ZERO_DRIFT_DIGITS * digit, 5 * self.loads[0].std_kg)

    @cached_property
    def polynomial(self) -> regression.Polynomial:
        if self.points is None:
            raise Refusal(
                "A polynomial needs the single readings. Enter them, or choose interpolation.",
                "fit",
            )
        x = array([row.load_kg for row in self.points]) + (self.zero_reading_kg or 0.0)
        y = array([row.reading_kg for row in self.points]) - x
        if self.degree is None:
            return regression.lowest_sufficient_polynomial(x, y)
        return regression.fit_polynomial(x, y, self.degree)

    def weigh(self, tare_kg: Array, gross_kg: Array, name: str = "the scale") -> Weighings:
        """Return the correction of gross - tare, and its uncertainty (ISO 9368-1, annex A).

            correction = -(e_gross - e_tare),   s = sqrt(s_gross^2 + s_tare^2),   u = s / sqrt(n)

        The mean error e and the standard deviation s, in kg, are interpolated between the loads,
        each of which was read n times. Readings outside the calibrated range are refused.

        >>> rows = [(0.0, 0.0), (1000.0, 0.5)]
        >>> table = [LoadSummary(reading_kg=r, mean_error_kg=e, std_kg=0.1, n=10) for r, e in rows]
        >>> ScaleCalibration(table=table).weigh(array(0), array(500)).correction_kg.item()
        -0.25
        """
        net = indicated_net(tare_kg, gross_kg)
        self._require_in_range(gross_kg, "gross", name)
        self._require_in_range(tare_kg, "tare", name)
        correction = self._error(tare_kg) - self._error(gross_kg)
        s, certified = np.hypot(self._std(tare_kg), self._std(gross_kg)), None
        if self.fit == "polynomial":
            curve = self.polynomial
            difference = curve.basis(gross_kg) - curve.basis(tare_kg)
            u = self._std(gross_kg) * np.linalg.norm(difference @ curve.inverse_r, axis=1)
            dof = np.full_like(net, curve.dof)
        else:
            at = self.column("reading_kg")
            n = np.minimum(self._count(at, tare_kg), self._count(at, gross_kg))
            u, dof = s / np.sqrt(n), n - 1
        if self.certificate:
            certified, u = self.certificate.between(tare_kg, gross_kg)
        if self.substitution:
            u = np.sqrt(u**2 + self._substitution_variance(tare_kg, gross_kg))
        return Weighings(net, correction, u, s, dof, certified)

    def error_at(self, reading_kg: Array, name: str = "the scale") -> Array:
        """The error of single readings, as a logged record needs it."""
        self._require_in_range(reading_kg, "logged", name)
        return self._error(reading_kg)

    def _error(self, reading: Array) -> Array:
        if self.fit == "polynomial":
            return self.polynomial(reading)
        return np.interp(reading, self.column("reading_kg"), self.column("mean_error_kg"))

    def _std(self, reading: Array) -> Array:
        floor = self.least_std_kg
        if self.fit == "polynomial":
            return np.full_like(reading, max(self.polynomial.residual_std, floor))
        stds = np.interp(reading, self.column("reading_kg"), self.column("std_kg"))
        return np.maximum(stds, floor)

    def _substitution_variance(self, tare_kg: Array, gross_kg: Array) -> Array:
        """Each exchange of weights for liquid between the two adds that of two readings."""
        at = routes.exchange_loads(self.points or []) + (self.zero_reading_kg or 0.0)
        edge = at + self._slack_kg
        between = (tare_kg[:, None] <= edge) & (edge < gross_kg[:, None])
        return between @ (2 * self._std(at) ** 2)

    def _count(self, at: Array, reading: Array) -> Array:
        """The smaller count of the two loads around a reading; on a load, that load's own."""
        counts, last = self.column("n"), len(at) - 1
        below = np.clip(np.searchsorted(at, reading + self._slack_kg) - 1, 0, last)
        above = np.clip(np.searchsorted(at, reading - self._slack_kg), 0, last)
        return np.minimum(counts[below], counts[above])

    def _require_in_range(self, reading: Array, which: str, name: str) -> None:
        (low, high), slack = self.range_kg, self._slack_kg
        require(
            (reading >= low - self.zero_drift_kg - slack) & (reading <= high + slack),
            f"{which}_kg",
            lambda i: (
                f"The {which} reading, {plain(reading[i])} kg, is "
                f"{'below' if reading[i] < low else 'above'} the range over which {name} was "
                f"calibrated ({plain(low)} to {plain(high)} kg). Check the unit, or calibrate the "
                "scale over a wider range."
            ),
        )
