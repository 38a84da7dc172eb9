"""Loads for a scale that weights alone cannot span (ISO 9368-1, 6.1.1 and 6.1.2)."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import (
    Array,
    CoverageFactor,
    NonNegative,
    Positive,
    Repeats,
    Spec,
    Whole,
    array,
)
from flowlab.metrology.properties.liquid import Liquid
from flowlab.metrology.weighing.flow import AIR_DENSITY, WEIGHTS_DENSITY, buoyancy_factor

Index = Annotated[Whole, Field(ge=0, le=1000)]


class Point(NamedTuple):
    group: Hashable
    """Readings of one group repeat the same load, or nearly."""
    load_kg: float
    reading_kg: float
    exchanged: bool = False
    """Whether liquid then took the place of these weights."""


class Substituted(Spec):
    """A reading with `load_kg` of weights on, after liquid has replaced them `step` times."""

    step: Index
    load_kg: NonNegative
    reading_kg: float
    cycle: Index = 1


def substituted_points(rows: Sequence[Substituted]) -> list[Point]:
    """Return the load of each reading of a successive substitution (ISO 9368-1, 6.1.1).

        liquid = weights replaced + (reading with the liquid - reading with the weights)

    All are in kg. The two readings must be within a fifth of the weights' mass of each other.

    >>> rows = [(0, 0.0, 0.0), (0, 100.0, 100.0), (1, 0.0, 102.0), (1, 100.0, 202.0)]
    >>> given = [Substituted(step=s, load_kg=load, reading_kg=read) for s, load, read in rows]
    >>> substituted_points(given)[-1].load_kg
    202.0
    """
    cycles: dict[int, dict[int, list[Substituted]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        cycles[row.cycle][row.step].append(row)
    points = []
    for cycle, steps in cycles.items():
        liquid = 0.0
        for step in range(max(steps) + 1):
            place = f"Step {step} of cycle {cycle}" if len(cycles) > 1 else f"Step {step}"
            own = steps.get(step, [])
            top = max((row.load_kg for row in own), default=0.0)
            if not top or all(row.load_kg for row in own):
                raise Refusal(
                    f"{place} needs readings both without weights (load 0) and with them."
                )
            # The liquid's own reading only ties two steps together: it tells nothing new.
            points += [
                Point(
                    (step, r.load_kg),
                    liquid + r.load_kg,
                    r.reading_kg,
                    r.load_kg == top and step < max(steps),
                )
                for r in own
                if r.load_kg or not step
            ]
            if tie := [row.reading_kg for row in steps.get(step + 1, []) if not row.load_kg]:
                gap = float(np.mean(tie) - np.mean([r.reading_kg for r in own if r.load_kg == top]))
                if abs(gap) > 0.2 * top:
                    raise Refusal(
                        f"{place}: the reading with liquid differs by {plain(abs(gap), 4)} kg from "
                        "the reading with the weights. Fill to within a fifth of the weights' mass."
                    )
                liquid += top + gap
    return points


def exchange_loads(points: Sequence[Point]) -> Array:
    groups = defaultdict(list)
    for point in points:
        if point.exchanged:
            groups[point.group].append(point.load_kg)
    return array([np.mean(loads) for loads in groups.values()])


class Fill(Spec):
    """A reading after so many volumetric tanks were emptied into the weighing tank."""

    fills: Index
    reading_kg: float
    temperature_c: float | None = None
    cycle: Index = 1


class Volumetric(Spec):
    rows: list[Fill] = Field(min_length=2)
    source: str = ""
    """The tank's certificate."""
    volume_m3: Positive
    expanded_m3: Positive
    """U (k = 2) of the volume delivered."""
    reference_temperature_c: float = 20.0
    expansion_per_k: Annotated[float, Field(ge=0, le=1e-3)]
    """The cubic expansion coefficient of the volumetric tank."""
    density_expanded_rel: Annotated[float, Field(gt=0, lt=0.1)]
    liquid: Liquid = Liquid()
    density_factor: Annotated[float, Field(gt=0.9, lt=1.1)] = 1.0
    """From `density-samples`."""
    air_density_kg_m3: NonNegative = AIR_DENSITY
    weights_density_kg_m3: Positive = WEIGHTS_DENSITY

    @property
    def expanded_rel(self) -> float:
        """The same tank and density serve every fill, so that their errors add linearly."""
        return float(np.hypot(self.expanded_m3 / self.volume_m3, self.density_expanded_rel))

    @property
    def mean_fill_kg(self) -> float:
        return self._fill_kg([row for row in self.rows if row.fills])

    def points(self) -> list[Point]:
        cycles: dict[int, dict[int, list[Fill]]] = defaultdict(lambda: defaultdict(list))
        for row in self.rows:
            cycles[row.cycle][row.fills].append(row)
        points = []
        for counts in cycles.values():
            load, before = 0.0, 0
            for fills, rows in sorted(counts.items()):
                load += (fills - before) * self._fill_kg(rows) if fills else 0.0
                points += [Point(fills, load, row.reading_kg) for row in rows]
                before = fills
        return points

    def _fill_kg(self, rows: list[Fill]) -> float:
        """Return what a faultless scale would read for one tankful, in kg (ISO 9368-1, 6.1.2).

            load = V_0 (1 + b (t - t_0)) rho / B

        The tank holds V_0 at t_0 and expands by b for each kelvin. B is the buoyancy factor.
        """
        temperatures = [row.temperature_c for row in rows if row.temperature_c is not None]
        if not temperatures:
            raise Refusal("Give the temperature of the liquid for every fill.", "temperature_c")
        t = array(np.mean(temperatures))
        volume = self.volume_m3 * (1 + self.expansion_per_k * (t - self.reference_temperature_c))
        density = self.liquid.density(t) * self.density_factor
        factor = buoyancy_factor(density, self.air_density_kg_m3, self.weights_density_kg_m3)
        return float((volume * density / factor).item())


class CertifiedLoad(Spec):
    load_kg: float
    error_kg: float
    expanded_kg: NonNegative
    k: CoverageFactor = 2.0


class Certificate(Spec):
    """An outside laboratory's calibration. Its U holds the weights' uncertainty already."""

    rows: list[CertifiedLoad] = Field(min_length=2)
    source: str = ""
    """Its number and issuer."""
    repeatability_kg: NonNegative
    """The standard deviation of `n` readings of one load."""
    n: Repeats

    def between(self, tare_kg: Array, gross_kg: Array) -> tuple[Array, Array]:
        """Return U and u of a weighing's correction, from its two readings in quadrature."""
        rows = sorted(self.rows, key=lambda row: row.load_kg)
        at, expanded = array([r.load_kg for r in rows]), array([r.expanded_kg for r in rows])

        def both(values: Array) -> Array:
            return np.hypot(np.interp(tare_kg, at, values), np.interp(gross_kg, at, values))

        return both(expanded), both(expanded / array([row.k for row in rows]))
