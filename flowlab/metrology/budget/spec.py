"""The input of the method `budget`."""

from typing import Annotated, Any, Literal

from pydantic import Field, Strict, field_validator

from flowlab.metrology.core.spec import (
    Count,
    CoverageFactor,
    Dof,
    NonNegative,
    Positive,
    Spec,
    Whole,
)
from flowlab.metrology.stats.statistics import Deviation, Readings

MAX_INPUTS = 300
MAX_SOURCES = 1000
MAX_TRIALS = 10**7
MIN_TRIALS = 100
MAX_SWEEP_POINTS = 200

Shape = Literal["normal", "rectangular", "triangular", "bimodal", "arcsine"]
Label = Annotated[str, Field(max_length=200)]
Name = Annotated[str, Field(max_length=60)]
Correlation = Annotated[
    tuple[Name, Name, Annotated[float, Field(ge=-1, le=1, strict=True)]], Strict(False)
]


class Source(Spec):
    """One statement of uncertainty, in its input's unit.

    A `_rel` figure is a fraction of the input's value, or of `full_scale` if that is given.
    """

    label: Label = ""
    u: NonNegative | None = None
    u_rel: NonNegative | None = None
    expanded: NonNegative | None = None
    expanded_rel: NonNegative | None = None
    k: CoverageFactor | None = None
    distribution: Shape | None = None
    half_width: NonNegative | None = None
    half_width_rel: NonNegative | None = None
    below: NonNegative | None = None
    above: NonNegative | None = None
    below_rel: NonNegative | None = None
    above_rel: NonNegative | None = None
    conservative: bool | None = None
    """Take the larger of two unequal limits for both (7.8, equation 14)."""
    full_scale: Positive | None = None
    observations: Readings | None = None
    std: NonNegative | None = None
    """A deviation from past work (D.5), with its `dof`."""
    pooled: Annotated[list[Readings | Deviation], Field(min_length=1, max_length=1000)] | None = (
        None
    )
    n: Count | None = None
    """How many readings the value is the mean of: by default the observations, or else one."""
    dof: Dof | None = None
    reliability_rel: Annotated[float, Field(ge=1e-6, le=0.7)] | None = None
    """The relative uncertainty of u, from which its degrees of freedom follow (C.3)."""


class Input(Source):
    name: Name = ""
    value: float | None = None
    unit: Name = ""
    components: Annotated[list[Source], Field(min_length=1, max_length=100)] | None = None


class NamedInput(Input):
    """An input in a list, where it needs its name."""

    name: Name


class MonteCarlo(Spec):
    trials: Annotated[Whole, Field(ge=MIN_TRIALS, le=MAX_TRIALS)] | None = None
    """Without a number, the run goes on until two digits are stable."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 1
    threads: Annotated[Whole, Field(ge=1, le=16)] = 2
    """Changes the speed, and never the result."""
    sampling: Literal["random", "sobol"] = "random"
    """Scrambled Sobol points need fewer trials. Their number is rounded down to a power of two."""


class Sweep(Spec):
    """The budget again at evenly spread values of one input, in that input's unit."""

    input: Name
    start: float
    stop: float
    points: Annotated[Whole, Field(ge=2, le=MAX_SWEEP_POINTS)] = 11
    logarithmic: bool = False


class Budget(Spec):
    model: str
    inputs: Annotated[dict[str, Input], Field(max_length=MAX_INPUTS)]
    """An object by name, or a list in which each has its `name`. A list keeps its order."""
    unit: Name = ""
    correlations: Annotated[list[Correlation], Field(max_length=5000)] = []
    simultaneous: Annotated[list[list[Name]], Field(max_length=MAX_INPUTS)] = []
    coverage_probability: Annotated[float, Field(ge=0.5, le=0.9999)] | None = None
    k: CoverageFactor | None = None
    """A fixed coverage factor, in place of Student's t."""
    sweep: Sweep | None = None
    monte_carlo: MonteCarlo | None = None

    @field_validator(
        "inputs", mode="before", json_schema_input_type=dict[str, Input] | list[NamedInput]
    )
    @classmethod
    def _by_name(cls, inputs: Any) -> Any:
        if not isinstance(inputs, list):
            return inputs
        named = {}
        for number, each in enumerate(inputs, 1):
            if not isinstance(each, dict) or not isinstance(name := each.get("name"), str):
                raise ValueError(f"entry {number} of the list needs a name")
            if name in named:
                raise ValueError(f"two inputs are named {name:.60}")
            named[name] = each
        return named
