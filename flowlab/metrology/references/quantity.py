"""What a reference gives: a quantity for each run, and the rows of its budget."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from flowlab.metrology.core.components import Component
from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.core.spec import Array


class Part(TypedDict):
    """What one master meter, or the tank, gave in a run. It is in m³, or in kg for mass."""

    name: str
    indicated: float
    """For pulses, the count over the nominal K-factor."""
    error_rel: float
    """By the certificate, at this flow or reading."""
    expansion_rel: float
    """How much a tank has grown since its reference temperature."""
    quantity: float
    """The true quantity, at the reference's own temperature and pressure."""


@dataclass(frozen=True)
class Conditions:
    """For each run: its duration, and the liquid at the reference, with all readings corrected."""

    time_s: Array
    temperature_c: Array
    gauge_pressure_pa: Array
    unread_pressure_pa: Array | float = 0.0
    """Where the pressure was not read: how far it may be from the one that is taken."""


@dataclass
class Quantity:
    """The true volume in m³, or mass in kg, for each of some runs."""

    amount: Array
    components: list[Component]
    parts: list[list[Part]]
    findings: list[list[CriterionRow]] = field(init=False)

    def __post_init__(self) -> None:
        self.findings = [[] for _ in self.parts]

    def add_finding(self, runs: NDArray[np.bool_], finding: CriterionRow) -> None:
        for index in np.flatnonzero(runs).tolist():
            self.findings[index].append(finding)
