"""Inputs that vary together (ISO 5168, annex F; GUM 5.2)."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from flowlab.metrology.budget.spec import Budget
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array
from flowlab.metrology.stats.statistics import deviations

Pairs = dict[tuple[str, str], float]
MAX_GROUP = 100


@dataclass(frozen=True)
class Group:
    """Inputs linked by correlations, directly or through others."""

    names: tuple[str, ...]
    matrix: Array


def coefficients(budget: Budget) -> Pairs:
    """Return r for each linked pair, as stated or from simultaneous readings (ISO 5168, annex F).

        r = sum(dx dy) / sqrt(sum(dx^2) sum(dy^2))

    dx and dy are the readings minus their mean. r has no unit, and lies from -1 to 1.

    >>> inputs = {"a": {"observations": [1, 2, 3]}, "b": {"observations": [1, 3, 2]}}
    >>> budget = Budget(model="y = a + b", inputs=inputs, simultaneous=[["a", "b"]])
    >>> round(coefficients(budget)["a", "b"], 9)
    0.5
    """
    pairs = _observed(budget)
    observed = set(pairs)
    for a, b, r in budget.correlations:
        _require_inputs(budget, [a, b], "correlations")
        pair = (min(a, b), max(a, b))
        if pair in observed:
            raise _refusal(
                "correlations",
                f"{a} and {b} already have a correlation from their simultaneous observations",
            )
        if pairs.setdefault(pair, r) != r:
            raise _refusal("correlations", f"{a} and {b} are given two different coefficients")
    return {pair: r for pair, r in pairs.items() if r or pair in observed}


def groups(pairs: Pairs) -> list[Group]:
    """Sort the inputs into groups that have no correlation with each other."""
    linked: dict[str, frozenset[str]] = {}
    for a, b in pairs:
        if b not in linked.get(a, ()):
            joined = linked.get(a, frozenset([a])) | linked.get(b, frozenset([b]))
            linked |= dict.fromkeys(joined, joined)
    return [_group(names, pairs) for names in sorted(sorted(each) for each in set(linked.values()))]


def _group(names: list[str], pairs: Pairs) -> Group:
    if len(names) > MAX_GROUP:
        raise _refusal("correlations", f"at most {MAX_GROUP} inputs can be linked with each other")
    matrix = np.eye(len(names))
    for (i, a), (j, b) in combinations(enumerate(names), 2):
        matrix[i, j] = matrix[j, i] = pairs.get((a, b), 0.0)
    if np.linalg.eigvalsh(matrix)[0] < -1e-10:
        raise _refusal(
            "correlations",
            f"the coefficients of {', '.join(names):.200} contradict each other: their matrix is "
            "not positive semi-definite. A pair that is left out counts as uncorrelated",
        )
    return Group(tuple(names), matrix)


def _observed(budget: Budget) -> Pairs:
    _require_inputs(budget, [name for names in budget.simultaneous for name in names])
    pairs: Pairs = {}
    for names in budget.simultaneous:
        if not 2 <= len(names) <= MAX_GROUP:
            raise _refusal("simultaneous", f"a group must name from 2 to {MAX_GROUP} inputs")
        directions = {name: _direction(budget, name) for name in sorted(names)}
        if len({len(each) for each in directions.values()}) > 1:
            counts = ", ".join(f"{name} has {len(each)}" for name, each in directions.items())
            raise _refusal("simultaneous", f"the numbers of observations differ: {counts:.200}")
        for (a, x), (b, y) in combinations(directions.items(), 2):
            pairs[a, b] = min(max(float(np.einsum("i,i", x, y)), -1.0), 1.0)
    return pairs


def _direction(budget: Budget, name: str) -> Array:
    """Return the deviations as a vector of length one, or of zero if all readings are equal."""
    given = budget.inputs[name]
    if not given.observations or given.std is not None or given.pooled or given.n:
        raise _refusal("simultaneous", f"{name} must be given only by its observations")
    residuals = deviations(given.observations)[1]
    return residuals / (math.hypot(*residuals.tolist()) or 1.0)


def _require_inputs(budget: Budget, names: list[str], field: str = "simultaneous") -> None:
    seen = set()
    for name in names:
        if name not in budget.inputs:
            raise _refusal(field, f"{name} is not an input")
        if name in seen:
            raise _refusal(field, f"{name} is named twice")
        seen.add(name)


def _refusal(field: str, message: str) -> Refusal:
    return Refusal(f"{field}: {message}.", field)
