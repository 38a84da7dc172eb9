"""Type A evaluation: samples, pooled deviations, tolerance intervals, outliers (ISO 5168, D)."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import chdtri, ndtr, ndtri, stdtrit
from typing_extensions import TypedDict

from flowlab.metrology.core.coverage import P_EXPANDED, student
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Dof, NonNegative, Repeats, Spec, array

MAX_READINGS = 100_000
Readings = Annotated[list[float], Field(min_length=1, max_length=MAX_READINGS)]
Probability = Annotated[float, Field(gt=0, lt=1)]


class Deviation(Spec):
    """A standard deviation from earlier work (D.5)."""

    std: NonNegative
    dof: Dof


class Sample(Spec):
    values: Readings
    past: Deviation | None = None
    """It is used in place of the sample's own deviation, so that one reading is enough."""
    coverage_probability: Probability = P_EXPANDED


class Sets(Spec):
    sets: Annotated[list[Readings | Deviation], Field(min_length=1, max_length=1000)]


class Tolerance(Spec):
    n: Repeats
    confidence: Probability = 0.95
    proportion: Probability = 0.95


class GrubbsTest(TypedDict):
    """The reading furthest from the mean, and whether it stands out."""

    index: int
    value: float
    statistic: float
    critical_95: float
    critical_99: float
    outlier_95: bool
    outlier_99: bool


class SampleResult(TypedDict):
    n: int
    mean: float
    std: float
    """The deviation that is used: the one from earlier work, if it was given."""
    sample_std: float | None
    dof: float
    coverage_probability: float
    k: float
    u_of_mean: float
    expanded_of_mean: float
    expanded_of_single: float
    grubbs: GrubbsTest | None


class SetSummary(TypedDict):
    n: int | None
    mean: float | None
    std: float | None
    dof: float


class PooledResult(TypedDict):
    std: float
    dof: float
    k: float
    expanded_of_single: float
    sets: list[SetSummary]


class ToleranceResult(TypedDict):
    factor: float


def deviations(values: Sequence[float] | Array) -> tuple[float, Array]:
    """Return the mean, and each reading minus the mean. Equal readings give exact zeros."""
    readings = array(values)
    shifted = readings - readings[0]
    centre = shifted.mean()
    return float(readings[0] + centre), shifted - centre


def mean_and_std(values: Sequence[float] | Array) -> tuple[float, float]:
    """Return the mean and the standard deviation of readings (ISO 5168, D.1 and D.2).

        mean = sum(x) / n        s = sqrt(sum((x - mean)^2) / (n - 1))

    Both are in the unit of the readings x. n must be at least 2. The example of D.14:

    >>> mean, std = mean_and_std([122.7, 123.2, 122.3, 122.8, 123.0])
    >>> round(mean, 1), round(std, 3)
    (122.8, 0.339)
    """
    if len(values) < 2:
        raise Refusal("A standard deviation needs at least two readings.", "values")
    mean, residuals = deviations(values)
    return mean, math.hypot(*residuals.tolist()) / math.sqrt(len(values) - 1)


def pool(stds: Sequence[float], dofs: Sequence[float]) -> tuple[float, float]:
    """Return the pooled deviation and its degrees of freedom (ISO 5168, D.7 and D.10).

        s_po = sqrt(sum(nu_j s_j^2) / sum(nu_j))        nu_po = sum(nu_j)

    Each set has a deviation s_j, all in one unit, with nu_j degrees of freedom. The sets must come
    from the same kind of scatter, and nu_po must be above zero.

    >>> std, dof = pool([1.0, 7.0], [4, 4])
    >>> round(std, 9), dof
    (5.0, 8)
    """
    total = sum(dofs)
    if not total > 0:
        raise Refusal("At least one set needs two or more readings.", "sets")
    weighted = (std * math.sqrt(dof / total) for std, dof in zip(stds, dofs, strict=True))
    return math.hypot(*weighted), total


def pooled_std(sets: Sequence[Sequence[float] | Array]) -> tuple[float, int]:
    """Return `pool` of sets of readings, each about its own mean. A lone reading adds nothing."""
    usable = [each for each in sets if len(each) > 1]
    std, dof = pool([mean_and_std(each)[1] for each in usable], [len(each) - 1 for each in usable])
    return std, int(dof)


def grubbs_critical(n: int, confidence: float) -> float:
    """Return the critical value of Grubbs' two-sided test (ISO 5168, table D.2).

        Z_crit = (n - 1) / sqrt(n) * sqrt(t^2 / (n - 2 + t^2))

    t is Student's quantile at (1 - confidence) / (2 n), for n - 2 degrees of freedom. The number
    of readings n must be at least 3. The table has 2.71 for 20 readings at 95 %:

    >>> round(grubbs_critical(20, 0.95), 2)
    2.71
    """
    t = float(stdtrit(n - 2, (1 - confidence) / (2 * n)))
    return (n - 1) / math.sqrt(n) * math.sqrt(t**2 / (n - 2 + t**2))


