"""The tables of a calibration's points: results, verdicts and uncertainties."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from calibrations.meters import ranges
from calibrations.meters.display import Shown, is_reverse, stage_name, temperature_column
from calibrations.meters.finding_text import record_name
from calibrations.meters.models.calibrations import Stage
from calibrations.meters.stated import Of, Rounded, StatedPoint
from flowlab import units
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import PointResult, StageResult
from flowlab.web.sheets import Col, Sheet

_REPEATABILITY_MARKS = {"pooled": "p", "not-included": "n"}
BUDGET_COLUMNS = 6
"""How many points one table of budgets holds."""


def results(shown: Shown, stage: StageResult) -> Sheet:
    columns = _flow_columns(shown, stage)
    if shown.output.measures == "mass":
        unit = shown.output.mass_flow_unit(shown.unit)
        columns.append(_stated(shown, _("Mass flow"), lambda each: each.mass_flow, unit))
    columns.append(temperature_column())
    columns.append(Col(run_count, "n", numeric=True))
    if shown.pulses:
        columns.append(_stated(shown, _("K-factor"), lambda each: each.k_factor, shown.unit))
    if shown.errors:
        columns.append(_stated(shown, _("Error"), lambda each: each.error))
    columns += [
        _part("type_a_single_rel", "U_AS"),
        _part("type_a_mean_rel", "U_AM"),
        expanded_column(shown, "single"),
        _stated(shown, "k", lambda each: each.single.k, ""),
        expanded_column(shown, "mean"),
        _stated(shown, "k", lambda each: each.mean.k, ""),
    ]
    note = marks(shown, stage["points"])
    return Sheet(stage_name(stage), columns, stage["points"], note, lambda: _export(shown, stage))


def run_count(point: PointResult) -> str:
    return f"{point['n']} {_REPEATABILITY_MARKS.get(point['repeatability'], '')}".strip()


def _export(shown: Shown, stage: StageResult) -> Sheet:
    """Return the points as unrounded numbers, for a spreadsheet."""
    columns = [Col("volume_flow_m3_s", _("Flow"), units.VOLUME_FLOW, shown.flow_unit)]
    if shown.output.measures == "mass":
        columns.append(Col("mass_flow_kg_s", _("Mass flow"), units.MASS_FLOW, shown.own_flow_unit))
    columns += [Col("temperature_c", "t", units.TEMPERATURE), Col("n", "n")]
    if shown.pulses:
        columns.append(Col("k_factor", _("K-factor"), shown.output.quantity, shown.unit))
    columns += [
        Col("error_rel", _("Error"), units.RATIO, "%"),
        _part("type_a_single_rel", "U_AS"),
        _part("type_a_mean_rel", "U_AM"),
        _part("combined_single_rel", "U_CS"),
        _part("combined_mean_rel", "U_CM"),
        Col("probability_conforming", _("Probability of conformity"), units.RATIO, "%"),
        Col("verdict", _("Verdict")),
        Col("direction", _("Direction")),
    ]
    return Sheet(stage_name(stage), columns, stage["points"])


def marks(shown: Shown, points: list[PointResult]) -> str:
    kinds = {point["repeatability"] for point in points}
    by_cmc = _("*: the laboratory's CMC is used, because it is larger than the rig's uncertainty.")
    if shown.is_version_1:
        by_cmc = _("*: raised to the laboratory's CMC.")
    notes = (
        ("pooled" in kinds, _("p: one run, with a repeatability pooled from other runs.")),
        ("not-included" in kinds, _("n: one run; the meter's repeatability is not included.")),
        (any(point["combined_mean_is_cmc"] for point in points), by_cmc),
        (
            any(_is_outside_cmc(shown, point) for point in points),
            _("o: outside the range of the laboratory's CMC."),
        ),
    )
    return " ".join(text for applies, text in notes if applies)


def _is_outside_cmc(shown: Shown, point: PointResult) -> bool:
    return bool(shown.given["capabilities"]) and point["cmc_rel"] is None


def verdicts(shown: Shown, stage: StageResult) -> Sheet:
    columns = [
        *_flow_columns(shown, stage),
        _stated(shown, _("Error"), lambda each: each.error),
        expanded_column(shown, shown.given["judged_with"]),
        Col(lambda point: limit_text(shown.stated(point)), _("Limit"), unit="%", numeric=True),
        Col(
            lambda point: _probability(shown, point),
            _("Probability of conformity"),
            unit="%",
            numeric=True,
        ),
        Col(lambda point: point["verdict"] or "not-assessed", _("Verdict"), badge=True),
    ]
    flows = [point["planned_m3_s"] for point in stage["points"] if not is_reverse(point)]
    if len(set(flows)) < len(flows):
        columns.insert(1, temperature_column())
    return Sheet(stage_name(stage), columns, stage["points"])


def limit_text(stated: StatedPoint) -> str:
    lower, upper = stated.lower_limit, stated.upper_limit
    if lower and upper:
        if lower.shown == -upper.shown:
            return f"±{figure_text(upper)}"
        return _("%(lower)s to +%(upper)s") % {
            "lower": figure_text(lower),
            "upper": figure_text(upper),
        }
    if upper:
        return _("at most +%s") % figure_text(upper)
    return _("at least %s") % figure_text(lower) if lower else formats.ABSENT


def _probability(shown: Shown, point: PointResult) -> str:
    """Certainty is never claimed."""
    value, text = point["probability_conforming"], figure_text(shown.stated(point).probability)
    if value is None or 0.001 <= value <= 0.999:
        return text
    return f"> {text}" if value > 0.5 else f"< {text}"


def components(shown: Shown, stage: StageResult) -> Sheet:
    columns = [
        *_flow_columns(shown, stage),
        _part("std_rel", _("Standard deviation, s")),
        Col("dof", _("Degrees of freedom")),
        _part("rig_expanded_rel", _("U of the rig")),
        _part("reading_expanded_rel", _("U of resolution and readout")),
        Col("cmc_rel", "CMC", units.RATIO, "%", 2),
    ]
    return Sheet(stage_name(stage), columns, stage["points"])


def budgets(shown: Shown, stage: StageResult) -> list[Sheet]:
    """Return the rig's budget at each point: a row for each source, a column for each point."""
    points = [point for point in stage["points"] if "budget" in point]
    note = _(
        "These are standard uncertainties, relative to the reference. A source that changes from "
        "run to run is already in the scatter of the repeats, so it is added only for a single "
        "run."
    )
    sheets = []
    for start in range(0, len(points), BUDGET_COLUMNS):
        columns = [Col("label", _("Source")), Col("varies", _("Changes from run to run"))]
        rows: dict[str, dict[str, object]] = {}
        for place, point in enumerate(points[start : start + BUDGET_COLUMNS]):
            columns.append(Col(str(place), shown.point_name(point), units.RATIO, "%", 2))
            for row in point["budget"]:
                rows.setdefault(row["key"], {**row})[str(place)] = row["u_rel"]
        title = _("%s, the rig's budget") % stage_name(stage)
        sheets.append(Sheet(title, columns, list(rows.values()), note))
    return sheets


