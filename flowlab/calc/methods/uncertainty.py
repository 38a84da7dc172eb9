"""ISO 5168."""

from functools import lru_cache

from flowlab.calc.compare import differences
from flowlab.calc.registry import Method
from flowlab.metrology.budget.agreement import disagreements
from flowlab.metrology.budget.figures import BudgetResult
from flowlab.metrology.budget.results import compute
from flowlab.metrology.budget.spec import Budget
from flowlab.metrology.stats.regression import polynomial_fit
from flowlab.metrology.stats.statistics import pooled, statistics, tolerance

_MOST_REMEMBERED = 200_000
"""Characters of input, so that the cache stays small."""


def budget(given: Budget) -> BudgetResult:
    """The uncertainty of a model's result (ISO 5168, 5 to 10, and annexes C, F, J and K)."""
    if given.monte_carlo and len(text := given.model_dump_json()) < _MOST_REMEMBERED:
        return _simulated(text)
    return compute(given)


@lru_cache(maxsize=16)
def _simulated(text: str) -> BudgetResult:
    """A draft is computed again at each review, and at signing while others wait to write."""
    return compute(Budget.model_validate_json(text))


def compare_budgets(stored: BudgetResult, computed: BudgetResult) -> list[str]:
    """The linear budget digit by digit, and Monte Carlo within its own scatter."""
    if "monte_carlo" not in stored or "monte_carlo" not in computed:
        return differences(stored, computed)
    linear = {key: value for key, value in stored.items() if key != "monte_carlo"}
    try:
        return differences(linear, computed) + disagreements(stored, computed)
    except (LookupError, TypeError, ValueError, ArithmeticError):
        return ["monte_carlo: the stated result is incomplete"]


METHODS = [
    Method("statistics", statistics),
    Method("pooled", pooled),
    Method("tolerance-factor", tolerance),
    Method("polynomial-fit", polynomial_fit),
    Method("budget", budget, compare=compare_budgets),
]
