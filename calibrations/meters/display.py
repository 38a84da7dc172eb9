"""A calibration's input and result in the units of its job, for pages and certificates alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import NotRequired, cast

from django.utils.translation import gettext as _

from calibrations.meters.models.calibrations import Stage
from calibrations.meters.outputs import OUTPUTS, Output
from calibrations.meters.stated import Of, StatedPoint, stated_point
from flowlab import units
from flowlab.formatting import display_units, formats
from flowlab.metrology.core import rounding
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters import figures
from flowlab.metrology.meters.figures import (
    CalibrationResult,
    ComparedRun,
    PointResult,
    StageResult,
)
from flowlab.web.sheets import Col


class RunRow(ComparedRun):
    """A run's input and result in one. An excluded run may lack the figures of a result."""

    name: str
    stage: figures.Stage
    planned_m3_s: float
    direction: NotRequired[figures.Direction]
    excluded: bool
    reading: JsonObject
    meter_gauge_pressure_pa: NotRequired[float]
    basis: int
    """The place of its rig in the input's `rigs`."""


def stage_name(stage: StageResult) -> str:
    return str(Stage(stage["stage"]).label)


def temperature_column(label: str = "t", digits: int = 3) -> Col:
    """`digits` are for °C. In kelvin or °F, the same decimal place can need one more."""
    is_celsius = display_units.unit(units.TEMPERATURE) == units.TEMPERATURE.si
    return Col(
        "temperature_c", label, units.TEMPERATURE, digits=digits if is_celsius else digits + 1
    )


def is_reverse(row: PointResult | RunRow) -> bool:
    return row.get("direction") == "reverse"


@dataclass(frozen=True)
class Shown:
    given: JsonObject
    result: CalibrationResult
    flow_unit: str
    unit: str
    """The unit of the readings, or of the K-factor."""

    @property
    def output(self) -> Output:
        return OUTPUTS[f"{self.given['meter']['measures']}-{self.given['meter']['output']}"]

    @property
    def pulses(self) -> bool:
        return self.output.kind == "pulses"

    @property
    def errors(self) -> bool:
        """Whether errors are stated. Pulses have one only against a nominal K-factor."""
        return not self.pulses or bool(self.given["meter"].get("nominal_k"))

    @property
    def is_version_1(self) -> bool:
        """Whether the result is one that Flowlab 0.1.0 stored."""
        return "review" not in self.result

    @property
    def own_flow_unit(self) -> str:
        return self.output.own_flow_unit(self.unit, self.flow_unit)

    @cached_property
    def runs(self) -> list[RunRow]:
        pairs = zip(self.given["runs"], self.result["runs"], strict=True)
        return [cast(RunRow, {**given, **result, "basis": given["rig"]}) for given, result in pairs]

    def flow(self, value: float) -> float:
        return units.VOLUME_FLOW.from_si(value, self.flow_unit)

    def k_factor(self, value: float) -> float:
        return self.output.quantity.from_si(value, self.unit)

    def stated(self, point: PointResult, beside: Of = "mean") -> StatedPoint:
        """Return a point's rounded figures. Every table, and the DCC, takes them from here."""
        nominal_k = self.given["meter"].get("nominal_k")
        return stated_point(point, self.flow_unit, self.output, self.unit, nominal_k, beside)

    def flow_text(self, value: float) -> str:
        return formats.amount(value, units.VOLUME_FLOW, self.flow_unit, 4)

    def planned_text(self, flow_m3_s: float, direction: str) -> str:
        """Return a planned flow as it was typed, without the digits that a conversion adds."""
        rounded = float(rounding.significant(self.flow(flow_m3_s), 6))
        return _directed(formats.with_unit(formats.number(rounded), self.flow_unit), direction)

    def point_name(self, point: PointResult) -> str:
        flow = formats.decimal(self.stated(point).volume_flow.shown)
        return _directed(formats.with_unit(flow, self.flow_unit), point.get("direction", ""))

    def run_text(self, run: ComparedRun) -> str:
        """Return a run's K-factor and error, with their units."""
        parts = []
        if self.pulses:
            parts.append(formats.amount(run["k_factor"], self.output.quantity, self.unit, 6))
        if self.errors:
            parts.append(formats.with_unit(run_error(run), "%"))
        return "; ".join(parts)


def _directed(flow: str, direction: str) -> str:
    return _("%s in reverse") % flow if direction == "reverse" else flow


def run_error(run: ComparedRun) -> str:
    """Return the error in per cent, to a tenth of the rig's uncertainty."""
    error = run.get("error_rel")
    if error is None:
        return formats.ABSENT
    place = min(rounding.last_place(100 * run["rig"]["expanded_rel"], 2), -2)
    return formats.decimal(rounding.to_place(100 * error, place))
