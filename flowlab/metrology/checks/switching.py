"""A diverter's switching times (ISO 9368-1, annex B): the `diverter-switching` method."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import (
    COUNTED_FLOWS,
    THREE_FLOWS,
    CheckSpec,
    Indicator,
    count_flows,
    least_times,
)
from flowlab.metrology.core.components import Component, iso9368_uncertainty, offset, scatter
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, CriterionRow, assessed
from flowlab.metrology.core.spec import Array, Keywords, Positive, Spec, Values
from flowlab.metrology.stats.targets import least_passing

_MORE_TIME = "Fill for longer, or adjust the diverter."
_LONGER = "Raise the tank's minimum filling time to {least_time_s}."
SYSTEMATIC = Criterion(
    "diverter-systematic",
    "ISO 4185, 6.2.1.3",
    "The diverter's systematic uncertainty",
    "under",
    0.0005,
    RELATIVE,
    remedy=_MORE_TIME,
    working=(
        "The remaining timing error is divided by the shortest filling time: {error_s} ÷ {time_s} "
        "= {value}. In a switching test, this error is half the difference of the two mean times "
        "(half their sum, if the timer switches at opposite ends). Where a timing correction "
        "applies, it is the uncertainty of that correction."
    ),
    to_pass=(_LONGER, "Adjust the diverter, so that this error is at most {most_error_s}."),
)
RANDOM = Criterion(
    "diverter-random",
    "ISO 4185, 6.2.2.2",
    "The diverter's random uncertainty (95 %)",
    "under",
    0.001,
    RELATIVE,
    remedy=_MORE_TIME,
    working=(
        "The scatter of the diverter's timing is its standard deviation times Student's t for "
        "95 %. This is divided by the shortest filling time: {error_s} ÷ {time_s} = {value}."
    ),
    to_pass=(_LONGER, "Service the diverter, so that this scatter is at most {most_error_s}."),
)
SWITCHINGS = Criterion(
    "diverter-switchings",
    "ISO 9368-1, B.1",
    "The number of switchings in each direction",
    "at least",
    10,
    working="Switchings in each direction, at the flow that has the fewest: {value}.",
    to_pass=("Time at least {limit} switchings in each direction at every flow.",),
)
FLOWS = Criterion(
    "diverter-flows",
    "ISO 9368-1, B.1",
    "The number of flows tested",
    "at least",
    3,
    working=COUNTED_FLOWS,
    to_pass=(THREE_FLOWS,),
)
TRAVEL = Criterion(
    "diverter-travel",
    "ISO 4185, 3.1",
    "The diverter's travel time",
    "under",
    0.1,
    "s",
    advisory=True,
    working="The diverter takes {value} to move, in its slower direction.",
    to_pass=("Adjust the diverter's drive, so that it moves in less than {limit}.",),
)
CRITERIA = (SWITCHINGS, FLOWS, SYSTEMATIC, RANDOM, TRAVEL)


class Series(Spec):
    """Switchings at one flow: t1 from the bypass to the tank, t2 back."""

    to_tank_s: list[Positive] = Field(min_length=2)
    to_bypass_s: list[Positive] = Field(min_length=2)
    flow_m3_s: Positive | None = None


class SeriesSummary(TypedDict):
    flow_m3_s: float | None
    to_tank_mean_s: float
    to_tank_std_s: float
    to_tank_n: int
    to_bypass_mean_s: float
    to_bypass_std_s: float
    to_bypass_n: int
    difference_s: float


class SwitchingResult(Assessment):
    series: list[SeriesSummary]
    max_difference_s: float
    timing_error_s: float
    systematic_rel: float
    """E_S2."""
    to_tank_std_rel: float
    """S_2."""
    to_bypass_std_rel: float
    """S_3."""
    random_rel: float


def _summary(series: Series) -> SeriesSummary:
    to_tank, to_bypass = float(np.mean(series.to_tank_s)), float(np.mean(series.to_bypass_s))
    return {
        "flow_m3_s": series.flow_m3_s,
        "to_tank_mean_s": to_tank,
        "to_tank_std_s": float(np.std(series.to_tank_s, ddof=1)),
        "to_tank_n": len(series.to_tank_s),
        "to_bypass_mean_s": to_bypass,
        "to_bypass_std_s": float(np.std(series.to_bypass_s, ddof=1)),
        "to_bypass_n": len(series.to_bypass_s),
        "difference_s": abs(to_tank - to_bypass),
    }


class SwitchingTest(CheckSpec):
    """Switching times: E_S2, S_2 and S_3 from the worst of the series."""

    series: list[Series] = Field(min_length=1)
    min_fill_time_s: Positive
    trigger: Literal["same-edges", "opposite-edges"] = "same-edges"
    """`same-edges`: the timer switches as each movement begins, or as each ends. `opposite-edges`:
    it switches as one movement begins and as the other ends."""

    @cached_property
    def summaries(self) -> list[SeriesSummary]:
        return [_summary(series) for series in self.series]

    @property
    def timing_error_s(self) -> float:
        """The largest error of a filling time over the flows, in s (ISO 9368-1, B.2).

            dt = |t1 - t2| / 2,   or on opposite edges   dt = (t1 + t2) / 2

        t1 and t2 are the mean times of switching to the tank and back.

        >>> series = Series(to_tank_s=[0.05, 0.05], to_bypass_s=[0.04, 0.04])
        >>> round(SwitchingTest(series=[series], min_fill_time_s=30.0).timing_error_s, 6)
        0.005
        """
        if self.trigger == "opposite-edges":
            return max(r["to_tank_mean_s"] + r["to_bypass_mean_s"] for r in self.summaries) / 2
        return max(row["difference_s"] for row in self.summaries) / 2

    def components(self, time_s: Values) -> list[Component]:
        """E_S2, S_2 and S_3 for fillings of this length."""
        shared: Keywords = {"unit": "s", "sensitivity_rel": -1 / time_s}
        label = "Diverter timing error"
        parts = [offset(self.timing_error_s, key="diverter", label=label, symbol="E_S2", **shared)]
        rows = self.summaries
        for way, symbol, each in (
            ("tank", "S_2", [(row["to_tank_std_s"], row["to_tank_n"]) for row in rows]),
            ("bypass", "S_3", [(row["to_bypass_std_s"], row["to_bypass_n"]) for row in rows]),
        ):
            std, count = max(each, key=lambda pair: pair[0])
            key, label = f"diverter-to-{way}", f"Diverter scatter, moving to the {way}"
            parts.append(scatter(std, count - 1, key=key, label=label, symbol=symbol, **shared))
        return parts

    def result(self) -> SwitchingResult:
        return diverter_switching(self)

    def indicator(self) -> Indicator:
        variance = max(
            row["to_tank_std_s"] ** 2 / row["to_tank_n"]
            + row["to_bypass_std_s"] ** 2 / row["to_bypass_n"]
            for row in self.summaries
        )
        error, time = self.timing_error_s, self.min_fill_time_s
        room = SYSTEMATIC.room(error / time) * time
        return Indicator("Diverter timing error", "s", error, variance**0.5 / 2, room)


def relative_limits(components: list[Component]) -> tuple[Values, Values]:
    """Return a diverter's systematic limit and its random limit, both at 95 %."""
    random = [c for c in components if c.kind == "random"]
    limits = [c.limit_rel for c in components if c.kind == "systematic"]
    form = iso9368_uncertainty(limits, [c.u_rel for c in random], [c.dof for c in random])
    return form["systematic_rel"], form["random_rel"]


