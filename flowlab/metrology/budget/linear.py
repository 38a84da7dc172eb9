"""The law of propagation (ISO 5168, 9 and 10.1), at one set of values or at many in one pass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from flowlab.metrology.budget import correlation
from flowlab.metrology.budget.dimensions import with_units
from flowlab.metrology.budget.evaluation import evaluate, gradient, require_finite
from flowlab.metrology.budget.inputs import Estimate, estimate
from flowlab.metrology.budget.language import Program, parse_model
from flowlab.metrology.budget.spec import MAX_SOURCES, Budget
from flowlab.metrology.budget.units import parse_unit
from flowlab.metrology.core.coverage import P_EXPANDED, combine, correlated_sum
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Values, array


class NoSlope(Refusal):
    """The model has a value, but no linear approximation. Monte Carlo still applies."""


@dataclass(frozen=True)
class Model:
    """A budget's input, checked and ready to evaluate."""

    program: Program
    unit: str
    estimates: dict[str, Estimate]
    pairs: correlation.Pairs
    groups: list[correlation.Group]
    probability: float
    k: float | None
    arbitrary_zero: bool
    """Whether the result is in °C or °F, and so has no relative uncertainty."""

    @property
    def values(self) -> dict[str, float]:
        return {name: each.value for name, each in self.estimates.items()}


@dataclass(frozen=True)
class Propagation:
    value: Array
    sensitivities: dict[str, Array]
    contributions: dict[str, Array]
    """Each input's sensitivity times its standard uncertainty, with the sign."""
    u: Array
    dof: Array
    k: Array

    @property
    def expanded(self) -> Array:
        return self.k * self.u


def prepare(budget: Budget) -> Model:
    """Read a budget's model, inputs, units and correlations, and refuse what does not fit."""
    if budget.k and budget.coverage_probability:
        raise Refusal("k: give a fixed k or a coverage_probability, not both.", "k")
    if sum(len(each.components or [each]) for each in budget.inputs.values()) > MAX_SOURCES:
        raise Refusal(f"inputs: a budget has at most {MAX_SOURCES} components.", "inputs")
    program = parse_model(budget.model, budget.inputs)
    estimates = {name: estimate(name, given) for name, given in budget.inputs.items()}
    program, unit = with_units(program, {n: e.unit for n, e in estimates.items()}, budget.unit)
    pairs = correlation.coefficients(budget)
    probability = budget.coverage_probability or P_EXPANDED
    scale = parse_unit(budget.unit).scale or unit == "°C"
    groups = correlation.groups(pairs)
    return Model(program, unit, estimates, pairs, groups, probability, budget.k, scale)


def propagate(
    model: Model,
    changed: Mapping[str, Values] | None = None,
    where: Callable[[int], str] = lambda index: "at the inputs' values",
) -> Propagation:
    """Apply the law of propagation of uncertainty (ISO 5168, 9, 10.1 and annexes C and F).

        u_c^2 = sum_i sum_j r_ij c_i u_i c_j u_j        U = k u_c
        nu_eff = u_c^4 / sum((c_i u_i)^4 / nu_i)

    u_i is an input's standard uncertainty in its own unit, with nu_i degrees of freedom. c_i is
    the model's slope to that input, and r_ij a correlation coefficient. u_c and U are in the
    result's unit, and k is Student's t for nu_eff. The law holds where the model is nearly straight
    over the inputs' uncertainties. `changed` replaces some values, each by an array if there are
    many budgets to compute. Fully correlated uncertainties add up:

    >>> inputs = {"a": {"value": 1, "u": 3}, "b": {"value": 1, "u": 4}}
    >>> for r in (0, 1):
    ...     budget = Budget(model="y = a + b", inputs=inputs, correlations=[("a", "b", r)])
    ...     print(propagate(prepare(budget)).u.item())
    5.0
    7.0
    """
    values: dict[str, Values] = {**model.values, **(changed or {})}
    results = evaluate(model.program, values)
    require_finite(model.program, results, where)
    slopes = dict.fromkeys(values, array(0.0)) | gradient(model.program, results)
    terms, dofs = {}, {}
    for name, each in model.estimates.items():
        u, slope = each.u(values[name]), slopes[name]
        if not np.isfinite(slope).all():
            # An exact input needs no slope.
            if (broken := ~np.isfinite(slope) & (u > 0)).any():
                raise NoSlope(
                    f"model: {where(int(np.argmax(broken)))}, {model.program.result} has no "
                    f"finite sensitivity to {name}, so a linear budget is not possible. "
                    "Use Monte Carlo.",
                    "model",
                )
            slope = np.where(u > 0, slope, 0.0)
        terms[name], dofs[name] = slope * u, each.dof(values[name])
    contributions = dict(terms)
    for group in model.groups:
        members = [(terms.pop(name), dofs.pop(name)) for name in group.names]
        first = group.names[0]
        terms[first] = correlated_sum([term for term, _ in members], group.matrix)
        # Welch-Satterthwaite needs independent terms. A group counts as one, with its least dof.
        counted = [np.where(term != 0, dof, np.inf) for term, dof in members]
        dofs[first] = np.min(np.broadcast_arrays(*counted), axis=0)
    u, dof, k = combine(list(terms.values()), list(dofs.values()), model.probability)
    return Propagation(results[-1], slopes, contributions, u, dof, array(model.k or k))
