"""A budget as a result: the table of ISO 5168, 10.2, its warnings, and a sweep."""

import math

import numpy as np

from flowlab.metrology.budget.evaluation import evaluate
from flowlab.metrology.budget.figures import BudgetResult, BudgetTotals, SourceRow, SweepPoint
from flowlab.metrology.budget.linear import Model, NoSlope, Propagation, prepare, propagate
from flowlab.metrology.budget.montecarlo import QUICK, Progress, simulate
from flowlab.metrology.budget.spec import Budget, Sweep
from flowlab.metrology.core.coverage import level_of, root_sum_square
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Values


def compute(
    given: Budget, work: float = QUICK, progress: Progress | None = None, *, later: bool = False
) -> BudgetResult:
    """Return the result of a model with its uncertainty (ISO 5168, 5 to 10).

    `linear.propagate` gives the equations. `work` limits a Monte Carlo run, and `progress` may
    stop one by raising. A model without a slope is refused, unless Monte Carlo is to judge it, now
    or `later`. In a product, relative uncertainties of 0.3 % and 0.4 % give 0.5 %:

    >>> inputs = {"a": {"value": 2, "u_rel": 0.003}, "b": {"value": 5, "u_rel": 0.004}}
    >>> result = compute(Budget(model="y = a*b", inputs=inputs))
    >>> result["value"], round(result["u_rel"], 9)
    (10.0, 0.005)
    """
    model = prepare(given)
    try:
        result = _linear_result(model, given)
    except NoSlope as refusal:
        if not (given.monte_carlo or later):
            raise
        result = _value_alone(model, str(refusal))
    if given.sweep:
        result["sweep"] = _sweep(model, given.sweep)
    if given.monte_carlo:
        result["monte_carlo"] = simulate(model, given.monte_carlo, result, work, progress)
    return result


def _linear_result(model: Model, given: Budget) -> BudgetResult:
    found = propagate(model)
    totals = _totals(model, found)[0]
    uncorrelated = root_sum_square(list(found.contributions.values())).item()
    u = found.u.item()
    correlation_share = None
    if u:
        correlation_share = 1 - (uncorrelated / u) ** 2 if model.groups else 0.0
    return {
        "name": model.program.result,
        "unit": model.unit,
        **totals,
        "coverage_probability": level_of(model.k, found.dof) if model.k else model.probability,
        "sensitivities": {
            name: _finite_or_none(slope) for name, slope in found.sensitivities.items()
        },
        "inputs": [
            {
                "name": name,
                "label": given.inputs[name].label,
                "unit": given.inputs[name].unit.strip(),
                "value": each.value,
                "u": each.u(each.value).item(),
                "dof": _finite_or_none(each.dof(each.value)),
                "sensitivity_rel": _finite_or_none(
                    found.sensitivities[name] * each.value / found.value
                )
                if totals["u_rel"] is not None and not each.unit.scale
                else None,
            }
            for name, each in model.estimates.items()
        ],
        "budget": _rows(model, given, found),
        "correlations": [{"first": a, "second": b, "r": r} for (a, b), r in model.pairs.items()],
        "u_if_uncorrelated": uncorrelated,
        "correlation_share_rel": correlation_share,
        "warnings": _oversights(model) + _hidden_inputs(model, found),
    }


def _value_alone(model: Model, reason: str) -> BudgetResult:
    return {
        "u": None,
        "u_rel": None,
        "dof": None,
        "k": None,
        "expanded": None,
        "expanded_rel": None,
        "name": model.program.result,
        "unit": model.unit,
        "value": evaluate(model.program, model.values)[-1].item(),
        "coverage_probability": level_of(model.k, math.inf) if model.k else model.probability,
        "warnings": [reason, *_oversights(model)],
    }


def _totals(model: Model, found: Propagation, count: int = 1) -> list[BudgetTotals]:
    true_zero = not model.arbitrary_zero
    columns = (
        np.broadcast_to(c, count).tolist() for c in (found.value, found.u, found.dof, found.k)
    )
    return [
        {
            "value": value,
            "u": u,
            "u_rel": u / abs(value) if true_zero and u < 1e15 * abs(value) else None,
            "dof": _finite_or_none(dof),
            "k": k,
            "expanded": k * u,
            "expanded_rel": k * u / abs(value) if true_zero and u < 1e15 * abs(value) else None,
        }
        for value, u, dof, k in zip(*columns, strict=True)
    ]


