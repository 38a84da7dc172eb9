"""The result of `meter-calibration` as people see it, on a page and on a certificate alike."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters.models.calibrations import Stage
from calibrations.meters.outputs import OUTPUTS, Output
from flowlab import units
from flowlab.charts import Plot, Series
from flowlab.metrology import rounding
from flowlab.metrology.spec import Result
from flowlab.web import formats
from flowlab.web.sheets import Col, Sheet

_SIGNS = {"pooled": "p", "not-included": "n"}


def stage_name(stage: Result) -> str:
    return str(Stage(stage["stage"]).label)


def probability(value: float | None) -> str:
    """In per cent. Certainty is never claimed."""
    if value is None:
        return formats.ABSENT
    if not 0.001 <= value <= 0.999:
        return "> 99.9" if value > 0.5 else "< 0.1"
    return formats.decimal(rounding.to_place(100 * value, -1))


def stated_percent(fraction: float, floor: float | None = None) -> Decimal:
    """U to two digits, rounded up where rounding would take it under the CMC."""
    rounded = rounding.significant(100 * fraction, 2)
    if floor and rounded < rounding.significant(100 * floor, 12):
        return rounded + Decimal(1).scaleb(rounding.last_place(100 * fraction, 2))
    return rounded


@dataclass(frozen=True)
class Shown:
    given: Result
    result: Result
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

    def flow_columns(self) -> list[Col]:
        columns = [Col("volume_flow_m3_s", _("Flow"), units.VOLUME_FLOW, self.flow_unit, 4)]
        if self.output.measures == "mass":
            unit = self.unit if self.output.kind == "rate" else "kg/h"
            columns.append(Col("mass_flow_kg_s", _("Mass flow"), units.MASS_FLOW, unit, 4))
        return columns

    def error_text(self, point: Result) -> str:
        expanded = 100 * point["combined_mean_rel"] * point["to_error"]
        return formats.with_uncertainty(100 * point["error_rel"], expanded)[0]

    def k_text(self, point: Result) -> str:
        value = self.k_factor(point["k_factor"])
        return formats.with_uncertainty(value, value * point["combined_mean_rel"])[0]

    def flow_text(self, value: float) -> str:
        return formats.amount(value, units.VOLUME_FLOW, self.flow_unit, 4)

    def run_text(self, run: Result) -> str:
        k = self.pulses and formats.amount(run["k_factor"], self.output.quantity, self.unit, 6)
        return "; ".join(filter(None, [k, self.errors and f"{run_error(run)}\xa0%"]))

    def point_text(self, point: Result) -> str:
        k = self.pulses and f"{self.k_text(point)}\xa0{self.unit}"
        return "; ".join(filter(None, [k, self.errors and f"{self.error_text(point)}\xa0%"]))

    def points(self, stage: Result) -> Sheet:
        """Each value is rounded to the last place of its U_CM."""
        columns = [*self.flow_columns(), Col("temperature_c", "t", units.TEMPERATURE, digits=3)]
        columns.append(
            _text("n", lambda p: f"{p['n']} {_SIGNS.get(p['repeatability'], '')}".strip())
        )
        if self.pulses:
            columns.append(_text(f"{_('K-factor')} ({self.unit})", self.k_text))
        if self.errors:
            columns.append(_text(f"{_('Error')} (%)", self.error_text))
        columns += [
            Col("type_a_single_rel", "U_AS", units.RATIO, "%", 2),
            Col("type_a_mean_rel", "U_AM", units.RATIO, "%", 2),
        ]
        for symbol, name in (("U_CS", "single"), ("U_CM", "mean")):
            columns += [
                _text(f"{symbol} (%)", _combined(name)),
                Col(f"combined_{name}_k", "k", digits=3),
            ]
        return Sheet(stage_name(stage), columns, stage["points"], self._marks(stage["points"]))

    def _marks(self, points: list[Result]) -> str:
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

    def verdicts(self, stage: Result) -> Sheet:
        name = self.given["judged_with"]

        def expanded(point: Result) -> str:
            value = point[f"combined_{name}_rel"] * point["to_error"]
            floor = point["cmc_rel"] and point["cmc_rel"] * point["to_error"]
            return formats.decimal(stated_percent(value, floor))

        columns = [
            self.flow_columns()[0],
            _text(f"{_('Error')} (%)", self.error_text),
            _text(f"{'U_CS' if name == 'single' else 'U_CM'} (%)", expanded),
            Col("tolerance_rel", _("Limit, ±"), units.RATIO, "%"),
            _text(
                f"{_('Probability of conformity')} (%)",
                lambda point: probability(point["probability_conforming"]),
            ),
            Col(lambda point: point["verdict"] or "not-assessed", _("Verdict"), badge=True),
        ]
        return Sheet(stage_name(stage), columns, stage["points"])

    def parts(self, stage: Result) -> Sheet:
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
            columns.append(_text(f"{_('Error')} (%)", run_error))
        return columns

    def formula(self, stage: Result) -> str:
        """The fitted curve in the units shown."""
        curve = stage["curve"]
        by_k = curve["of"] == "k_factor"
        scale = self.k_factor if by_k else lambda value: 100 * value
        terms = [
            f"a_{power} = {formats.number(scale(value), 7 if by_k else 4)}"
            for power, value in enumerate(curve["coefficients"])
        ]
        low, high = (formats.number(self.flow(curve[k]), 6) for k in ("min_m3_s", "max_m3_s"))
        place = f"(q − {low})/({high} − {low})"
        if curve["logarithmic"]:
            place = f"ln(q/{low})/ln({high}/{low})"
        powers = ["a_0", "a_1 x", *(f"a_{n} x{'²³⁴⁵⁶'[n - 2]}" for n in range(2, 7))]
        return _(
            "%(stage)s: %(name)s = %(sum)s, with %(terms)s, and x = 2 %(place)s − 1 for a flow q "
            "from %(low)s to %(high)s %(unit)s."
        ) % {
            "stage": stage_name(stage),
            "name": f"K ({self.unit})" if by_k else f"{_('error')} (%)",
            "sum": " + ".join(powers[: len(terms)]),
            "terms": "; ".join(terms),
            "place": place,
            "low": low,
            "high": high,
            "unit": self.flow_unit,
        }

    def chart(self, earlier: Sequence[tuple[str, Result]] = ()) -> Plot:
        """`earlier` has a label and a stage for each earlier calibration."""
        series, stages = [], self.result["stages"]
        scale = (lambda value: 100 * value) if self.errors else self.k_factor
        for colour, stage in enumerate(stages):
            if curve := stage["curve"]:
                x = [self.flow(row["flow_m3_s"]) for row in curve["line"]]
                y, band = ([scale(r[key]) for r in curve["line"]] for key in ("value", "expanded"))
                label = _("Fit, with its band")
                series += [
                    Series("", x, y, "band", band, colour),
                    Series(label, x, y, "line", colour=colour),
                ]
            series.append(self._series(f"{stage_name(stage)}, ± U", stage, "points", colour))
        key = "error_rel" if self.errors else "k_factor"
        series += [
            self._series(label, stage, "joined", colour)
            for colour, (label, stage) in enumerate(earlier, 2)
            if stage["points"][0][key] is not None
        ]
        flows = [flow for each in series for flow in each.x]
        return Plot(
            _("Error against flow") if self.errors else _("K-factor against flow"),
            f"{_('Flow')} ({self.flow_unit})",
            f"{_('Error')} (%)" if self.errors else f"{_('K-factor')} ({self.unit})",
            series + self._limits(min(flows), max(flows)),
            log_x=max(flows) >= 10 * min(flows),
        )

    def _series(self, label: str, stage: Result, style: Any, colour: int) -> Series:
        points = stage["points"]
        if self.errors:
            y = [100 * point["error_rel"] for point in points]
            bars = [100 * point["combined_mean_rel"] * point["to_error"] for point in points]
        else:
            y = [self.k_factor(point["k_factor"]) for point in points]
            bars = [k * point["combined_mean_rel"] for k, point in zip(y, points, strict=True)]
        x = [self.flow(point["volume_flow_m3_s"]) for point in points]
        return Series(label, x, y, style, bars, colour)

    def _limits(self, low: float, high: float) -> list[Series]:
        points = [point for stage in self.result["stages"] for point in stage["points"]]
        used, lines = {point["tolerance_rel"] for point in points}, []
        for zone in self.given["limits"]:
            x = [max(self.flow(zone["from_m3_s"]), 0.9 * low)]
            x.append(min(self.flow(zone["to_m3_s"]), 1.05 * high))
            both = [zone["tolerance_rel"], zone.get("hot_tolerance_rel")]
            for limit in [each for each in both if each and each in used] or both[:1]:
                lines += [(x, [side * 100 * limit] * 2) for side in (1, -1) if x[0] < x[1]]
        return [
            Series("" if index else _("Limits"), x, y, "limit")
            for index, (x, y) in enumerate(lines)
        ]


def run_error(run: Result) -> str:
    """In per cent, to a tenth of the rig's uncertainty."""
    if run.get("error_rel") is None:
        return formats.ABSENT
    place = min(rounding.last_place(100 * run["rig"]["expanded_rel"], 2), -2)
    return formats.decimal(rounding.to_place(100 * run["error_rel"], place))


