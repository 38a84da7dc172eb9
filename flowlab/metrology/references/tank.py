"""A volumetric tank: the volume that it holds at a reading of its scale."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from flowlab.metrology.core.components import Component, bounded, certified, only_where
from flowlab.metrology.core.coverage import dof_of
from flowlab.metrology.core.criteria import RELATIVE, Criterion
from flowlab.metrology.core.instrument import CertifiedPoint
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Keywords, NonNegative, Positive, Spec, array
from flowlab.metrology.references.quantity import Conditions, Part, Quantity

Expansion = Annotated[float, Field(ge=0, le=1e-3)]
NECK_REL = 0.05
"""A reading may lie this far beyond the certified points, as a level never stops on a mark."""
GRADUATION_HALF_WIDTH_REL = 0.02
"""Of the distance from the nearest certified point, for a reading beyond the points."""
EXPANSION_HALF_WIDTH_REL = 0.1

DRAINED = Criterion(
    "drain-time",
    "The volumetric tank",
    "The difference between the drain time and the drain time of the tank's calibration",
    "at most",
    0.25,
    RELATIVE,
    failure="The drain time differs by {value} from the one for which the tank was calibrated.",
    remedy="Drain the tank for its stated time, and repeat the run.",
)


class Shell(Spec):
    """How a tank grows with temperature."""

    reference_temperature_c: float = 20.0
    cubic_expansion_per_k: Expansion
    """About 33e-6 for mild steel, and 51e-6 for stainless steel. It is taken as known to 10 %."""
    wall_half_width_k: NonNegative = 1.0
    """How far the wall's temperature may be from the liquid's."""

    def growth(self, temperature_c: Array) -> Array:
        """Return the tank's volume over its volume at the reference temperature t_0.

            1 + b (t - t_0)

        >>> round(Shell(cubic_expansion_per_k=51e-6).growth(array(12.0)).item(), 6)
        0.999592
        """
        return 1 + self.cubic_expansion_per_k * (temperature_c - self.reference_temperature_c)

    def components(self, temperature_c: Array) -> list[Component]:
        rise, expansion = temperature_c - self.reference_temperature_c, self.cubic_expansion_per_k
        return [
            bounded(
                EXPANSION_HALF_WIDTH_REL * expansion,
                key="tank-expansion",
                label="Tank: expansion coefficient",
                unit="/K",
                sensitivity_rel=rise,
            ),
            bounded(
                self.wall_half_width_k,
                key="tank-wall",
                label="Tank: temperature of the wall",
                unit="K",
                sensitivity_rel=expansion,
            ),
        ]


class TankFigures(Shell):
    resolution_m3: NonNegative = 0.0
    """The step to which the level is read. A reading may be out by as much."""
    wetting_rel: Annotated[float, Field(ge=0, lt=0.1)] = 0.0
    """How much the film that stays in the drained tank may vary, as a share of the volume."""
    stated_drain_s: Positive | None = None
    """The drain time for which the tank was calibrated."""


class VolumetricTank(TankFigures):
    name: str = "in use"
    certificate: list[CertifiedPoint] = Field(max_length=200)
    """In m³ at the reference temperature. It is empty if no certificate is in force."""
    earlier: list[Annotated[list[CertifiedPoint], Field(min_length=1)]] = Field(
        default_factory=list, max_length=3
    )
    """Its certificates before this one, oldest first. They show its drift."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        readings = [point.reading for point in self.certificate]
        if len(set(readings)) < len(readings):
            raise ValueError("two points of the certificate have the same reading")
        return self


def _at(points: list[CertifiedPoint], reading: Array, values: list[float]) -> Array:
    readings = array([point.reading for point in points])
    order = np.argsort(readings)
    return array(np.interp(reading, readings[order], array(values)[order]))


def error_at(points: list[CertifiedPoint], reading: Array) -> Array:
    return _at(points, reading, [point.error for point in points])


