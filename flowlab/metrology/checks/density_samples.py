"""The liquid's density, measured on samples (ISO 4185, 3.5 and 6.2.1.4)."""

import math
from functools import cached_property

import numpy as np
from pydantic import Field

from flowlab.metrology.checks.check import CheckSpec, Fillings, Indicator
from flowlab.metrology.core.components import Component, certified, estimated, scatter
from flowlab.metrology.core.coverage import root_sum_square
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, CriterionRow, assessed
from flowlab.metrology.core.refusal import require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Keywords, Positive, Spec, array
from flowlab.metrology.properties.liquid import Liquid
from flowlab.metrology.stats.targets import left_over

DENSITY = Criterion(
    "density",
    "ISO 4185, 6.2.1.4",
    "The systematic uncertainty of the density",
    "under",
    0.0005,
    RELATIVE,
    working=(
        "The density itself has an uncertainty of {own_kg_m3}. The other sources, such as the "
        "scatter of samples and the temperature, add {other_kg_m3}. Their root sum of squares, "
        "divided by the density of {density_kg_m3}, is {value}."
    ),
    to_pass=(
        "Measure the density with an expanded uncertainty of at most {most_own_kg_m3}.",
        "Reduce the other sources to {most_other_kg_m3}, by more samples or a better thermometer.",
        "Reduce both parts to {most_each_kg_m3}.",
    ),
)


def judge_density(rows: list[Component], density: Array) -> CriterionRow:
    """Judge the budget's rows of the density, at the worst of the densities that they are for."""
    totals = np.broadcast_to(root_sum_square([row.limit_rel for row in rows]), density.shape)
    worst = int(totals.argmax())
    stated = next(row.limit_rel for row in rows if row.key == "density")
    own = (stated * density)[worst]
    other = math.sqrt(max((totals * density)[worst] ** 2 - own**2, 0.0))
    allowed = DENSITY.passing_value * density[worst]
    most_own, most_other = left_over(allowed, other), left_over(allowed, own)
    return DENSITY.judge_with(
        totals[worst],
        own_kg_m3=own,
        other_kg_m3=other,
        density_kg_m3=density[worst],
        most_own_kg_m3=most_own,
        most_other_kg_m3=most_other,
        most_each_kg_m3=None if most_own or most_other else allowed / math.sqrt(2),
    )


class Sample(Spec):
    temperature_c: float
    density_kg_m3: Positive


class DensityResult(Assessment):
    factor: float
    """The measured density divided by the one that the liquid's description gives."""
    offset_kg_m3: float
    offsets_kg_m3: list[float]
    systematic_rel: float
    std_rel: float | None


class DensitySamples(CheckSpec):
    """The factor by which measured samples correct the liquid's density (ISO 4185, 6.2.1.4).

        f = mean(rho_i / rho(t_i))        E_S4 = sqrt(U^2 + (t95 s / sqrt(n))^2) / rho

    rho_i is a sample's measured density, and rho(t_i) is what the liquid's description gives at
    its temperature. U is the method's uncertainty, and s the scatter of the n samples. All are in
    kg/m3. A sample must lie within 5 % of rho(t_i). Pure water has 998.2067 kg/m3 at 20 °C:

    >>> sample = Sample(temperature_c=20, density_kg_m3=998.2067 * 1.0003)
    >>> round(DensitySamples(samples=[sample], expanded_kg_m3=0.1).factor, 6)
    1.0003
    """

    samples: list[Sample] = Field(min_length=1)
    source: str = ""
    """The method or instrument, and its certificate."""
    expanded_kg_m3: Positive
    """U (k = 2) of the method, the sample's temperature included."""
    liquid: Liquid = Liquid()

    @cached_property
    def expected(self) -> Array:
        return self.liquid.density(array([sample.temperature_c for sample in self.samples]))

    @cached_property
    def ratios(self) -> Array:
        measured = array([sample.density_kg_m3 for sample in self.samples])
        require(
            np.abs(measured / self.expected - 1) < 0.05,
            "samples",
            lambda i: (
                f"The density of sample {i + 1}, {plain(measured[i])} kg/m³, differs by more than "
                f"5 % from the expected {plain(self.expected[i], 6)} kg/m³. Check its unit, and "
                "check which liquid is set for the rig."
            ),
        )
        return measured / self.expected

    @property
    def factor(self) -> float:
        return float(self.ratios.mean())

    def rows_at(self, density: Array) -> list[Component]:
        """Return the budget's rows for runs at these densities."""
        shared: Keywords = {"unit": "kg/m³", "sensitivity_rel": -1 / density, "volume_only": True}
        label, n = "Density measurement", len(self.samples)
        rows = [
            certified(self.expanded_kg_m3, 2.0, key="density", label=label, symbol="E_S4", **shared)
        ]
        if n > 1:
            std = density * np.std(self.ratios, ddof=1)
            rows += [
                estimated(
                    std / math.sqrt(n),
                    n - 1,
                    key="density-mean",
                    label="Mean of the density samples",
                    symbol="E_S4",
                    **shared,
                ),
                scatter(
                    std,
                    n - 1,
                    key="density-scatter",
                    label="Scatter of the density samples",
                    symbol="S_4",
                    **shared,
                ),
            ]
        return rows

    def terms(self, runs: Fillings) -> list[Component]:
        return self.rows_at(runs.density_kg_m3)

    def result(self) -> DensityResult:
        density = array(self.expected.mean() * self.factor)
        rows = self.rows_at(density)
        systematic = root_sum_square([row.limit_rel for row in rows]).item()
        offsets = (self.ratios - 1) * self.expected
        return {
            "factor": self.factor,
            "offset_kg_m3": float(offsets.mean()),
            "offsets_kg_m3": offsets.tolist(),
            "systematic_rel": systematic,
            "std_rel": rows[-1].u_rel.item() if len(rows) > 1 else None,
            **assessed([judge_density(rows, density)]),
        }

    def indicator(self) -> Indicator:
        limit = self.result()["systematic_rel"]
        return Indicator(
            "Correction of the density", RELATIVE, self.factor - 1, limit / 2, DENSITY.room(limit)
        )
