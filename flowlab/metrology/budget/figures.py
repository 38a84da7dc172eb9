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
    """The result's relative change for a relative change of this input."""


class SourceRow(TypedDict):
    """One row of the table of ISO 5168, 10.2."""

    input: str
    label: str
    unit: str
    type: str
    """A or B."""
    distribution: str
    stated: float
    """The size as it was given: a standard deviation, U, or a half-width."""
    shift: float
    """The distance from the input's value to the middle of unequal limits."""
    divisor: float
    u: float
    dof: float | None
    sensitivity: float | None
    contribution: float
    """The sensitivity times u, in the result's unit."""
    share_rel: float | None
    """Its share of the result's variance."""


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
    """The number of trials under `start`. `above` counts those over `stop`."""
    above: int


class TrialSummary(TypedDict):
    """What the trials of a Monte Carlo run show."""

    failed_trials: int
    """How many trials left the model's domain."""
    coverage_probability: float
    mean: float
    u: float
    low: float
    high: float
    shortest_low: float
    shortest_high: float
    standard_errors: dict[Literal["mean", "u", "low", "high"], float]
    has_variance: bool
    """False if an input has two degrees of freedom or fewer. Only the intervals hold then."""
    stable: bool
    """Whether two digits of the figures are stable."""
    histogram: Histogram


class LinearComparison(TypedDict):
    """Whether Monte Carlo confirms the linear budget (JCGM 101, clause 8)."""

    tolerance: float | None
    difference_low: float | None
    difference_high: float | None
    confirms_linear: bool
    decisive: bool
    """Whether more trials could no longer change the verdict."""


class MonteCarloResult(TrialSummary, LinearComparison):
    trials: int
    adaptive: bool
    seed: int
    sampling: NotRequired[Literal["random", "sobol"]]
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