def held(tank: VolumetricTank, reading_m3: Array, drain_s: Array, at: Conditions) -> Quantity:
    """Return the volume in the tank at the liquid's temperature t.

        V = (reading - error) [1 + b (t - t_0)]

    A drain time that was not recorded is NaN, and is taken to be the stated one.
    """
    beyond = _beyond_points(tank, reading_m3)
    error, growth = error_at(tank.certificate, reading_m3), tank.growth(at.temperature_c)
    at_reference = reading_m3 - error
    require(
        at_reference > 0,
        "tank_reading_m3",
        lambda _: "The tank's error is larger than its reading. Check the units of both.",
    )
    parts = [
        [
            Part(
                name=tank.name,
                indicated=shown,
                error_rel=shown / true - 1,
                expansion_rel=grown - 1,
                quantity=true * grown,
            )
        ]
        for shown, true, grown in np.column_stack([reading_m3, at_reference, growth]).tolist()
    ]
    ratio = np.nan_to_num(drain_s / (tank.stated_drain_s or np.nan), nan=1.0)
    rows = _rows(tank, reading_m3, at_reference, beyond, ratio) + tank.components(at.temperature_c)
    found = Quantity(at_reference * growth, rows, parts)
    for index in np.flatnonzero(~DRAINED.holds(np.abs(ratio - 1))).tolist():
        found.findings[index].append(DRAINED.broken(abs(ratio[index] - 1)))
    return found


def _beyond_points(tank: VolumetricTank, reading_m3: Array) -> Array:
    """Return how far each reading lies outside the certified points, and refuse it if far."""
    require(
        np.full(len(reading_m3), bool(tank.certificate)),
        "tank_reading_m3",
        lambda _: (
            f"No certificate of the volumetric tank {tank.name} is valid at the time of "
            "measurement. Add one that is dated before it."
        ),
    )
    readings = [point.reading for point in tank.certificate]
    low, high = min(readings) * (1 - NECK_REL), max(readings) * (1 + NECK_REL)
    require(
        (reading_m3 >= low) & (reading_m3 <= high),
        "tank_reading_m3",
        lambda i: (
            f"The reading of the volumetric tank {tank.name}, {plain(1000 * reading_m3[i], 6)} l, "
            f"is outside the certificate, which covers {plain(1000 * low, 6)} to "
            f"{plain(1000 * high, 6)} l. Give the whole volume that its gauge shows, and check "
            "the unit."
        ),
    )
    return np.abs(reading_m3 - np.clip(reading_m3, min(readings), max(readings)))


def _rows(
    tank: VolumetricTank, reading: Array, volume: Array, beyond: Array, drain_ratio: Array
) -> list[Component]:
    points = tank.certificate
    shared: Keywords = {"unit": "m³", "sensitivity_rel": 1 / volume}
    u = _at(points, reading, [point.expanded / point.k for point in points])
    calibration = certified(2 * u, 2.0, key="tank-certificate", label="Tank: calibration", **shared)
    errors = [error_at(each, reading) for each in (*tank.earlier, points)]
    drift = np.max([0 * reading, *(np.abs(b - a) for a, b in pairwise(errors))], axis=0)
    # A draining film thins with the square root of time.
    wetting = tank.wetting_rel * volume * np.sqrt(np.maximum(drain_ratio, 1 / drain_ratio))
    bounds = (
        ("tank-level", "Tank: reading the level", tank.resolution_m3 + 0 * reading),
        ("tank-graduation", "Tank: graduation of the gauge", GRADUATION_HALF_WIDTH_REL * beyond),
        ("tank-wetting", "Tank: wetting and drain time", wetting),
        ("tank-drift", "Tank: drift", drift),
    )
    rows = [replace(calibration, dof=min(dof_of(point.k) or math.inf for point in points))]
    for key, label, half_width in bounds:
        rows += only_where(half_width > 0, [bounded(half_width, key=key, label=label, **shared)])
    return rows
