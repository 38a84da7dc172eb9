"""A model's value and its exact sensitivities (ISO 5168, 8.2), at one point or at many."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from flowlab.metrology.budget.language import Program, Step
from flowlab.metrology.budget.operations import OPERATIONS, OPERATORS
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Values, array


def evaluate(program: Program, values: Mapping[str, Values]) -> list[Array]:
    """Return the result of every step. Outside the model's domain it is NaN or infinite."""
    results: list[Array] = []
    with np.errstate(all="ignore"):
        for step in program.steps:
            if step.arguments:
                results.append(
                    OPERATIONS[step.operation].apply(*(results[a] for a in step.arguments))
                )
            else:
                results.append(array(values[step.name] if step.name else step.number))
    return results


def require_finite(program: Program, results: list[Array], where: Callable[[int], str]) -> None:
    """Refuse at the first step that left the domain. `where` names the point by its index."""
    for step, result in zip(program.steps, results, strict=True):
        if not (finite := np.isfinite(result)).all():
            at = int(np.argmin(finite))
            given = [float(results[a][at % len(results[a])]) for a in step.arguments]
            raise Refusal(f"{step.place}: {where(at)}, {_describe_failure(step, given)}.", "model")


def gradient(program: Program, results: list[Array]) -> dict[str, Array]:
    """Return the sensitivity to each input (ISO 5168, 8.2).

        c_i = dy / dx_i

    It is in the unit of the result y divided by the unit of the input x_i. The chain rule is
    applied from the result backwards, so c_i is exact wherever the model has a slope.

    >>> from flowlab.metrology.budget.language import parse_model
    >>> program = parse_model("y = x^3")
    >>> gradient(program, evaluate(program, {"x": 2.0}))["x"].item()
    12.0
    """
    steps = program.steps
    slopes: dict[int, Any] = {len(steps) - 1: np.ones_like(results[-1])}
    with np.errstate(all="ignore"):
        for index in range(len(steps) - 1, -1, -1):
            if not (arguments := steps[index].arguments):
                continue
            outer, given = slopes.pop(index), [results[a] for a in arguments]
            partials = OPERATIONS[steps[index].operation].slopes
            for argument, partial in zip(arguments, partials, strict=True):
                if steps[argument].operation != "number":
                    term = outer * partial(results[index], *given)
                    slopes[argument] = slopes[argument] + term if argument in slopes else term
    # Adding zero turns -0.0 into 0.0.
    return {name: slopes[index] + 0.0 for name, index in program.inputs.items()}


def _describe_failure(step: Step, given: list[float]) -> str:
    if not given:
        return "the value is too large a number"
    shown = [f"{value:.6g}" for value in given]
    if step.operation in OPERATORS:
        written = f" {step.operation} ".join(f"({s})" if s[0] == "-" else s for s in shown)
    else:
        written = f"{step.operation}({', '.join(shown)})"
    overflow = step.operation == "/" and given[1] != 0
    return f"{written} {OPERATIONS['*' if overflow else step.operation].fault}"
