"""Checking a model's dimensions, and building the conversions of its units into it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from flowlab.metrology.budget.language import Program, Step
from flowlab.metrology.budget.operations import OPERATIONS
from flowlab.metrology.budget.units import (
    NONE,
    ZERO_CELSIUS,
    Dimension,
    Unit,
    combined,
    parse_unit,
    same,
    si_name,
)
from flowlab.metrology.core.refusal import Refusal

_ARBITRARY_ZERO = (
    "a temperature in °C or °F has an arbitrary zero. Use its difference from another, as in "
    "(T - 20[°C]), or enter it in K. Give a temperature difference in K too"
)


@dataclass(frozen=True)
class _Kind:
    dimension: Dimension = NONE
    zeros: float = 0.0
    """How often it holds the zero of °C: 1 for a temperature or a mean of them, 0 for a step."""
    constant: float | None = None


def unit_at(text: str, place: str, field: str) -> Unit:
    try:
        return parse_unit(text)
    except Refusal as refusal:
        raise Refusal(f"{place}: {refusal}.", field) from None


def with_units(program: Program, units: Mapping[str, Unit], wanted: str) -> tuple[Program, str]:
    """Return the program with its unit conversions built in, and the result's unit.

    The program then takes each input in its own unit. The result is in SI, unless `wanted` is set.
    """
    steps: list[Step] = []
    kinds: list[_Kind] = []
    moved: list[int] = []
    for step in program.steps:
        steps.append(replace(step, arguments=tuple(moved[a] for a in step.arguments)))
        if step.arguments:
            kinds.append(_kind(step, *(kinds[a] for a in step.arguments)))
        else:
            unit = units[step.name] if step.name else unit_at(step.unit, step.place, "model")
            constant = None if step.name else step.number * unit.factor
            kinds.append(_Kind(unit.dimension, float(unit.scale), constant))
            _append_conversion(steps, "*", unit.factor, 1)
            _append_conversion(steps, "+", unit.offset, 0)
        moved.append(len(steps) - 1)
    kind = kinds[-1]
    temperature = math.isclose(kind.zeros, 1)
    if not temperature and abs(kind.zeros) > 1e-9:
        raise Refusal(
            f"model: {program.result} has no meaning, because {_ARBITRARY_ZERO}.", "model"
        )
    name = wanted.strip() or ("°C" if temperature else si_name(kind.dimension))
    if wanted.strip():
        unit = unit_at(name, "unit", "unit")
        if not same(unit.dimension, kind.dimension):
            found = _in_words(kind.dimension)
            raise Refusal(f"unit: the model gives {program.result} as {found}, not {name}.", "unit")
        if unit.scale and not temperature:
            raise Refusal(
                f"unit: {program.result} is not computed from a value in °C. Use K.", "unit"
            )
        _append_conversion(
            steps, "+", ZERO_CELSIUS if temperature and not unit.scale else -unit.offset, 0
        )
        _append_conversion(steps, "/", unit.factor, 1)
    return replace(program, steps=tuple(steps)), name


def _append_conversion(steps: list[Step], operation: str, number: float, neutral: float) -> None:
    """Add a step that applies a number to the last result, unless that would change nothing."""
    if number != neutral:
        last = len(steps) - 1
        steps += [
            Step("number", number=number),
            Step(operation, (last, last + 1), place=steps[last].place),
        ]


def _kind(step: Step, *given: _Kind) -> _Kind:
    constant = None
    if all(kind.constant is not None for kind in given):
        with np.errstate(all="ignore"):
            constant = float(OPERATIONS[step.operation].apply(*(k.constant for k in given)))
    return _Kind(_dimension(step, given[0], given[-1]), _zeros(step, given[0], given[-1]), constant)


def _dimension(step: Step, a: _Kind, b: _Kind) -> Dimension:
    operation = step.operation
    if operation in ("+", "-", "atan2", "negate", "abs"):
        if not same(a.dimension, b.dimension):
            raise _refusal(
                step,
                f"“{operation}” has {_in_words(a.dimension)} on one side and "
                f"{_in_words(b.dimension)} on the other. Check the inputs' units. "
                "A number takes its unit in brackets: 20[°C]",
            )
        return NONE if operation == "atan2" else a.dimension
    if operation in ("*", "/"):
        return combined(a.dimension, b.dimension, 1 if operation == "*" else -1)
    if operation == "sqrt":
        return combined(NONE, a.dimension, 0.5)
    if not same(b.dimension, NONE):
        what = "an exponent" if operation == "^" else f"the argument of {operation}"
        raise _refusal(step, f"{what} must be a pure number, not {_in_words(b.dimension)}")
    if operation != "^" or same(a.dimension, NONE):
        return NONE
    if b.constant is None or not abs(b.constant) < 1000:
        raise _refusal(
            step, f"{_in_words(a.dimension)} can only be raised to a plain, fixed number"
        )
    return combined(NONE, a.dimension, b.constant)


def _zeros(step: Step, a: _Kind, b: _Kind) -> float:
    operation = step.operation
    if operation in ("+", "-"):
        return a.zeros + b.zeros if operation == "+" else a.zeros - b.zeros
    if operation == "negate":
        return -a.zeros
    if abs(a.zeros) < 1e-9 and abs(b.zeros) < 1e-9:
        return 0.0
    if operation in ("*", "/") and b.constant and same(b.dimension, NONE):
        return a.zeros * b.constant if operation == "*" else a.zeros / b.constant
    if operation == "*" and a.constant and same(a.dimension, NONE):
        return a.constant * b.zeros
    raise _refusal(step, _ARBITRARY_ZERO)


def _in_words(dimension: Dimension) -> str:
    return "a pure number" if same(dimension, NONE) else f"a quantity in {si_name(dimension)}"


def _refusal(step: Step, message: str) -> Refusal:
    return Refusal(f"{step.place}: {message}.", "model")
