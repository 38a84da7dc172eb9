"""The error curve, as a chart and as a formula."""

from collections.abc import Sequence
from itertools import groupby
from statistics import fmean
from typing import Literal

import numpy as np
from django.utils.translation import gettext as _

from calibrations.meters.display import Shown, is_reverse, stage_name
from calibrations.meters.stated import Of
from flowlab.calc import parse
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.meters.figures import CurveResult, PointResult, StageResult
from flowlab.metrology.meters.limits import Flow, Zone

Style = Literal["points", "joined"]


def formulas(shown: Shown) -> list[str]:
    """Return each stage's fitted curve in the units shown, and where its uncertainty is unknown."""
    sentences = []
    for stage in shown.result["stages"]:
        if curve := stage["curve"]:
            sentences.append(f"{_formula(shown, stage, curve)} {_caution(stage, curve)}".strip())
    return sentences


def _caution(stage: StageResult, curve: CurveResult) -> str:
    known = {row["expanded"] is not None for row in curve["line"]}
    cautions = (
        (
            len(set(map(is_reverse, stage["points"]))) > 1,
            _("The curve is fitted to the forward flows only."),
        ),
        (
            known == {False},
            _(
                "There are too few flow points to test the curve's shape, so no uncertainty is "
                "stated between them."
            ),
        ),
        (
            known == {False, True},
            _(
                "Where the curve has no band, the flow points are too far apart to state an "
                "uncertainty."
            ),
        ),
    )
    return " ".join(text for applies, text in cautions if applies)


def _formula(shown: Shown, stage: StageResult, curve: CurveResult) -> str:
    by_k = curve["of"] == "k_factor"
    scale = shown.k_factor if by_k else lambda value: 100 * value
    terms = [
        f"a_{power} = {formats.number(scale(value), 7 if by_k else 4)}"
        for power, value in enumerate(curve["coefficients"])
    ]
    low, high = (formats.number(shown.flow(q), 6) for q in (curve["min_m3_s"], curve["max_m3_s"]))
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


def chart(shown: Shown, earlier: Sequence[tuple[str, StageResult]] = ()) -> Plot:
    """`earlier` has a label and a stage for each earlier calibration."""
    series, stages = [], shown.result["stages"]
    for colour, stage in enumerate(stages):
        name = stage_name(stage)
        if curve := stage["curve"]:
            series += _fit(shown, name, curve, colour)
        if forward := [point for point in stage["points"] if not is_reverse(point)]:
            series.append(_points(shown, f"{name}, ± U", forward, "points", colour))
        if reverse := [point for point in stage["points"] if is_reverse(point)]:
            label = _("%s in reverse, ± U") % name
            series.append(_points(shown, label, reverse, "points", colour + 2))
    for colour, (label, stage) in enumerate(earlier, 2):
        first = stage["points"][0]
        if first["error_rel" if shown.errors else "k_factor"] is not None:
            same_way = [p for p in stage["points"] if is_reverse(p) == is_reverse(first)]
            series.append(_points(shown, label, same_way, "joined", colour))
    return _plot(shown, series)


def plain_chart(shown: Shown, of: Of) -> Plot:
    """Return the points joined by straight lines, with one U as their bars and no fitted curve."""
    series = []
    for colour, stage in enumerate(shown.result["stages"]):
        for reverse in (False, True):
            if points := [point for point in stage["points"] if is_reverse(point) == reverse]:
                label = _("%s in reverse, ± U") if reverse else "%s, ± U"
                # One line through several temperatures would be no curve of the meter.
                is_curve = len({point["planned_m3_s"] for point in points}) == len(points)
                style: Style = "joined" if is_curve else "points"
                shade = colour + 2 * reverse
                series.append(_points(shown, label % stage_name(stage), points, style, shade, of))
    return _plot(shown, series)


def _plot(shown: Shown, series: list[Series]) -> Plot:
    flows = [flow for each in series for flow in each.x]
    return Plot(
        _("Error against flow") if shown.errors else _("K-factor against flow"),
        f"{_('Flow')} ({shown.flow_unit})",
        f"{_('Error')} (%)" if shown.errors else f"{_('K-factor')} ({shown.unit})",
        series + limit_lines(shown),
        log_x=max(flows) >= 10 * min(flows),
    )


def _on_axis(shown: Shown, value: float | None) -> float:
    return 100 * (value or 0.0) if shown.errors else shown.k_factor(value or 0.0)


def _fit(shown: Shown, name: str, curve: CurveResult, colour: int) -> list[Series]:
    """Return the fitted line, and its band over the stretches that have one."""
    series = []
    for has_band, stretch in groupby(curve["line"], key=lambda row: row["expanded"] is not None):
        rows = list(stretch)
        if has_band and len(rows) > 1:
            x = [shown.flow(row["flow_m3_s"]) for row in rows]
            y = [_on_axis(shown, row["value"]) for row in rows]
            band = [_on_axis(shown, row["expanded"]) for row in rows]
            series.append(Series("", x, y, "band", band, colour))
    label = (_("%s, fit and band") if series else _("%s, fit")) % name
    x = [shown.flow(row["flow_m3_s"]) for row in curve["line"]]
    y = [_on_axis(shown, row["value"]) for row in curve["line"]]
    return [*series, Series(label, x, y, "line", colour=colour)]


def _points(
    shown: Shown,
    label: str,
    points: list[PointResult],
    style: Style,
    colour: int,
    of: Of = "mean",
) -> Series:
    x = [shown.flow(point["volume_flow_m3_s"]) for point in points]
    y = [_on_axis(shown, point["error_rel" if shown.errors else "k_factor"]) for point in points]
    scales = [100 * point["to_error"] for point in points] if shown.errors else y
    sizes = [p["combined_single_rel"] if of == "single" else p["combined_mean_rel"] for p in points]
    bars = [scale * size for scale, size in zip(scales, sizes, strict=True)]
    return Series(label, x, y, style, bars, colour)


def limit_lines(shown: Shown) -> list[Series]:
    """Return the limits over the flows that were measured, for the temperatures that were used."""
    points = [point for stage in shown.result["stages"] for point in stage["points"]]
    measured = [point["volume_flow_m3_s"] for point in points]
    density = fmean(point["mass_flow_kg_s"] / point["volume_flow_m3_s"] for point in points)
    lines = []
    for zone in (parse(Zone, row) for row in shown.given["limits"]):
        start, end = (flow / density if zone.by_mass else flow for flow in zone.ends)
        start, end = max(start, 0.9 * min(measured)), min(end, 1.05 * max(measured))
        if start >= end:
            continue
        flows = np.geomspace(start, end, 40 if zone.has_fixed_part else 2).tolist()
        for of_reading in sorted({zone.of_reading_at(point["temperature_c"]) for point in points}):
            sizes = [100 * zone.relative(of_reading, Flow(q, q * density)) for q in flows]
            for sign in {"both": (1, -1), "upper": (1,), "lower": (-1,)}[zone.side]:
                lines.append(([shown.flow(q) for q in flows], [sign * size for size in sizes]))
    return [
        Series("" if index else _("Limits"), x, y, "limit") for index, (x, y) in enumerate(lines)
    ]
