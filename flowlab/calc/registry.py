"""Finding a method, checking its input, and running it."""

import json
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, get_type_hints

import numpy as np
from pydantic import ValidationError

from flowlab.discovery import submodules
from flowlab.metrology.refusal import Refusal
from flowlab.metrology.spec import Result, Spec

METHODS_VERSION = 1
"""Raise this when a formula is corrected, and keep the old one as a `Method` with `until`."""

S = TypeVar("S", bound=Spec)
Comparison = Callable[[Result, Result], list[str]]


@dataclass(frozen=True)
class Method:
    """A function from one `Spec` to a result. Modules of `calc.methods` list them in `METHODS`."""

    name: str
    function: Callable[[Any], Result]
    until: int | None = None
    """The last version of the methods in which this function served under this name."""
    compare: Comparison | None = None
    """Replaces the digit-by-digit comparison of a stored and a recomputed result."""

    @property
    def spec(self) -> type[Spec]:
        spec: type[Spec] = next(iter(get_type_hints(self.function).values()))
        return spec


@cache
def methods() -> list[Method]:
    return [method for module in submodules("flowlab.calc.methods") for method in module.METHODS]


def find(name: object, version: int = METHODS_VERSION) -> Method:
    fitting = [m for m in methods() if m.name == name and (m.until or version) >= version]
    if not fitting:
        known = ", ".join(sorted({method.name for method in methods()}))
        raise Refusal(f"There is no method {name!r}. The methods are: {known}.", "method")
    return min(fitting, key=lambda method: method.until or METHODS_VERSION)


def parse(spec: type[S], data: object) -> S:
    """Check an input, and name every place at fault."""
    try:
        return spec.model_validate(data)
    except ValidationError as error:
        faults = [_fault(fault) for fault in error.errors()[:10]]
        raise Refusal("; ".join(faults) + ".") from None


def calculate(name: object, data: object, version: int = METHODS_VERSION) -> Result:
    """A method's result as plain JSON values, or a `Refusal`."""
    method = find(name, version)
    return apply(method.function, parse(method.spec, data))


def apply(function: Callable[[S], Result], spec: S) -> Result:
    """Run a method's function on an input that is already checked."""
    try:
        with np.errstate(all="ignore"):
            result = function(spec)
        plain: Result = json.loads(json.dumps(result, allow_nan=False, default=_plain))
    except Refusal:
        raise
    except (ArithmeticError, ValueError) as error:
        raise Refusal(
            "The result is not a finite number. Check the sizes and units of the input."
        ) from error
    return plain


def run_cases(cases: object, seconds: float = math.inf) -> tuple[Result | list[Result], bool]:
    """Run one `{"method", "input"}` or a list of them; the flag says whether none was refused.

    No case starts after `seconds`.
    """
    deadline = time.monotonic() + seconds
    late = {"error": f"Not run: the cases before it took over {seconds:g} s. Send it again."}
    results = [
        _run(case) if time.monotonic() < deadline else late
        for case in (cases if isinstance(cases, list) else [cases])
    ]
    answered = not any(set(result) == {"error"} for result in results)
    return (results if isinstance(cases, list) else results[0]), answered


def _run(case: object) -> Result:
    if not isinstance(case, dict) or "method" not in case or "input" not in case:
        return {"error": 'A case is an object with the keys "method" and "input".'}
    try:
        return calculate(case["method"], case["input"])
    except Refusal as refusal:
        return {"error": str(refusal)}


def _fault(fault: Any) -> str:
    place = ".".join(str(part) for part in fault["loc"]) or "input"
    if fault["type"] == "extra_forbidden":
        return f"{place}: this method has no such input"
    if fault["type"] == "missing":
        return f"{place}: missing"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
    if fault["type"] == "model_type":
        message = "should be an object"
    given = fault["input"]
    return f"{place}: {message}" + (
        "" if isinstance(given, dict | list) else f", not {given!r:.60}"
    )


def _plain(value: Any) -> Any:
    return value.tolist()
