"""A diverter's switching times (ISO 9368-1, annex B): the `diverter-switching` method."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import CheckSpec, Indicator, count_flows
from flowlab.metrology.core.components import Component, iso9368_uncertainty, offset, scatter
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, assessed
from flowlab.metrology.core.spec import Keywords, Positive, Spec, Values

_MORE_TIME = "Fill for longer, or adjust the diverter."
SYSTEMATIC = Criterion(
    "diverter-systematic",
    "ISO 4185, 6.2.1.3",
    "The diverter's systematic uncertainty",
    "under",
    0.0005,
    RELATIVE,
    remedy=_MORE_TIME,
)
RANDOM = Criterion(
    "diverter-random",
    "ISO 4185, 6.2.2.2",
    "The diverter's random uncertainty (95 %)",
    "under",
    0.001,
    RELATIVE,
    remedy=_MORE_TIME,
)
SWITCHINGS = Criterion(
    "diverter-switchings", "ISO 9368-1, B.1", "The number of switchings each way", "at least", 10
)
FLOWS = Criterion(
    "diverter-flows",
    "ISO 9368-1, B.1",
    "The number of flows tested",
    "at least",
    3,
    remedy="Test at the minimum, half and maximum flow.",
)
TRAVEL = Criterion(
    "diverter-travel",
    "ISO 4185, 3.1",
    "The diverter's travel time",
    "under",
    0.1,
    "s",
    advisory=True,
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
    """Positions 1-5 or 4-8 of figure B.1, or else 1-8 or 4-5."""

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
            key, label = f"diverter-to-{way}", f"Diverter scatter, to {way}"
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


def diverter_switching(test: SwitchingTest) -> SwitchingResult:
    """E_S2, S_2 and S_3 at the minimum filling time, from the worst of the series."""
    rows = test.summaries
    _, to_tank, to_bypass = parts = test.components(test.min_fill_time_s)
    systematic, random = (np.asarray(limit).item() for limit in relative_limits(parts))
    values = {
        SWITCHINGS: min(min(row["to_tank_n"], row["to_bypass_n"]) for row in rows),
        FLOWS: count_flows([row["flow_m3_s"] for row in rows]),
        SYSTEMATIC: systematic,
        RANDOM: random,
        TRAVEL: max(max(row["to_tank_mean_s"], row["to_bypass_mean_s"]) for row in rows),
    }
    return {
        "series": rows,
        "max_difference_s": max(row["difference_s"] for row in rows),
        "timing_error_s": test.timing_error_s,
        "systematic_rel": systematic,
        "to_tank_std_rel": to_tank.u_rel.item(),
        "to_bypass_std_rel": to_bypass.u_rel.item(),
        "random_rel": random,
        **assessed([criterion.judge(values[criterion]) for criterion in CRITERIA]),
    }