def _rows(model: Model, given: Budget, found: Propagation) -> list[SourceRow]:
    total = found.u.item()
    rows: list[SourceRow] = []
    for name, each in model.estimates.items():
        slope = _finite_or_none(found.sensitivities[name])
        for term in each.terms:
            u = float(term.u(each.value))
            # Adding zero turns -0.0 into 0.0.
            contribution = (slope or 0.0) * u + 0.0
            rows.append(
                {
                    "input": name,
                    "label": term.label or given.inputs[name].label,
                    "unit": given.inputs[name].unit.strip(),
                    "type": term.type,
                    "distribution": term.distribution,
                    "stated": float(term.stated * term.scale(each.value)),
                    "shift": float(term.shift * term.scale(each.value)),
                    "divisor": term.divisor,
                    "u": u,
                    "dof": _finite_or_none(term.dof),
                    "sensitivity": slope,
                    "contribution": contribution,
                    "share_rel": (contribution / total) ** 2 if total else None,
                }
            )
    return rows


def _oversights(model: Model) -> list[str]:
    """Return warnings on what the user may have overlooked, such as an unused input."""
    program = model.program
    used = program.inputs
    unused = [f"The input {name}" for name in model.estimates if name not in used]
    unused += [f"The line {name}" for name in program.unused_lines]
    zero = [
        f"{name} is zero, so its relative uncertainty adds nothing. State it in absolute terms."
        for name, each in model.estimates.items()
        if each.value == 0 and any(term.proportional and term.stated for term in each.terms)
    ]
    exact = [
        f"{name} has no uncertainty, so it is treated as exact."
        for name, each in model.estimates.items()
        if each.unstated and name in used
    ]
    again = [
        f"Line {line} gives {name} a new meaning, which applies from that line on."
        for name, line in program.redefined
    ]
    return [f"{what} is not used by {program.result}." for what in unused] + zero + exact + again


def _hidden_inputs(model: Model, found: Propagation) -> list[str]:
    """Return warnings on inputs whose slope counts for less than the model's bend within one u."""
    spread = {
        n: model.estimates[n].u(model.estimates[n].value).item() for n in model.program.inputs
    }
    names = [name for name, u in spread.items() if u > 0]
    if not names:
        return []
    moved: dict[str, Values] = dict(model.values)
    for name, steps in zip(names, np.eye(len(names)), strict=True):
        moved[name] = moved[name] + spread[name] * np.concatenate([steps, -steps])
    ends = evaluate(model.program, moved)[-1].reshape(2, -1)
    bends = np.abs(ends.mean(axis=0) - found.value)
    least = max(0.1 * found.u.item(), 1e-13 * abs(found.value.item()))
    result, warnings = model.program.result, []
    for name, bend in zip(names, bends, strict=True):
        linear = abs(found.contributions[name].item())
        if linear == 0 or bend > max(linear, least):
            size = "nearly zero" if linear > 0 else "zero"
            warnings.append(
                f"The sensitivity of {result} to {name} is {size} at these values, which hides "
                f"{name} from the linear budget. Check it by Monte Carlo."
            )
        elif not math.isfinite(bend):
            warnings.append(
                f"The model has no valid result when {name} changes by one standard uncertainty."
            )
    return warnings


def _sweep(model: Model, sweep: Sweep) -> list[SweepPoint]:
    if sweep.input not in model.program.inputs:
        raise Refusal(f"sweep: {sweep.input} is not an input that the result uses.", "sweep")
    if sweep.start == sweep.stop:
        raise Refusal("sweep: the start and the stop must differ.", "sweep")
    if sweep.logarithmic and min(sweep.start, sweep.stop) <= 0:
        raise Refusal("sweep: logarithmic steps need a start and a stop above zero.", "sweep")
    spread = np.geomspace if sweep.logarithmic else np.linspace
    places = spread(sweep.start, sweep.stop, sweep.points)
    found = propagate(
        model, {sweep.input: places}, lambda i: f"in the sweep at {sweep.input} = {places[i]:.6g}"
    )
    sizes = np.abs(np.broadcast_arrays(places, *found.contributions.values())[1:])
    names = list(found.contributions)
    return [
        {"at": place, **totals, "largest": names[int(np.argmax(column >= column.max() * 0.999999))]}
        for place, totals, column in zip(
            places.tolist(), _totals(model, found, sweep.points), sizes.T, strict=True
        )
    ]


def _finite_or_none(value: Values) -> float | None:
    number = float(np.asarray(value).item())
    return number if math.isfinite(number) else None