def grubbs(values: Sequence[float] | Array) -> GrubbsTest | None:
    """Test the reading that is furthest from the mean (ISO 5168, D.13). It is never removed.

        Z = |x - mean| / s

    The reading x is an outlier if Z is above `grubbs_critical`. The test assumes normal scatter.
    With fewer than three readings, the result is None. In the example of D.14, Z = 0.5 / 0.339:

    >>> test = grubbs([122.7, 123.2, 122.3, 122.8, 123.0])
    >>> test["value"], round(test["statistic"], 2), test["outlier_95"]
    (122.3, 1.47, False)
    """
    n = len(values)
    if n < 3:
        return None
    std, distances = mean_and_std(values)[1], np.abs(deviations(values)[1])
    # Of readings that are equally far but for rounding, the first is named.
    index = int(np.argmax(distances >= distances.max() * (1 - 1e-12)))
    statistic = float(distances[index]) / std if std > 0 else 0.0
    at_95, at_99 = grubbs_critical(n, 0.95), grubbs_critical(n, 0.99)
    return {
        "index": index,
        "value": float(values[index]),
        "statistic": statistic,
        "critical_95": at_95,
        "critical_99": at_99,
        "outlier_95": statistic > at_95,
        "outlier_99": statistic > at_99,
    }


def tolerance_factor(n: int, confidence: float, proportion: float) -> float:
    """Return k_t of ISO 5168, table D.1, by the formula of Wald and Wolfowitz.

        k_t = r sqrt((n - 1) / chi2)        Phi(1/sqrt(n) + r) - Phi(1/sqrt(n) - r) = proportion

    Phi is the normal distribution function. chi2 is the value that chi-square with n - 1 degrees
    of freedom exceeds with the probability `confidence`. Both probabilities are fractions, and the
    number of readings n must be at least 2. The example of D.14.6:

    >>> round(tolerance_factor(10, 0.95, 0.99), 2)
    4.43
    """
    # Bisect for the half-width that holds the proportion when the mean is off by 1/sqrt(n).
    shift = 1 / math.sqrt(n)
    low = -float(ndtri((1 - proportion) / 2))
    high = low + shift
    for _ in range(60):
        middle = (low + high) / 2
        outside = ndtr(-middle - shift) + ndtr(shift - middle)
        low, high = (middle, high) if outside > 1 - proportion else (low, middle)
    return high * math.sqrt((n - 1) / float(chdtri(n - 1, confidence)))


def statistics(sample: Sample) -> SampleResult:
    """Return the mean, with its uncertainty and that of one reading (ISO 5168, D.1 to D.13).

        u = s / sqrt(n)        U of the mean = k u        U of one reading = k s

    s is the deviation of the n readings, or one from earlier work, in the readings' unit. k is
    Student's t for its degrees of freedom. The example of D.14:

    >>> result = statistics(Sample(values=[122.7, 123.2, 122.3, 122.8, 123.0]))
    >>> round(result["k"], 2), round(result["expanded_of_single"], 3)
    (2.87, 0.973)
    """
    n, past = len(sample.values), sample.past
    if n < 2 and past is None:
        raise Refusal(
            "values: one reading has no standard deviation. Give more, or a past deviation.",
            "values",
        )
    mean, own = mean_and_std(sample.values) if n > 1 else (sample.values[0], None)
    std, dof = (past.std, past.dof) if past else (own or 0.0, n - 1)
    k = student(dof, sample.coverage_probability).item()
    return {
        "n": n,
        "mean": mean,
        "std": std,
        "sample_std": own,
        "dof": dof,
        "coverage_probability": sample.coverage_probability,
        "k": k,
        "u_of_mean": std / math.sqrt(n),
        "expanded_of_mean": k * std / math.sqrt(n),
        "expanded_of_single": k * std,
        "grubbs": grubbs(sample.values),
    }


def pooled(given: Sets) -> PooledResult:
    """Pool sets of readings, or their deviations, as `pool` does (ISO 5168, D.7 and D.8)."""
    rows = [_summary(each) for each in given.sets]
    std, dof = pool([row["std"] or 0.0 for row in rows], [row["dof"] for row in rows])
    k = student(dof, P_EXPANDED).item()
    return {"std": std, "dof": dof, "k": k, "expanded_of_single": k * std, "sets": rows}


def tolerance(given: Tolerance) -> ToleranceResult:
    """Return k_t, so that the mean ± k_t s holds the proportion of all values (ISO 5168, D.12)."""
    return {"factor": tolerance_factor(given.n, given.confidence, given.proportion)}


def _summary(each: list[float] | Deviation) -> SetSummary:
    if isinstance(each, Deviation):
        return {"n": None, "mean": None, "std": each.std, "dof": each.dof}
    mean, std = mean_and_std(each) if len(each) > 1 else (each[0], None)
    return {"n": len(each), "mean": mean, "std": std, "dof": len(each) - 1}
