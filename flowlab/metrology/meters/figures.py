"""The shapes of the results of a meter's calibration.

Results of methods version 1 lack the keys that are marked as not required.
"""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from flowlab.metrology.core.criteria import CriterionRow
from flowlab.metrology.core.spec import Numbers

Stage = Literal["as-found", "as-left"]
Verdict = Literal["pass", "conditional-pass", "conditional-fail", "fail"]


Outcome = Verdict | Literal["incomplete"]
"""`incomplete` means that nothing failed, but conformity was not shown."""
Direction = Literal["forward", "reverse"]
Topic = Literal[
    "unassessed-points",
    "missing-runs",
    "suspect-readings",
    "outside-range",
    "uncertainty-against-limit",
    "incomplete-uncertainty",
    "same-sign",
]


class RigUncertainty(TypedDict):
    """U of the reference in one run, and U of its systematic rows alone."""

    expanded_rel: float
    k: float
    systematic_expanded_rel: float
    systematic_k: float


class UncomputedRun(TypedDict):
    """An excluded run whose readings give no result."""

    findings: list[CriterionRow]
    rig_findings: list[CriterionRow]


class ComparedRun(UncomputedRun):
    """One run: what the rig collected, against what the meter showed."""

    mass_kg: float
    """The true mass that passed the meter."""
    time_s: float
    temperature_c: float
    """At the meter, like the density and the volume flow."""
    density_kg_m3: float
    mass_flow_kg_s: float
    volume_flow_m3_s: float
    indicated: float
    """The flow that the meter showed, or its pulses a second."""
    error_rel: float | None
    """None for pulses without a nominal K-factor."""
    k_factor: float | None
    resolution_u_rel: float
    rig: RigUncertainty
    readout_u_rel: NotRequired[float]
    gauge_pressure_pa: NotRequired[float]
    """As corrected, or the middle of the rig's range if it was not measured, or else zero."""
    standing: NotRequired[bool]
    reference_quantity: NotRequired[float]
    """What passed the meter, in m³ or kg as it measures."""
    indicated_quantity: NotRequired[float]
    """What the meter showed for that same liquid, in that unit or in pulses. With a flying start,
    it differs from the reading by the diverter's timing correction."""


class PointBudgetRow(TypedDict):
    """One row of the rig's uncertainty at a point, relative to the reference quantity."""

    key: str
    label: str
    u_rel: float
    dof: float | None
    varies: bool
    """Whether it changes from repeat to repeat. If so, the repeats' scatter takes its place."""


class PointUncertainty(TypedDict):
    """The mean of the runs at one flow, and its four uncertainties (ISO 5168, annex H)."""

    n: int
    mean: float
    std_rel: float | None
    dof: float | None
    k: float | None
    type_a_single_rel: float | None
    """U_AS."""
    type_a_mean_rel: float | None
    """U_AM."""
    combined_single_rel: float
    """U_CS."""
    combined_single_k: float
    combined_single_is_cmc: bool
    combined_mean_rel: float
    """U_CM."""
    combined_mean_k: float
    combined_mean_is_cmc: bool
    """Whether the CMC took the place of the rig's U."""
    repeatability: Literal["measured", "pooled", "not-included"]
    rig_expanded_rel: float
    reading_expanded_rel: float


class PointResult(PointUncertainty):
    """The runs of one stage at one planned flow."""

    volume_flow_m3_s: float
    mass_flow_kg_s: float
    temperature_c: float
    planned_m3_s: float
    runs: list[int]
    """Their places in the calibration's list of runs."""
    error_rel: float | None
    k_factor: float | None
    to_error: float
    """The factor that turns the point's uncertainties into those of its error."""
    cmc_rel: float | None
    tolerance_rel: float | None
    """The stricter of the two limits."""
    lower_limit_rel: NotRequired[float | None]
    upper_limit_rel: NotRequired[float | None]
    """With their signs. A one-sided limit has None for the other side."""
    direction: NotRequired[Direction]
    budget: NotRequired[list[PointBudgetRow]]
    verdict: Outcome | None
    acceptance_limit: NotRequired[float]
    probability_conforming: float | None
    findings: list[CriterionRow]


class CurveValue(TypedDict):
    flow_m3_s: float
    value: float
    expanded: float | None
    """None where the points cannot test the curve's shape."""


class CurveResult(TypedDict):
    of: Literal["k_factor", "error_rel"]
    degree: int
    logarithmic: bool
    min_m3_s: float
    max_m3_s: float
    coefficients: Numbers
    residual_std: float
    dof: int
    line: list[CurveValue]


class TurbinePoint(TypedDict):
    flow_m3_s: float
    temperature_c: float
    viscosity_m2_s: float | None
    reynolds: float | None
    """None if the liquid's viscosity is not known."""
    strouhal: float
    k_factor: float
    k_factor_at_20_c: float
    """With the thermal expansion of the meter's body taken out."""


class TurbineResult(TypedDict):
    points: list[TurbinePoint]
    middle_k_factor: float
    """Halfway between the largest and the smallest K-factor at 20 °C."""
    linearity_rel: float | None
    """How far those two lie from it. None for a single point."""


class StageResult(TypedDict):
    stage: Stage
    points: list[PointResult]
    curve: CurveResult | None
    verdict: Outcome | None
    turbine: NotRequired[TurbineResult]
    """Only for a meter whose bore is given."""


class ZeroResult(TypedDict):
    stage: Stage
    indicated: float
    """The flow that the meter showed at rest, or its pulses a second."""
    flow: float | None
    """The same in m³/s or kg/s. None for pulses without a nominal K-factor."""
    verdict: Literal["pass", "fail"] | None


class ReviewItem(TypedDict):
    """A finding that the signer must answer, with its place."""

    topic: Topic
    finding: CriterionRow
    stage: Stage
    planned_m3_s: float | None
    direction: Direction
    run: int | None
    """The run's place in the calibration, if the finding is about one run."""


class CalibrationResult(TypedDict):
    runs: list[ComparedRun | UncomputedRun]
    stages: list[StageResult]
    verdict: Outcome | None
    """The verdict on the last stage. None if no limit applies."""
    zero_tests: NotRequired[list[ZeroResult]]
    review: NotRequired[list[ReviewItem]]
