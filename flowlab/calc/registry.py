"""Finding a method, checking its input, and running it."""

import json
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np
from pydantic import ValidationError

from flowlab.calc import engines
from flowlab.calc.engines import METHODS_VERSION
from flowlab.discovery import submodules
from flowlab.metrology.core.criteria import CriterionRow, sentence
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject, Spec

S = TypeVar("S", bound=Spec)
R = TypeVar("R", bound=Mapping[str, object])
Comparison = Callable[[Any, Any], list[str]]


@dataclass(frozen=True)
class Method:
    """A function from one `Spec` to a result. Modules of `calc.methods` list them in `METHODS`."""

    name: str
    function: Callable[[Any], Mapping[str, object]]
    until: int | None = None
    """Accepted from programs written for 0.1.0, and not used: `engines` keeps old versions."""
    compare: Comparison | None = None
    """Replaces the digit-by-digit comparison of a stored and a recomputed result."""

    @property
    def spec(self) -> type[Spec]:
        """The type of its input."""
        return _input_type(self.function)

    @property
    def result_type(self) -> Any:
        """The typed dictionary that describes its result."""
        return get_type_hints(self.function)["return"]


@cache
def _input_type(function: Callable[[S], Any]) -> type[S]:
    return next(iter(get_type_hints(function).values()))


@cache
def methods() -> list[Method]:
    return [method for module in submodules("flowlab.calc.methods") for method in module.METHODS]


def find(name: object, version: int = METHODS_VERSION) -> Method:
    """Return a method as it is today, or as it was in a released version."""
    if version != METHODS_VERSION:
        with released_engine(version):
            return engines.method(version, name)
    for method in methods():
        if method.name == name:
            return method
    known = ", ".join(sorted(method.name for method in methods()))
    raise Refusal(f"There is no method {name!r}. The methods are: {known}.", "method")


@contextmanager
def released_engine(version: int) -> Iterator[Any]:
    """Give this module as a released version had it, and raise its refusals as today's."""
    if version not in engines.RELEASES:
        raise Refusal(f"There is no version {version!r} of the methods.", "methods")
    engine = engines.module(version, "calc.registry")
    try:
        yield engine
    except engine.Refusal as refusal:
        raise Refusal(str(refusal), refusal.field, refusal.rows) from None


def parse(spec: type[S], data: object) -> S:
    """Check an input, and name every place at fault."""
    try:
        return spec.model_validate(data)
    except ValidationError as error:
        faults = [_fault(fault) for fault in error.errors()[:10]]
        raise Refusal("; ".join(faults) + ".") from None


def calculate(name: object, data: object, version: int = METHODS_VERSION) -> JsonObject:
    """Return a method's result as plain JSON values, or raise a `Refusal`.

    An earlier `version` runs the whole engine of that release, and nothing of today's.
    """
    if version != METHODS_VERSION:
        method = find(name, version)
        with released_engine(version) as engine:
            return engine.apply(method.function, engine.parse(method.spec, data))
    return cast(JsonObject, evaluate(find(name).function, data))


def evaluate(function: Callable[[S], R], data: object) -> R:
    """Do what `calculate` does for a method's function, so that the result has its type."""
    return apply(function, parse(_input_type(function), data))


def apply(function: Callable[[S], R], spec: S) -> R:
    """Run a method's function on an input that is already checked."""
    try:
        with np.errstate(all="ignore"):
            result = function(spec)
        plain: R = json.loads(json.dumps(result, allow_nan=False, default=_plain))
    except Refusal:
        raise
    except (ArithmeticError, ValueError) as error:
        raise Refusal(
            "The result is not a finite number. Check the sizes and units of the input."
        ) from error
    return plain


def wording(finding: CriterionRow, *, with_remedy: bool = True) -> str:
    """Return a stored finding in today's words. A customer's document leaves out the remedy."""
    methods()  # Importing them makes every finding's code known.
    return sentence(finding, with_remedy=with_remedy)


def run_cases(
    cases: object, seconds: float = math.inf
) -> tuple[JsonObject | list[JsonObject], bool]:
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


def _run(case: object) -> JsonObject:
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
