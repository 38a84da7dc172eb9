"""The propagation of distributions, and its verdict on the linear budget (JCGM 101, 7 and 8)."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from flowlab.metrology.budget.figures import (
    BudgetResult,
    LinearComparison,
    MonteCarloResult,
    TrialSummary,
)
from flowlab.metrology.budget.linear import Model
from flowlab.metrology.budget.spec import MAX_TRIALS, MIN_TRIALS, MonteCarlo
from flowlab.metrology.budget.tails import Tails
from flowlab.metrology.budget.trials import CHUNK, Moments, Plan
from flowlab.metrology.budget.ways import WAYS, Errors, Figure, Way, rank_reach
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import last_place, plain
from flowlab.metrology.core.spec import Array

QUICK = 3e9
"""The work of a calculation that someone waits for, as trials times `Plan.cost`: a few seconds.

A saved draft may use all of it. So do not lower this, and do not raise the cost of a step.
"""
PATIENT = 1e11
"""The work of a background task: a few minutes."""

Progress = Callable[[float], None]
_FIRST_ROUND = 4 * CHUNK
_WORK_BETWEEN_REPORTS = 2e8


def most_trials(plan: Plan, work: float, sampling: str = "random") -> int:
    """Return the limit on trials. It depends on the model alone, so any machine repeats a run."""
    return min(MAX_TRIALS, int(float(f"{work / WAYS[sampling].work(plan):.1e}")))


def simulate(
    model: Model, asked: MonteCarlo, linear: BudgetResult, work: float, progress: Progress | None
) -> MonteCarloResult:
    """Draw the inputs, evaluate the model for each trial, and summarise them (JCGM 101, 7).

        mean = sum(y) / M        u = sqrt(sum((y - mean)^2) / (M - 1))

    y are the results of the M trials, in the result's unit. An interval holds the share p of the
    sorted y, with equal tails or as short as can be. M (1 - p) must be at least 2. Without a stated
    M, the trials double until two digits are stable. A rectangular input of ±1 lies within ±0.95
    with a probability of 95 %:

    >>> from flowlab.metrology.budget.results import Budget, compute
    >>> inputs = {"x": {"value": 0, "distribution": "rectangular", "half_width": 1}}
    >>> budget = Budget(model="y = x", inputs=inputs, coverage_probability=0.95, monte_carlo={})
    >>> round(compute(budget)["monte_carlo"]["high"], 2)
    0.95
    """
    plan, probability = Plan(model), linear["coverage_probability"]
    way, most = WAYS[asked.sampling], most_trials(plan, work, asked.sampling)
    if asked.trials and asked.trials > most:
        more = " A saved budget can run more, as a background task." if work < PATIENT else ""
        raise Refusal(
            f"monte_carlo.trials: a model of this size may run at most {plain(most)} trials.{more}",
            "trials",
        )
    most = way.usable_count(asked.trials or most)
    if most * (1 - probability) < 2:
        raise Refusal(
            f"monte_carlo.trials: {plain(most)} trials are too few for an interval that holds "
            f"{plain(100 * probability, 8)} % of them. Use more trials.",
            "trials",
        )
    trials = np.empty(most)
    moments: dict[int, Moments] = {}
    first = max(_FIRST_ROUND, math.ceil(100 / (1 - probability) / CHUNK) * CHUNK)
    count = most if asked.trials else min(way.usable_count(first), most)
    with ThreadPoolExecutor(asked.threads) as pool:
        while True:
            _run_missing(plan, asked, pool, trials[:count], moments, progress, most)
            summary = _summary(trials[:count], moments, plan, probability, way)
            comparison = verdict(summary, linear)
            if count == most or (summary["stable"] and comparison["decisive"]):
                break
            count = min(2 * count, most)
    return {
        "trials": count,
        "adaptive": not asked.trials,
        "seed": asked.seed,
        "sampling": asked.sampling,
        **summary,
        **comparison,
        "warnings": plan.warnings + _warnings(summary, count),
    }


def tolerance_of(u: float) -> float:
    """Return half a unit in the second significant digit of u (JCGM 101, 7.9.2).

        u = c 10^l        tolerance = 10^l / 2

    c is a whole number of two digits. The tolerance is in the unit of u, and is zero if u is.

    >>> tolerance_of(0.00035)
    5e-06
    """
    return float(f"5e{last_place(u, 2) - 1}") if u > 0 else 0.0


def verdict(found: TrialSummary, linear: BudgetResult) -> LinearComparison:
    """Return whether Monte Carlo confirms the linear budget (JCGM 101, clause 8).

        |y - U - low| <= tolerance        |y + U - high| <= tolerance

    y ± U is the linear result, and low and high are the ends of the symmetric interval, all in the
    result's unit. The verdict is `decisive` once chance could no longer turn it, or once the ends
    are known to a fifth of the tolerance, as 8.2 asks. Here u = 0.5 allows 0.005, and the high
    end misses that:

    >>> found = {"low": 9.001, "high": 11.02, "standard_errors": {"low": 0.0, "high": 0.0}}
    >>> verdict(found, {"value": 10.0, "u": 0.5, "expanded": 1.0})["confirms_linear"]
    False
    """
    if linear["u"] is None or linear["expanded"] is None:
        return {
            "tolerance": None,
            "difference_low": None,
            "difference_high": None,
            "confirms_linear": False,
            "decisive": True,
        }
    value, expanded = linear["value"], linear["expanded"]
    tolerance = tolerance_of(linear["u"])
    differences = [abs(value - expanded - found["low"]), abs(value + expanded - found["high"])]
    errors = [found["standard_errors"]["low"], found["standard_errors"]["high"]]
    margins = [tolerance + _rounding_error(value) - difference for difference in differences]
    ends = list(zip(margins, errors, strict=True))
    return {
        "tolerance": tolerance,
        "difference_low": differences[0],
        "difference_high": differences[1],
        "confirms_linear": min(margins) >= 0,
        "decisive": all(margin >= 3 * error for margin, error in ends)
        or any(margin < -4 * error for margin, error in ends)
        or 2 * max(errors) <= tolerance / 5,
    }


def _rounding_error(value: float) -> float:
    return 8 * math.ulp(value)


def _run_missing(
    plan: Plan,
    asked: MonteCarlo,
    pool: ThreadPoolExecutor,
    trials: Array,
    moments: dict[int, Moments],
    progress: Progress | None,
    most: int,
) -> None:
    """Run the parts of a round that are still missing, shared out among the threads."""
    way = WAYS[asked.sampling]
    if not way.keeps_trials:
        moments.clear()
    run, size = partial(way.run, plan), way.part_size(plan, len(trials))
    end = math.ceil(len(trials) / size)
    stride = max(int(_WORK_BETWEEN_REPORTS / way.work(plan) / size), asked.threads)
    for start in range(len(moments), end, stride):
        if progress:
            progress(start * size / most)
        parts = range(start, min(start + stride, end))
        shares = [parts[thread :: asked.threads] for thread in range(asked.threads)]
        others = [pool.submit(run, asked.seed, share, trials) for share in shares[1:] if share]
        moments |= run(asked.seed, shares[0], trials)
        for other in others:
            moments |= other.result()


def _summary(
    trials: Array, moments: dict[int, Moments], plan: Plan, probability: float, way: Way
) -> TrialSummary:
    parts = np.array([moments[i] for i in range(len(moments))])
    counts, means, squares, fourths = parts.T
    valid = int(counts.sum())
    if valid < max(MIN_TRIALS / 2, 2 / (1 - probability)):
        raise Refusal(
            f"monte_carlo: only {valid} of {len(trials)} trials give a valid result. "
            "Check the distributions of the inputs.",
            "model",
        )
    # 7.7: an interval spans `inside` steps of the sorted trials.
    inside = int(probability * valid + 0.5)
    low = (valid - inside + 1) // 2 - 1
    ranks: dict[Figure, int] = {"low": low, "high": low + inside}
    # The tails may sort their values in place.
    own = trials if valid == len(trials) and way.may_reorder else trials[np.isfinite(trials)]
    ordered = Tails(own, depth=valid - inside + rank_reach(low, valid) + 2)
    mean = float(np.average(means, weights=counts))
    variance = float(squares.sum() + (counts * (means - mean) ** 2).sum()) / (valid - 1)
    if ordered[0] == ordered[valid - 1]:
        mean, variance = ordered[0], 0.0
    u = math.sqrt(variance)
    scatter_of_squares = max(float(fourths.sum()) / valid - variance * variance, 0.0)
    if_random: Errors = {
        "mean": u / math.sqrt(valid),
        "u": math.sqrt(scatter_of_squares / valid) / (2 * u) if u else 0.0,
        **{end: _error_of_rank(ordered, rank) for end, rank in ranks.items()},
    }
    errors = way.errors(if_random, trials, parts, ordered, ranks)
    # Student's t has no variance up to two degrees of freedom, so only the interval can settle.
    has_variance = plan.least_dof > 2
    width = ordered[low + inside] - ordered[low]
    judged = errors.values() if has_variance else (errors["low"], errors["high"])
    tolerance = tolerance_of(u if has_variance else width / 2) + _rounding_error(mean)
    shortest = ordered.shortest(inside)
    return {
        "failed_trials": len(trials) - valid,
        "coverage_probability": probability,
        "mean": mean,
        "u": u,
        "low": ordered[low],
        "high": ordered[low + inside],
        "shortest_low": ordered[shortest],
        "shortest_high": ordered[shortest + inside],
        "standard_errors": errors,
        "has_variance": has_variance,
        "stable": 2 * max(judged) <= tolerance,
        "histogram": ordered.histogram(ordered[low], ordered[low + inside]),
    }


def _error_of_rank(ordered: Tails, rank: int) -> float:
    """Return the standard error of a quantile of random trials."""
    reach = rank_reach(rank, ordered.count)
    return (ordered[min(rank + reach, ordered.count - 1)] - ordered[max(rank - reach, 0)]) / 4


def _warnings(result: TrialSummary, count: int) -> list[str]:
    warnings = []
    if failed := result["failed_trials"]:
        warnings.append(
            f"{plain(failed)} of {plain(count)} trials gave no valid result, for example from the "
            "root of a negative number. The figures "
            "describe only the other trials. Check the distributions of the inputs."
        )
    if not result["has_variance"]:
        warnings.append(
            "An input has two degrees of freedom or fewer, so its t distribution has no variance. "
            "The intervals are valid, but the mean and u of the trials are not reliable."
        )
    if not result["stable"]:
        warnings.append(f"The first two digits are not yet stable after {plain(count)} trials.")
    return warnings