def limits(zones: list[JsonObject], volume_unit: str, mass_unit: str) -> Sheet:
    quantity, si = ranges.flow_of(zones[0])
    unit = mass_unit if quantity is units.MASS_FLOW else volume_unit
    signs = {"upper": _("at most + %s"), "lower": _("at least − %s")}

    def limit(zone: JsonObject, key: str = "tolerance_rel") -> str:
        text = ranges.parts_text(zone, zone.get(key), unit)
        return signs.get(zone.get("side", ""), "± %s") % (f"({text})" if " + " in text else text)

    def when_hot(zone: JsonObject) -> str:
        return limit(
            zone, "hot_tolerance_rel" if zone.get("hot_tolerance_rel") else "tolerance_rel"
        )

    columns = [
        Col(f"from_{si}", _("From"), quantity, unit, 4),
        Col(f"to_{si}", _("To"), quantity, unit, 4),
        Col(limit, _("Permissible error"), numeric=True),
    ]
    if any(zone.get("hot_tolerance_rel") for zone in zones):
        columns.append(Col(when_hot, _("Above 30 °C"), numeric=True))
    return Sheet("", columns, zones)


def zero_rows(shown: Shown) -> list[dict[str, str]]:
    """Return each zero test in words."""

    def flow(value: float | None, digits: int | None) -> str:
        return formats.amount(value, shown.output.flow, shown.own_flow_unit, digits)

    rows, limit = [], shown.given.get("zero_limit")
    tests = zip(shown.given.get("zero_tests", []), shown.result.get("zero_tests", []), strict=True)
    for given, test in tests:
        in_pulses = _("%s pulses a second") % formats.number(test["indicated"], 3)
        rows.append(
            {
                "name": record_name(given["name"]),
                "stage": str(Stage(test["stage"]).label),
                "duration": formats.amount(given["duration_s"], units.TIME),
                "shown": in_pulses if test["flow"] is None else flow(test["flow"], 3),
                "limit": "" if limit is None else f"±{flow(limit, None)}",
                "verdict": test["verdict"] or "",
            }
        )
    return rows


