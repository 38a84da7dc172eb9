"""Everything that a model can do. Nothing outside these tables is ever called."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Operation:
    apply: np.ufunc
    slopes: tuple[Callable[..., Any], ...]
    """For each argument, the partial derivative as a function of the result and the arguments."""
    cost: float = 15.0
    """The time of one trial, roughly in nanoseconds. The limit on trials follows from it."""
    fault: str = "is outside the function's domain"


def _slope_to_base(y: Any, a: Any, b: Any) -> Any:
    return np.where(b == 0, 0.0, b * np.power(a, b - 1))


def _slope_to_exponent(y: Any, a: Any, b: Any) -> Any:
    return np.where((a == 0) & (b > 0), 0.0, y * np.log(a))


_HUGE = "is too large a number"
_ARC = "needs an argument from -1 to 1"
_LOG = "needs an argument above zero"

OPERATORS = {
    "+": Operation(np.add, (lambda y, a, b: 1.0, lambda y, a, b: 1.0), 1, _HUGE),
    "-": Operation(np.subtract, (lambda y, a, b: 1.0, lambda y, a, b: -1.0), 1, _HUGE),
    "*": Operation(np.multiply, (lambda y, a, b: b, lambda y, a, b: a), 1, _HUGE),
    "/": Operation(
        np.divide, (lambda y, a, b: 1 / b, lambda y, a, b: -y / b), 1, "divides by zero"
    ),
    "^": Operation(np.power, (_slope_to_base, _slope_to_exponent), 15, "has no real, finite value"),
    "negate": Operation(np.negative, (lambda y, x: -1.0,), 1),
}
FUNCTIONS = {
    "sqrt": Operation(np.sqrt, (lambda y, x: 0.5 / y,), 2, "is the root of a negative number"),
    "abs": Operation(np.absolute, (lambda y, x: np.sign(x),), 1),
    "exp": Operation(np.exp, (lambda y, x: y,), 6, _HUGE),
    "log": Operation(np.log, (lambda y, x: 1 / x,), 6, _LOG),
    "log10": Operation(np.log10, (lambda y, x: 1 / (x * math.log(10)),), 8, _LOG),
    "sin": Operation(np.sin, (lambda y, x: np.cos(x),)),
    "cos": Operation(np.cos, (lambda y, x: -np.sin(x),)),
    "tan": Operation(np.tan, (lambda y, x: 1 + y * y,)),
    "asin": Operation(np.arcsin, (lambda y, x: 1 / np.sqrt((1 - x) * (1 + x)),), fault=_ARC),
    "acos": Operation(np.arccos, (lambda y, x: -1 / np.sqrt((1 - x) * (1 + x)),), fault=_ARC),
    "atan": Operation(np.arctan, (lambda y, x: 1 / (1 + x * x),)),
    "atan2": Operation(
        np.arctan2, (lambda y, a, b: b / (a * a + b * b), lambda y, a, b: -a / (a * a + b * b))
    ),
    "sinh": Operation(np.sinh, (lambda y, x: np.cosh(x),), fault=_HUGE),
    "cosh": Operation(np.cosh, (lambda y, x: np.sinh(x),), fault=_HUGE),
    "tanh": Operation(np.tanh, (lambda y, x: 1 / np.cosh(x) ** 2,)),
}
SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"}
OPERATIONS = OPERATORS | FUNCTIONS
CONSTANTS = {"pi": math.pi, "π": math.pi}