def findings(shown: Shown) -> list[Result]:
    """Those of the runs that count, each once with its runs, and those of the points."""
    named: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    pairs = zip(shown.given["runs"], shown.result["runs"], strict=True)
    counted = [(given["name"], run) for given, run in pairs if not given["excluded"]]
    places = [(name, run["rig_findings"] + run["findings"]) for name, run in counted] + [
        (f"{stage_name(stage)}, {shown.flow_text(point['volume_flow_m3_s'])}", point["findings"])
        for stage in shown.result["stages"]
        for point in stage["points"]
    ]
    for name, rows in places:
        for row in rows:
            named[row["clause"], row["verdict"], row["message"]].append(name)
    every = [name for name, _run in counted]
    return [
        {
            "clause": clause,
            "verdict": verdict,
            "message": f"{_('All runs') if names == every else ', '.join(names)}: {message}",
        }
        for (clause, verdict, message), names in named.items()
    ]


def limits_sheet(limits: list[Result], flow_unit: str) -> Sheet:
    columns = [
        Col("from_m3_s", _("From"), units.VOLUME_FLOW, flow_unit, 4),
        Col("to_m3_s", _("To"), units.VOLUME_FLOW, flow_unit, 4),
        Col("tolerance_rel", _("Permissible error, ±"), units.RATIO, "%"),
    ]
    if any(zone.get("hot_tolerance_rel") for zone in limits):
        columns.append(Col("hot_tolerance_rel", _("Above 30 °C, ±"), units.RATIO, "%"))
    return Sheet("", columns, limits)


def _text(label: str, text: Callable[[Result], str]) -> Col:
    return Col(text, label, numeric=True)


def _combined(name: str) -> Callable[[Result], str]:
    def text(point: Result) -> str:
        value = stated_percent(point[f"combined_{name}_rel"], point["cmc_rel"])
        return formats.decimal(value) + "*" * point[f"combined_{name}_is_cmc"]

    return text
