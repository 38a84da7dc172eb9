"""A diverter's switching times (ISO 9368-1, annex B): the `diverter-switching` method."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from flowlab.metrology.check import CheckSpec, Indicator, count_flows
from flowlab.metrology.components import Component, offset, older_form, scatter
from flowlab.metrology.criteria import RELATIVE, Criterion, assessed
from flowlab.metrology.spec import Positive, Result, Spec, Values

_MORE_TIME = "Fill for longer, or adjust the diverter."
SYSTEMATIC = Criterion(
    "diverter-systematic", "ISO 4185, 6.2.1.3", "The diverter's systematic uncertainty",
    "under", 0.0005, RELATIVE, remedy=_MORE_TIME,
)  # fmt: skip
RANDOM = Criterion(
    "diverter-random", "ISO 4185, 6.2.2.2", "The diverter's random uncertainty (95 %)",
    "under", 0.001, RELATIVE, remedy=_MORE_TIME,
)  # fmt: skip
SWITCHINGS = Criterion(
    "diverter-switchings", "ISO 9368-1, B.1", "The number of switchings each way", "at least", 10
)
FLOWS = Criterion(
    "diverter-flows", "ISO 9368-1, B.1", "The number of flows tested", "at least", 3,
    remedy="Test at the minimum, half and maximum flow.",
)  # fmt: skip
TRAVEL = Criterion(
    "diverter-travel", "ISO 4185, 3.1", "The diverter's travel time", "under", 0.1, "s",
    advisory=True,
)  # fmt: skip
CRITERIA = (SWITCHINGS, FLOWS, SYSTEMATIC, RANDOM, TRAVEL)


class Series(Spec):
    """Switchings at one flow: t1 from the bypass to the tank, t2 back."""

    to_tank_s: list[Positive] = Field(min_length=2)
    to_bypass_s: list[Positive] = Field(min_length=2)
    flow_m3_s: Positive | None = None


class SwitchingTest(CheckSpec):
    """Switching times: E_S2, S_2 and S_3 from the worst of the series."""

    series: list[Series] = Field(min_length=1)
    min_fill_time_s: Positive
    trigger: Literal["same-edges", "opposite-edges"] = "same-edges"
    """Positions 1-5 or 4-8 of figure B.1, or else 1-8 or 4-5."""

    @cached_property
    def summaries(self) -> list[Result]:
        rows = []
        for series in self.series:
            row: Result = {"flow_m3_s": series.flow_m3_s}
            for way, times in (("to_tank", series.to_tank_s), ("to_bypass", series.to_bypass_s)):
                row[f"{way}_mean_s"] = float(np.mean(times))
                row[f"{way}_std_s"] = float(np.std(times, ddof=1))
                row[f"{way}_n"] = len(times)
            row["difference_s"] = abs(row["to_tank_mean_s"] - row["to_bypass_mean_s"])
            rows.append(row)
        return rows

    @property
    def timing_error_s(self) -> float:
        """The largest error of a filling time. On opposite edges the two travels add (B.2)."""
        if self.trigger == "opposite-edges":
            return max(r["to_tank_mean_s"] + r["to_bypass_mean_s"] for r in self.summaries) / 2
        return max(row["difference_s"] for row in self.summaries) / 2

    def components(self, time_s: Values) -> list[Component]:
        """E_S2, S_2 and S_3 for fillings of this length."""
        shared: Result = {"unit": "s", "sensitivity_rel": -1 / time_s}
        label = "Diverter timing error"
        parts = [offset(self.timing_error_s, key="diverter", label=label, symbol="E_S2", **shared)]
        for way, symbol in (("tank", "S_2"), ("bypass", "S_3")):
            row = max(self.summaries, key=lambda each: each[f"to_{way}_std_s"])
            std, dof = row[f"to_{way}_std_s"], row[f"to_{way}_n"] - 1
            key, label = f"diverter-to-{way}", f"Diverter scatter, to {way}"
            parts.append(scatter(std, dof, key=key, label=label, symbol=symbol, **shared))
        return parts

    def result(self) -> Result:
        return diverter_switching(self)

    def indicator(self) -> Indicator:
        variance = max(
            sum(row[f"to_{way}_std_s"] ** 2 / row[f"to_{way}_n"] for way in ("tank", "bypass"))
            for row in self.summaries
        )
        error, time = self.timing_error_s, self.min_fill_time_s
        room = SYSTEMATIC.room(error / time) * time
        return Indicator("Diverter timing error", "s", error, variance**0.5 / 2, room)


def relative_limits(components: list[Component]) -> tuple[Values, Values]:
    """A diverter's systematic limit and its random one at 95 %."""
    random = [c for c in components if c.kind == "random"]
    limits = [c.limit_rel for c in components if c.kind == "systematic"]
    form = older_form(limits, [c.u_rel for c in random], [c.dof for c in random])
    return form["systematic_rel"], form["random_rel"]


def diverter_switching(test: SwitchingTest) -> Result:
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
    } | assessed([criterion.judge(values[criterion]) for criterion in CRITERIA])
