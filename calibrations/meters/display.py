"""The result of `meter-calibration` as people see it, on a page and on a certificate alike."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.meters.models.calibrations import Stage
from calibrations.meters.outputs import OUTPUTS, Output
from calibrations.meters.stated import StatedPoint, stated_percent, stated_point
from flowlab import units
from flowlab.calc import wording
from flowlab.formatting import formats
from flowlab.metrology.core import rounding
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import PointResult
from flowlab.web.sheets import Col, Sheet

_SIGNS = {"pooled": "p", "not-included": "n"}


def stage_name(stage: JsonObject) -> str:
    return str(Stage(stage["stage"]).label)


def probability(value: float | None) -> str:
    """In per cent. Certainty is never claimed."""
    if value is None:
        return formats.ABSENT
    if not 0.001 <= value <= 0.999:
        return "> 99.9" if value > 0.5 else "< 0.1"
    return formats.decimal(rounding.to_place(100 * value, -1))


@dataclass(frozen=True)
class Shown:
    given: JsonObject
    result: JsonObject
    flow_unit: str
    unit: str
    """Of the readings, or of the K-factor."""

    @property
    def output(self) -> Output:
        return OUTPUTS[f"{self.given['meter']['measures']}-{self.given['meter']['output']}"]

    @property
    def pulses(self) -> bool:
        return self.output.kind == "pulses"

    @property
    def errors(self) -> bool:
        return not self.pulses or bool(self.given["meter"].get("nominal_k"))

    def flow(self, value: float) -> float:
        return units.VOLUME_FLOW.from_si(value, self.flow_unit)

    def k_factor(self, value: float) -> float:
        return self.output.quantity.from_si(value, self.unit)

    def stated(self, point: PointResult) -> StatedPoint:
        """Return a point's rounded figures. Every table, and the DCC, takes them from here."""
        return stated_point(point, self.flow_unit, self.output, self.unit)

    def flow_columns(self) -> list[Col]:
        columns = [Col("volume_flow_m3_s", _("Flow"), units.VOLUME_FLOW, self.flow_unit, 4)]
        if self.output.measures == "mass":
            unit = self.unit if self.output.kind == "rate" else "kg/h"
            columns.append(Col("mass_flow_kg_s", _("Mass flow"), units.MASS_FLOW, unit, 4))
        return columns

    def error_text(self, point: JsonObject, of: str = "mean") -> str:
        expanded = 100 * point[f"combined_{of}_rel"] * point["to_error"]
        return formats.with_uncertainty(100 * point["error_rel"], expanded)[0]

    def k_text(self, point: JsonObject) -> str:
        value = self.k_factor(point["k_factor"])
        return formats.with_uncertainty(value, value * point["combined_mean_rel"])[0]

    def flow_text(self, value: float) -> str:
        return formats.amount(value, units.VOLUME_FLOW, self.flow_unit, 4)

    def run_text(self, run: JsonObject) -> str:
        k = (
            formats.amount(run["k_factor"], self.output.quantity, self.unit, 6)
            if self.pulses
            else ""
        )
        return "; ".join([k] * self.pulses + [f"{run_error(run)}\xa0%"] * self.errors)

    def points(self, stage: JsonObject) -> Sheet:
        """Each value is rounded to the last place of its U_CM."""
        columns = [*self.flow_columns(), Col("temperature_c", "t", units.TEMPERATURE, digits=3)]
        columns.append(
            _text("n", lambda p: f"{p['n']} {_SIGNS.get(p['repeatability'], '')}".strip(), "")
        )
        if self.pulses:
            columns.append(_text(_("K-factor"), self.k_text, self.unit))
        if self.errors:
            columns.append(_text(_("Error"), self.error_text))
        columns += [
            Col("type_a_single_rel", "U_AS", units.RATIO, "%", 2),
            Col("type_a_mean_rel", "U_AM", units.RATIO, "%", 2),
        ]
        for symbol, name in (("U_CS", "single"), ("U_CM", "mean")):
            columns += [
                _text(symbol, _combined(name)),
                Col(f"combined_{name}_k", "k", digits=3),
            ]
        points = stage["points"]
        return Sheet(
            stage_name(stage), columns, points, self._marks(points), lambda: self._unrounded(stage)
        )

    def _unrounded(self, stage: JsonObject) -> Sheet:
        """The points as numbers, for a spreadsheet."""
        columns = [
            *self.flow_columns(),
            Col("temperature_c", "t", units.TEMPERATURE),
            Col("n", "n"),
        ]
        if self.pulses:
            columns.append(Col("k_factor", _("K-factor"), self.output.quantity, self.unit))
        names = {
            "error_rel": _("Error"),
            "type_a_single_rel": "U_AS",
            "type_a_mean_rel": "U_AM",
            "combined_single_rel": "U_CS",
            "combined_mean_rel": "U_CM",
            "probability_conforming": _("Probability of conformity"),
        }
        columns += [Col(key, name, units.RATIO, "%") for key, name in names.items()]
        return Sheet(stage_name(stage), [*columns, Col("verdict", _("Verdict"))], stage["points"])

    def _marks(self, points: list[JsonObject]) -> str:
        kinds = {point["repeatability"] for point in points}
        floored = any(point["combined_mean_is_cmc"] for point in points)
        outside = self.given["capabilities"] and any(p["cmc_rel"] is None for p in points)
        notes = (
            ("pooled" in kinds, _("p: one run, with a repeatability pooled from other runs.")),
            ("not-included" in kinds, _("n: one run; the meter's repeatability is not included.")),
            (floored, _("*: raised to the laboratory's CMC.")),
            (outside, _("Some flows lie outside the range of the laboratory's CMC.")),
        )
        return " ".join(text for applies, text in notes if applies)

    def verdicts(self, stage: JsonObject) -> Sheet:
        name = self.given["judged_with"]

        def expanded(point: JsonObject) -> str:
            value = point[f"combined_{name}_rel"] * point["to_error"]
            floor = point["cmc_rel"] and point["cmc_rel"] * point["to_error"]
            return formats.decimal(stated_percent(value, floor))

        columns = [
            self.flow_columns()[0],
            _text(_("Error"), lambda point: self.error_text(point, name)),
            _text("U_CS" if name == "single" else "U_CM", expanded),
            Col("tolerance_rel", _("Limit, ±"), units.RATIO, "%"),
            _text(
                _("Probability of conformity"),
                lambda point: probability(point["probability_conforming"]),
            ),
            Col(lambda point: point["verdict"] or "not-assessed", _("Verdict"), badge=True),
        ]
        return Sheet(stage_name(stage), columns, stage["points"])

    def parts(self, stage: JsonObject) -> Sheet:
        columns = [
            self.flow_columns()[0],
            Col("std_rel", _("Standard deviation, s"), units.RATIO, "%", 2),
            Col("dof", _("Degrees of freedom")),
            Col("rig_expanded_rel", _("U of the rig"), units.RATIO, "%", 2),
            Col("reading_expanded_rel", _("U of resolution and readout"), units.RATIO, "%", 2),
            Col("cmc_rel", "CMC", units.RATIO, "%"),
        ]
        return Sheet(stage_name(stage), columns, stage["points"])

    def run_columns(self) -> list[Col]:
        """For rows that hold a run's input and result."""
        columns = [
            Col("mass_kg", _("Mass"), units.MASS, digits=6),
            Col("time_s", _("Time"), units.TIME, digits=5),
            Col("volume_flow_m3_s", _("Flow"), units.VOLUME_FLOW, self.flow_unit, 5),
        ]
        if self.pulses:
            columns.append(Col("k_factor", _("K-factor"), self.output.quantity, self.unit, 6))
        if self.errors:
            columns.append(_text(_("Error"), run_error))
        return columns