def zero_tests(shown: Shown, addresses: dict[str, str] | None = None) -> Sheet | None:
    """`addresses` has the page of each test, by its name."""
    columns = [
        Col("name", _("Test"), link=lambda row: (addresses or {}).get(row["name"])),
        Col("stage", _("Stage")),
        Col("duration", _("Duration"), numeric=True),
        Col("shown", _("Flow shown at rest"), numeric=True),
    ]
    if shown.given.get("zero_limit") is not None:
        columns += [
            Col("limit", _("Limit"), numeric=True),
            Col("verdict", _("Verdict"), badge=True),
        ]
    rows = zero_rows(shown)
    return Sheet("", columns, rows) if rows else None


def _flow_columns(shown: Shown, stage: StageResult) -> list[Col]:
    columns = [_stated(shown, _("Flow"), lambda each: each.volume_flow, shown.flow_unit)]
    if any(map(is_reverse, stage["points"])):
        columns.append(Col(_direction, _("Direction")))
    return columns


def _direction(point: PointResult) -> str:
    return _("reverse") if is_reverse(point) else _("forward")


def figure_text(figure: Rounded | Decimal | None) -> str:
    if figure is None:
        return formats.ABSENT
    return formats.decimal(figure.shown if isinstance(figure, Rounded) else figure)


def _stated(
    shown: Shown,
    label: str,
    figure: Callable[[StatedPoint], Rounded | Decimal | None],
    unit: str = "%",
) -> Col:
    return Col(
        lambda point: figure_text(figure(shown.stated(point))), label, unit=unit, numeric=True
    )


def expanded_column(shown: Shown, of: Of) -> Col:
    """Return the column of U_CS or U_CM, with its marks."""

    def text(point: PointResult) -> str:
        figure = figure_text(shown.stated(point).uncertainty(of).expanded)
        if point["combined_single_is_cmc" if of == "single" else "combined_mean_is_cmc"]:
            return f"{figure}*"
        return f"{figure}\xa0o" if _is_outside_cmc(shown, point) else figure

    return Col(text, "U_CS" if of == "single" else "U_CM", unit="%", numeric=True)


def _part(key: str, label: str) -> Col:
    """Return the column of an uncertainty, in the same terms as the point's U_CM."""

    def value(point: JsonObject) -> float | None:
        return None if point[key] is None else point[key] * point["to_error"]

    return Col(value, label, units.RATIO, "%", 2)
