"""Running every shipped example on this installation (ISO/IEC 17025, 7.11). No Django."""

import hashlib
import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

from typing_extensions import TypedDict

from flowlab import __version__
from flowlab.calc import METHODS_VERSION
from flowlab.calc.examples import shipped_cases, try_case
from flowlab.calc.registry import methods
from flowlab.metrology.core.spec import JsonObject


class ValidationFigure(TypedDict):
    key: str
    """A dotted path into the method's result."""
    expected: Any
    tolerance: float | None
    """Absolute. Without one, the figure must be exact."""
    obtained: Any
    met: bool


class ValidationCase(TypedDict):
    suite: str
    name: str
    method: str
    printed: str
    """What the standard prints, which often comes from rounded steps."""
    note: str
    passed: bool
    figures: list[ValidationFigure]


class ValidationResult(TypedDict):
    passed: bool
    case_count: int
    failed_count: int
    figure_count: int
    run_at: str
    software: str
    methods: int
    """The version of the methods."""
    platform: str
    examples_sha256: str
    methods_without_example: list[str]
    cases: list[ValidationCase]


def validate() -> ValidationResult:
    """Run every shipped example, and say on which software and platform that was done."""
    shipped = shipped_cases()
    cases = [_run_case(case) for case in shipped]
    failed = sum(not case["passed"] for case in cases)
    return {
        "passed": bool(cases) and not failed,
        "case_count": len(cases),
        "failed_count": failed,
        "figure_count": sum(len(case["figures"]) for case in cases),
        "run_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "software": __version__,
        "methods": METHODS_VERSION,
        "platform": f"{platform.system()} {platform.machine()}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}",
        "examples_sha256": hashlib.sha256(json.dumps(shipped).encode()).hexdigest(),
        "methods_without_example": sorted(
            {method.name for method in methods()} - {case["method"] for case in cases}
        ),
        "cases": cases,
    }


def text_of(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value)


def _run_case(case: JsonObject) -> ValidationCase:
    figures = [
        ValidationFigure(
            key=each.key,
            expected=each.expected,
            tolerance=each.tolerance,
            obtained=each.obtained,
            met=each.met,
        )
        for each in try_case(case)
    ]
    return {
        "suite": case["suite"].replace("iso-", "ISO "),
        "name": case["name"],
        "method": case["method"],
        "printed": case.get("printed", ""),
        "note": f"To be refused: {case['refuse']}" if "refuse" in case else case.get("note", ""),
        "passed": all(figure["met"] for figure in figures),
        "figures": figures,
    }
