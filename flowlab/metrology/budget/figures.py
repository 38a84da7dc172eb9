"""The shape of a budget's result. Figures are in the result's `unit` unless a row has its own."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict


class BudgetTotals(TypedDict):
    """Only `value` is known for a model that has no slope, and so no linear budget."""

    value: float
    u: float | None
    u_rel: float | None
    dof: float | None
    """The effective degrees of freedom. None also stands for infinite."""
    k: float | None
    expanded: float | None
    expanded_rel: float | None


class InputRow(TypedDict):
    name: str
    label: str
    unit: str
    value: float
    u: float
    dof: float | None
    sensitivity_rel: float | None


class SourceRow(TypedDict):
    """One row of the table of ISO 5168, 10.2."""

    input: str
    label: str
    unit: str
    type: str
    """A or B."""
    distribution: str
    stated: float
    shift: float
    """From the input's value to the middle of unequal limits."""
    divisor: float
    u: float
    dof: float | None
    sensitivity: float | None
    contribution: float
    share_rel: float | None


class CorrelationRow(TypedDict):
    first: str
    second: str
    r: float


class SweepPoint(BudgetTotals):
    at: float
    largest: str
    """The input that contributes most."""


class Histogram(TypedDict):
    start: float
    stop: float
    counts: list[int]
    below: int
    above: int


class TrialSummary(TypedDict):
    """What the trials of a Monte Carlo run show."""

    failed_trials: int
    coverage_probability: float
    mean: float
    u: float
    low: float
    high: float
    shortest_low: float
    shortest_high: float
    standard_errors: dict[Literal["mean", "u", "low", "high"], float]
    has_variance: bool
    stable: bool
    histogram: Histogram


class LinearComparison(TypedDict):
    """Whether Monte Carlo confirms the linear budget (JCGM 101, clause 8)."""

    tolerance: float | None
    difference_low: float | None
    difference_high: float | None
    confirms_linear: bool
    decisive: bool


class MonteCarloResult(TrialSummary, LinearComparison):
    trials: int
    adaptive: bool
    seed: int
    warnings: list[str]


class BudgetResult(BudgetTotals):
    name: str
    unit: str
    coverage_probability: float
    warnings: list[str]
    sensitivities: NotRequired[dict[str, float | None]]
    inputs: NotRequired[list[InputRow]]
    budget: NotRequired[list[SourceRow]]
    correlations: NotRequired[list[CorrelationRow]]
    u_if_uncorrelated: NotRequired[float]
    correlation_share_rel: NotRequired[float | None]
    sweep: NotRequired[list[SweepPoint]]
    monte_carlo: NotRequired[MonteCarloResult]