def run_error(run: JsonObject) -> str:
    """In per cent, to a tenth of the rig's uncertainty."""
    if run.get("error_rel") is None:
        return formats.ABSENT
    place = min(rounding.last_place(100 * run["rig"]["expanded_rel"], 2), -2)
    return formats.decimal(rounding.to_place(100 * run["error_rel"], place))


def findings(shown: Shown) -> list[JsonObject]:
    """Those of the runs that count, each once with its runs, and those of the points."""
    pairs = zip(shown.given["runs"], shown.result["runs"], strict=True)
    counted = {given["name"]: run for given, run in pairs if not given["excluded"]}
    alike: dict[tuple[str, ...], dict[str, JsonObject]] = defaultdict(dict)
    for name, run in counted.items():
        for row in run["rig_findings"] + run["findings"]:
            alike[_kind_of(row)][name] = row
    for stage in shown.result["stages"]:
        for point in stage["points"]:
            name = f"{stage_name(stage)}, {shown.flow_text(point['volume_flow_m3_s'])}"
            for row in point["findings"]:
                alike[_kind_of(row)][name] = row
    return [_together(rows, every=rows.keys() == counted.keys()) for rows in alike.values()]


def _kind_of(row: JsonObject) -> tuple[str, ...]:
    """Return what like findings share. Each run may miss a limit by a different figure."""
    return row.get("code", row["key"]), row["verdict"], row["relation"], str(row.get("parameters"))


def _together(rows: dict[str, JsonObject], *, every: bool) -> JsonObject:
    """The worst of like findings, with all their places."""
    where, worst = _("All runs") if every else ", ".join(rows), next(iter(rows))
    if len({row["value"] for row in rows.values()}) > 1:
        worst = max(rows, key=lambda name: abs(rows[name]["value"] - rows[name]["limit"]))
        where = _("%(places)s; at worst, %(worst)s") % {"places": where, "worst": worst}
    return rows[worst] | {"code": "", "message": f"{where}: {wording(rows[worst])}"}


def limits_sheet(limits: list[JsonObject], flow_unit: str) -> Sheet:
    columns = [
        Col("from_m3_s", _("From"), units.VOLUME_FLOW, flow_unit, 4),
        Col("to_m3_s", _("To"), units.VOLUME_FLOW, flow_unit, 4),
        Col("tolerance_rel", _("Permissible error, ±"), units.RATIO, "%"),
    ]
    if any(zone.get("hot_tolerance_rel") for zone in limits):
        columns.append(Col("hot_tolerance_rel", _("Above 30 °C, ±"), units.RATIO, "%"))
    return Sheet("", columns, limits)


def _text(label: str, text: Callable[[JsonObject], str], unit: str = "%") -> Col:
    """A column of numbers that are rounded by a rule of their own."""
    return Col(text, label, unit=unit, numeric=True)


def _combined(name: str) -> Callable[[JsonObject], str]:
    def text(point: JsonObject) -> str:
        value = stated_percent(point[f"combined_{name}_rel"], point["cmc_rel"])
        return formats.decimal(value) + "*" * point[f"combined_{name}_is_cmc"]

    return text