def judge_over_flows(
    criterion: Criterion,
    limits_rel: Callable[[Array], Values],
    flows_kg_s: Array,
    min_time_s: float,
    min_mass_kg: float | None,
) -> CriterionRow:
    """Judge a diverter at the worst of some rising flows, each with its shortest filling.

    `limits_rel` gives the diverter's relative limit at each flow, for those filling times.
    """

    def worst(min_time: float) -> tuple[float, float]:
        times = least_times(flows_kg_s, min_time, min_mass_kg)
        limits = np.broadcast_to(limits_rel(times), times.shape)
        return float(limits.max()), float(times[limits.argmax()])

    def passes(min_time: float) -> bool:
        return bool(criterion.holds(worst(min_time)[0]).all())

    value, time = worst(min_time_s)
    if criterion.holds(value).all():
        return criterion.judge(value)
    return criterion.judge_with(
        value,
        error_s=value * time,
        time_s=time,
        most_error_s=criterion.passing_value * min_time_s,
        least_time_s=least_passing(passes, min_time_s, 1000 * min_time_s),
    )


def diverter_switching(test: SwitchingTest) -> SwitchingResult:
    """E_S2, S_2 and S_3 at the minimum filling time, from the worst of the series."""
    rows = test.summaries
    _, to_tank, to_bypass = parts = test.components(test.min_fill_time_s)
    systematic, random = (np.asarray(limit).item() for limit in relative_limits(parts))
    time = test.min_fill_time_s
    verdicts = [
        SWITCHINGS.judge(min(min(row["to_tank_n"], row["to_bypass_n"]) for row in rows)),
        FLOWS.judge(count_flows([row["flow_m3_s"] for row in rows])),
        SYSTEMATIC.judge_ratio(error_s=systematic * time, time_s=time),
        RANDOM.judge_ratio(error_s=random * time, time_s=time),
        TRAVEL.judge(max(max(row["to_tank_mean_s"], row["to_bypass_mean_s"]) for row in rows)),
    ]
    return {
        "series": rows,
        "max_difference_s": max(row["difference_s"] for row in rows),
        "timing_error_s": test.timing_error_s,
        "systematic_rel": systematic,
        "to_tank_std_rel": to_tank.u_rel.item(),
        "to_bypass_std_rel": to_bypass.u_rel.item(),
        "random_rel": random,
        **assessed(verdicts),
    }
