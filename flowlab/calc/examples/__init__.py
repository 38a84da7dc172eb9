"""The validation suite: the standards' worked examples, and made-up cases of known truth."""

import json
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from flowlab.calc.registry import methods, run_cases
from flowlab.metrology.core.spec import JsonObject


@dataclass(frozen=True)
class Expectation:
    """One figure of a case. Without a tolerance it must be met exactly."""

    key: str
    expected: Any
    tolerance: float | None
    obtained: Any

    @property
    def met(self) -> bool:
        if isinstance(self.obtained, bool) != isinstance(self.expected, bool):
            return False
        if self.tolerance is None or not isinstance(self.obtained, int | float):
            return bool(self.obtained == self.expected)
        return bool(abs(self.obtained - self.expected) <= self.tolerance)


def shipped_cases() -> list[JsonObject]:
    """Every case, with its file's name under `suite`."""
    suites = sorted((f for f in files(__name__).iterdir() if f.name.endswith(".json")), key=str)
    return [
        {"suite": suite.name.removesuffix(".json")} | case
        for suite in suites
        for case in json.loads(suite.read_text(encoding="utf-8"))
    ]


def try_case(case: JsonObject) -> list[Expectation]:
    result, answered = run_cases(case)
    if "refuse" in case:
        # A method that is missing would refuse anything.
        known = any(method.name == case["method"] for method in methods())
        return [Expectation("refused", True, None, not answered if known else "no such method")]
    expectations = []
    for key, wanted in case["expect"].items():
        expected, tolerance = wanted if isinstance(wanted, list) else (wanted, None)
        expectations.append(Expectation(key, expected, tolerance, _at(result, key)))
    return expectations


def _at(result: Any, path: str) -> Any:
    value = result
    try:
        for part in path.split("."):
            value = value[int(part)] if isinstance(value, list) else value[part]
    except (LookupError, TypeError):
        return result.get("error", "absent").partition(". ")[0]
    return value
