"""Leakage across the diverter (ISO 9368-1, 6.2 and B.4)."""

import numpy as np
from pydantic import Field

from flowlab.metrology.checks.check import (
    COUNTED_FLOWS,
    THREE_FLOWS,
    CheckSpec,
    Fillings,
    Indicator,
    count_flows,
)
from flowlab.metrology.core.components import Component, offset
from flowlab.metrology.core.criteria import (
    RELATIVE,
    Assessment,
    Criterion,
    CriterionRow,
    assessed,
)
from flowlab.metrology.core.spec import NonNegative, Positive, Spec

FLOWS = Criterion(
    "leakage-flows",
    "ISO 9368-1, 6.2",
    "The number of flows at which leakage is measured",
    "at least",
    3,
    working=COUNTED_FLOWS,
    to_pass=(THREE_FLOWS,),
)
SMALL = Criterion(
    "leakage",
    "ISO 9368-1, B.4",
    "The diverter's leakage, as a share of the scale's systematic uncertainty",
    "under",
    0.1,
    RELATIVE,
    advisory=True,
    failure=(
        "The diverter's leakage is {value} of the scale's systematic uncertainty. It should be "
        "under {limit}."
    ),
    working=(
        "Largest leaked mass {leaked_kg} ÷ the scale's systematic uncertainty {scale_kg} = "
        "{value}. The scale's uncertainty is {scale_rel} of the minimum mass, {mass_kg}."
    ),
    to_pass=("Repair the diverter's seals, so that at most {most_leaked_kg} leaks in one run.",),
)


class Leak(Spec):
    """What leaked during one normal diversion."""

    flow_m3_s: Positive
    leaked_kg: NonNegative
    duration_s: Positive | None = None


class LeakageResult(Assessment):
    max_leaked_kg: float
    systematic_rel: float
    """E_S3."""


class Leakage(CheckSpec):
    """E_S3: the largest leaked mass over the smallest collected mass (ISO 9368-1, B.4)."""

    tests: list[Leak] = Field(min_length=1)
    min_mass_kg: Positive
    scale_systematic_rel: NonNegative | None = None
    """E_S1, which the leakage is compared with."""

    @property
    def leaked_kg(self) -> float:
        return max(test.leaked_kg for test in self.tests)

    @property
    def systematic_rel(self) -> float:
        """E_S3 = largest leaked mass / minimum mass, both in kg (ISO 9368-1, B.4).

        >>> Leakage(tests=[Leak(flow_m3_s=0.01, leaked_kg=0.05)], min_mass_kg=500.0).systematic_rel
        0.0001
        """
        return self.leaked_kg / self.min_mass_kg

    def criteria(self, scale_rel: float | None) -> list[CriterionRow]:
        flows = count_flows([test.flow_m3_s for test in self.tests])
        share = SMALL.judge_ratio(
            leaked_kg=self.leaked_kg,
            scale_kg=scale_rel and scale_rel * self.min_mass_kg,
            scale_rel=scale_rel,
            mass_kg=self.min_mass_kg,
        )
        return [FLOWS.judge(flows), share]

    def result(self) -> LeakageResult:
        return {
            "max_leaked_kg": self.leaked_kg,
            "systematic_rel": self.systematic_rel,
            **assessed(self.criteria(self.scale_systematic_rel)),
        }

    def component(self, runs: Fillings) -> Component:
        """Return the row of the whole leaked mass, or of more if a filling outlasts the test."""
        rates: dict[float, float] = {}
        for test in sorted(self.tests, key=lambda each: each.flow_m3_s):
            if test.duration_s:
                rate = test.leaked_kg / test.duration_s
                rates[test.flow_m3_s] = max(rate, rates.get(test.flow_m3_s, 0.0))
        leaked = np.full_like(runs.time_s, self.leaked_kg)
        if rates:
            flow = runs.flow_kg_s / runs.density_kg_m3
            per_second = np.interp(flow, list(rates), list(rates.values()))
            leaked = np.maximum(leaked, per_second * runs.time_s)
        return offset(
            leaked,
            key="leakage",
            label="Diverter leakage",
            symbol="E_S3",
            unit="kg",
            sensitivity_rel=1 / runs.net_kg,
        )

    def indicator(self) -> Indicator:
        scale = self.scale_systematic_rel
        room = SMALL.room(self.systematic_rel / scale) * scale if scale else None
        return Indicator("Diverter leakage", RELATIVE, self.systematic_rel, room=room)
