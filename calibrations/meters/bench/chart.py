"""The running error curve: the mean at each flow so far, for every meter in the line."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from django.utils.translation import gettext as _

from calibrations.meters import curve
from calibrations.meters.bench.state import BenchState
from calibrations.meters.display import Shown, is_reverse, stage_name
from calibrations.meters.models import MeterCalibration
from flowlab.charts import Plot, Series, svg
from flowlab.metrology.meters.figures import StageResult

WIDTH, HEIGHT = 320, 160


def colour_of(place: int) -> int:
    """Return the colour of the meter at this place in the line."""
    return place % len(svg.COLOURS)


def running_curve(state: BenchState) -> Plot | None:
    """Draw the current stage, or the stage as found until a meter has a run as left."""
    shown = {meter: state.tallies[meter.pk].shown(meter) for meter in state.live_meters}
    stages = {each["stage"]: each for own in shown.values() for each in own.result["stages"]}
    if not stages:
        return None
    if len(shown) == 1:
        return replace(curve.chart(shown[state.live_meters[0]]), width=WIDTH, height=HEIGHT)
    stage = stages.get(state.stage) or next(iter(stages.values()))  # type: ignore[call-overload]
    series, drawn = [], []
    for place, (meter, own) in enumerate(shown.items()):
        for result in own.result["stages"]:
            if result["stage"] == stage["stage"]:
                series += _lines(meter, own, result, colour_of(place))
                drawn.append(own)
    flows = [flow for each in series for flow in each.x]
    has_errors = all(own.errors for own in drawn)
    return Plot(
        _("Mean errors, %s") % stage_name(stage).lower(),
        f"{_('Flow')} ({state.job.flow_unit})",
        f"{_('Error') if has_errors else _('Error, or deviation of K from its mean')} (%)",
        series + _shared_limits(drawn),
        log_x=max(flows) >= 10 * min(flows),
        width=WIDTH,
        height=HEIGHT,
    )


def _lines(meter: MeterCalibration, shown: Shown, stage: StageResult, colour: int) -> list[Series]:
    """Without a nominal K-factor a meter has no error, but its curve still has a shape."""
    mean_k = fmean(point["k_factor"] or 0.0 for point in stage["points"]) or 1.0
    lines = []
    for reverse in (False, True):
        points = [point for point in stage["points"] if is_reverse(point) == reverse]
        x = [shown.flow(point["volume_flow_m3_s"]) for point in points]
        y = [
            100 * ((p["error_rel"] or 0.0) if shown.errors else (p["k_factor"] or 0.0) / mean_k - 1)
            for p in points
        ]
        if points:
            lines.append(Series("", x, y, "joined", colour=colour, key=f"m{meter.pk}"))
    return lines


def _shared_limits(drawn: Sequence[Shown]) -> list[Series]:
    """One meter's limits would mislead about another's, so limits that differ are not drawn."""
    limited = [own for own in drawn if own.given["limits"]]
    if not limited or any(own.given["limits"] != limited[0].given["limits"] for own in limited):
        return []
    widest = max(limited, key=lambda own: sum(len(each["points"]) for each in own.result["stages"]))
    return [replace(line, label="") for line in curve.limit_lines(widest)]
