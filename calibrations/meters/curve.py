"""The error curve, as a chart and as a formula."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters.display import Shown, stage_name
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject


def formula(shown: Shown, stage: JsonObject) -> str:
    """The fitted curve in the units shown."""
    curve = stage["curve"]
    by_k = curve["of"] == "k_factor"
    scale = shown.k_factor if by_k else lambda value: 100 * value
    terms = [
        f"a_{power} = {formats.number(scale(value), 7 if by_k else 4)}"
        for power, value in enumerate(curve["coefficients"])
    ]
    low, high = (formats.number(shown.flow(curve[k]), 6) for k in ("min_m3_s", "max_m3_s"))
    place = f"(q − {low})/({high} − {low})"
    if curve["logarithmic"]:
        place = f"ln(q/{low})/ln({high}/{low})"
    powers = ["a_0", "a_1 x", *(f"a_{n} x{'²³⁴⁵⁶'[n - 2]}" for n in range(2, 7))]
    return _(
        "%(stage)s: %(name)s = %(sum)s, with %(terms)s, and x = 2 %(place)s − 1 for a flow q "
        "from %(low)s to %(high)s %(unit)s."
    ) % {
        "stage": stage_name(stage),
        "name": f"K ({shown.unit})" if by_k else f"{_('error')} (%)",
        "sum": " + ".join(powers[: len(terms)]),
        "terms": "; ".join(terms),
        "place": place,
        "low": low,
        "high": high,
        "unit": shown.flow_unit,
    }


def chart(shown: Shown, earlier: Sequence[tuple[str, JsonObject]] = ()) -> Plot:
    """`earlier` has a label and a stage for each earlier calibration."""
    series, stages = [], shown.result["stages"]
    scale = (lambda value: 100 * value) if shown.errors else shown.k_factor
    for colour, stage in enumerate(stages):
        if curve := stage["curve"]:
            x = [shown.flow(row["flow_m3_s"]) for row in curve["line"]]
            y, band = ([scale(r[key]) for r in curve["line"]] for key in ("value", "expanded"))
            label = _("%s, fit and band") % stage_name(stage)
            series += [
                Series("", x, y, "band", band, colour),
                Series(label, x, y, "line", colour=colour),
            ]
        series.append(_series(shown, f"{stage_name(stage)}, ± U", stage, "points", colour))
    key = "error_rel" if shown.errors else "k_factor"
    series += [
        _series(shown, label, stage, "joined", colour)
        for colour, (label, stage) in enumerate(earlier, 2)
        if stage["points"][0][key] is not None
    ]
    flows = [flow for each in series for flow in each.x]
    return Plot(
        _("Error against flow") if shown.errors else _("K-factor against flow"),
        f"{_('Flow')} ({shown.flow_unit})",
        f"{_('Error')} (%)" if shown.errors else f"{_('K-factor')} ({shown.unit})",
        series + _limits(shown, min(flows), max(flows)),
        log_x=max(flows) >= 10 * min(flows),
    )


def _series(shown: Shown, label: str, stage: JsonObject, style: Any, colour: int) -> Series:
    points = stage["points"]
    if shown.errors:
        y = [100 * point["error_rel"] for point in points]
        bars = [100 * point["combined_mean_rel"] * point["to_error"] for point in points]
    else:
        y = [shown.k_factor(point["k_factor"]) for point in points]
        bars = [k * point["combined_mean_rel"] for k, point in zip(y, points, strict=True)]
    x = [shown.flow(point["volume_flow_m3_s"]) for point in points]
    return Series(label, x, y, style, bars, colour)


def _limits(shown: Shown, low: float, high: float) -> list[Series]:
    points = [point for stage in shown.result["stages"] for point in stage["points"]]
    used, lines = {point["tolerance_rel"] for point in points}, []
    for zone in shown.given["limits"]:
        x = [max(shown.flow(zone["from_m3_s"]), 0.9 * low)]
        x.append(min(shown.flow(zone["to_m3_s"]), 1.05 * high))
        both = [zone["tolerance_rel"], zone.get("hot_tolerance_rel")]
        for limit in [each for each in both if each and each in used] or both[:1]:
            lines += [(x, [side * 100 * limit] * 2) for side in (1, -1) if x[0] < x[1]]
    return [
        Series("" if index else _("Limits"), x, y, "limit") for index, (x, y) in enumerate(lines)
    ]
