"""What a scale does to a run, beyond the mean error and scatter of ISO 9368-1, annex A.

Annex A calls all that its readings scatter by "random". But hysteresis, the rounding of a steady
reading and the misfit of a polynomial are the same in every repeat of a run, so no number of
repeats reveals or lessens them. This module tells them apart from the true scatter.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.stats.statistics import pooled_std
from flowlab.metrology.weighing.scale import ScaleCalibration, Weighings
from flowlab.metrology.weighing.scale_routes import Point

HYSTERESIS_CONFIDENCE = 0.99


def steady_rounding(resolution_kg: float, std_kg: float) -> float:
    """Return the standard uncertainty that rounding leaves in the mean of many like readings.

        u = d / sqrt(12) * exp(-2 pi^2 sigma^2 / d^2),   sigma^2 = s^2 - d^2/12

    The resolution d and the observed standard deviation s are in kg. Noise sigma makes the last
    digit flicker, and so averages the rounding away (Widrow's quantisation theory). Under a
    twentieth of the whole rounding, the result counts as zero.

    >>> round(steady_rounding(1.0, 0.0), 4), steady_rounding(1.0, 1.0)
    (0.2887, 0.0)
    """
    if not resolution_kg:
        return 0.0
    noise_variance = max((std_kg / resolution_kg) ** 2 - 1 / 12, 0.0)
    share = math.exp(-2 * math.pi**2 * noise_variance)
    return share * resolution_kg / math.sqrt(12) if share > 0.05 else 0.0


@dataclass(frozen=True)
class ScaleInUse:
    """A calibration as runs use it. Runs only ever load the scale upward."""

    calibration: ScaleCalibration

    @cached_property
    def _rising(self) -> list[bool]:
        """For each reading, whether it was approached from below, or starts a cycle."""
        loads = [point.load_kg for point in self.calibration.points or []]
        rising: list[bool] = []
        for index, load in enumerate(loads):
            if index == 0 or (load == 0 and any(loads[index + 1 : index + 2])):
                rising.append(True)
            else:
                rising.append(rising[-1] if load == loads[index - 1] else load > loads[index - 1])
        return rising

    @cached_property
    def _gaps(self) -> tuple[Array, Array] | None:
        """Readings, and how much higher the scale reads there when it is unloaded, if it does."""
        points = self.calibration.points or []
        up = _errors_by_load([p for p, rises in zip(points, self._rising, strict=True) if rises])
        down = _errors_by_load([p for p, r in zip(points, self._rising, strict=True) if not r])
        loads = {point.group: point.load_kg for point in points if point.load_kg}
        both = sorted((g for g in loads if g in up and g in down), key=loads.__getitem__)
        gaps = array([np.mean(down[group]) - np.mean(up[group]) for group in both])
        sets = [each[group] for each in (up, down) for group in both]
        if any(len(each) > 1 for each in sets):
            std, dof = pooled_std(sets)
            u = std * math.sqrt(sum(1 / len(each) for each in sets)) / len(both)
        elif len(both) > 1:
            u, dof = float(np.std(gaps, ddof=1)) / math.sqrt(len(both)), len(both) - 1
        else:
            return None
        noise = 1e-9 * max(loads.values())
        if abs(gaps.mean()) <= max(student(dof, HYSTERESIS_CONFIDENCE).item() * u, noise):
            return None
        at = array([0.0, *(loads[group] for group in both), max(loads.values())])
        return at + (self.calibration.zero_reading_kg or 0.0), np.pad(gaps, 1)

    @cached_property
    def used(self) -> ScaleCalibration:
        """With hysteresis, the upward readings alone, if there are two of them at each load."""
        whole = self.calibration
        if self._gaps is None or whole.readings is None:
            return whole
        upward = [row for row, rises in zip(whole.readings, self._rising, strict=True) if rises]
        loads = [row.load_kg for row in upward]
        if any(loads.count(load) < 2 for load in {row.load_kg for row in whole.readings}):
            return whole
        return ScaleCalibration(
            readings=upward, resolution_kg=whole.resolution_kg, fit=whole.fit, degree=whole.degree
        )

    def weigh(self, tare_kg: Array, gross_kg: Array, name: str = "the scale") -> Weighings:
        """Return `ScaleCalibration.weigh`, with the hysteresis corrected where that is possible.

        The tare may have been reached by filling or by draining, so it is taken midway.
        """
        weighings = self.calibration.weigh(tare_kg, gross_kg, name)
        if self.used is self.calibration:
            return weighings
        # The two ranges differ by as much as their zero readings do.
        shift = self.used.range_kg[0] - self.calibration.range_kg[0]
        upward = self.used.weigh(
            self._within_used(tare_kg + shift), self._within_used(gross_kg + shift)
        )
        return replace(
            upward,
            indicated_net_kg=weighings.indicated_net_kg,
            correction_kg=upward.correction_kg + self._gap(tare_kg) / 2,
        )

    def error_at(
        self, reading_kg: Array, name: str = "the scale", *, falling: bool = False
    ) -> Array:
        """Return the error of single readings of a mass that rises, or that falls."""
        whole = self.calibration.error_at(reading_kg, name)
        if self.used is self.calibration:
            return whole
        upward = self.used.error_at(self._within_used(reading_kg))
        return upward + self._gap(reading_kg) if falling else upward

    def _within_used(self, reading_kg: Array) -> Array:
        low, high = self.used.range_kg
        return np.clip(reading_kg, low - self.used.zero_drift_kg, high)

    def _gap(self, reading_kg: Array) -> Array:
        return np.interp(reading_kg, *self._gaps) if self._gaps else np.zeros_like(reading_kg)

    def hysteresis_kg(self, tare_kg: Array, gross_kg: Array) -> Array:
        """Return the size of the error that hysteresis leaves in gross - tare."""
        at_gross = self._gap(gross_kg) if self.used is self.calibration else 0.0
        return (np.abs(self._gap(tare_kg)) + np.abs(at_gross)) / 2

    @cached_property
    def _repeat_std_kg(self) -> float | None:
        """The scatter of readings of one load, over all loads. None if no load was repeated."""
        if self.used.points is None:
            return math.sqrt(float(np.mean(self.used.column("std_kg") ** 2)))
        sets = list(_errors_by_load(self.used.points).values())
        return pooled_std(sets)[0] if any(len(each) > 1 for each in sets) else None

    @cached_property
    def rounding_kg(self) -> float:
        """The standard uncertainty of gross - tare from rounding that does not average away."""
        each = steady_rounding(self.used.resolution_kg or 0.0, self._repeat_std_kg or 0.0)
        return math.sqrt(2) * each

    @cached_property
    def misfit(self) -> tuple[float, int]:
        """How far gross - tare departs from a polynomial, in kg, with its degrees of freedom.

        It is the lack of fit: what the mean errors scatter by, beyond what the repeats explain.
        """
        if self.used.fit != "polynomial":
            return 0.0, 1
        curve, loads = self.used.polynomial, self.used
        if self._repeat_std_kg is None:
            return math.sqrt(2) * curve.residual_std, curve.dof
        counts, dof = loads.column("n"), len(loads.loads) - curve.degree - 1
        if dof < 1:
            return 0.0, 1
        residuals = loads.column("mean_error_kg") - curve(loads.column("reading_kg"))
        excess = float(counts @ residuals**2) / dof - self._repeat_std_kg**2
        return math.sqrt(2 * max(excess, 0.0) / float(counts.mean())), dof

    def scatter_kg(self, weighings: Weighings) -> Array:
        """Return the part of a double weighing's standard deviation that changes in repeats."""
        rest = weighings.std_kg**2 - self.rounding_kg**2 - self.misfit[0] ** 2
        return np.sqrt(np.maximum(rest, 0.0))


def _errors_by_load(points: Sequence[Point]) -> dict[Hashable, list[float]]:
    errors = defaultdict(list)
    for point in points:
        errors[point.group].append(point.reading_kg - point.load_kg)
    return dict(errors)
