"""Whether two Monte Carlo runs of one budget agree, as they must even on different streams."""

import math

import numpy as np

from flowlab.metrology.budget.figures import BudgetResult, Histogram
from flowlab.metrology.budget.montecarlo import verdict
from flowlab.metrology.budget.ways import WAYS
from flowlab.metrology.core.spec import Array, JsonObject

STANDARD_ERRORS = 6.0


def disagreements(stored: BudgetResult, computed: BudgetResult) -> list[str]:
    """Return each way in which two Monte Carlo runs differ by more than chance explains.

    Both are whole results of `budget`. The allowances come from the computed one alone, so that
    a stored result cannot widen its own.
    """
    # Their keys are compared in loops, which a typed dictionary does not allow.
    was: JsonObject = dict(stored["monte_carlo"])
    now: JsonObject = dict(computed["monte_carlo"])
    errors, width = now["standard_errors"], now["high"] - now["low"]
    # Each run has its own scatter, and an adaptive one may have stopped a round earlier.
    factor = STANDARD_ERRORS * math.sqrt(3 if now["adaptive"] else 2)
    factor *= WAYS[now.get("sampling", "random")].error_margin
    floor = 1e-6 * width + 1e-12 * abs(now["mean"])
    # The standard error of u itself needs a fourth moment, which heavy tails lack.
    steady = now["has_variance"] and errors["u"] < 2.5 * now["u"] / math.sqrt(
        now["trials"] - now["failed_trials"]
    )
    compared = ("low", "high", "mean", "u") if steady else ("low", "high")
    allowed = {key: factor * errors[key] for key in compared}
    ends = allowed["low"] + allowed["high"]
    # The shortest interval's length is well defined; on a flat top its place is not.
    allowed |= dict.fromkeys(("shortest_low", "shortest_high"), ends + 0.1 * width)
    faults = [
        f"{key}: stated {was[key]!r}, computed {now[key]!r}, which may differ by {limit:.2g}"
        for key, limit in allowed.items()
        if not abs(was[key] - now[key]) <= limit + floor
    ]
    lengths = [run["shortest_high"] - run["shortest_low"] for run in (was, now)]
    if not abs(lengths[0] - lengths[1]) <= ends + floor:
        faults.append(f"shortest interval: stated length {lengths[0]!r}, computed {lengths[1]!r}")
    fixed = ("seed", "adaptive") if now["adaptive"] else ("seed", "adaptive", "trials")
    faults += [f"{k}: stated {was[k]!r}, computed {now[k]!r}" for k in fixed if was[k] != now[k]]
    shares = [run["failed_trials"] / run["trials"] for run in (was, now)]
    if abs(shares[0] - shares[1]) > factor * math.sqrt(max(shares) / now["trials"]):
        faults.append(f"failed_trials: stated {was['failed_trials']}, not {now['failed_trials']}")
    faults += [
        f"{key}: it does not follow from the stated interval"
        for key, value in verdict(stored["monte_carlo"], computed).items()
        if was[key] != value and (isinstance(value, bool) or abs(was[key] - value) > floor)
    ]
    if (
        width > floor
        and _gap(was["histogram"], now["histogram"]) > 0.05 + factor / now["trials"] ** 0.5
    ):
        faults.append("histogram: its shape is not the computed one")
    return [f"monte_carlo.{fault}" for fault in faults]


def _gap(first: Histogram, second: Histogram) -> float:
    """Return the mean distance between two histograms' cumulative shares."""
    places = np.linspace(second["start"], second["stop"], 101)
    return float(np.abs(_cumulative(first, places) - _cumulative(second, places)).mean())


def _cumulative(histogram: Histogram, places: Array) -> Array:
    sums = np.cumsum([histogram["below"], *histogram["counts"]])
    edges = np.linspace(histogram["start"], histogram["stop"], len(sums))
    return np.interp(places, edges, sums / (sums[-1] + histogram["above"]))
