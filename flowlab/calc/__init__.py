"""The methods by name, JSON in and JSON out: for records, documents and `flowlab calc` alike."""

from flowlab.calc.engines import METHODS_VERSION
from flowlab.calc.registry import calculate, evaluate, parse, run_cases, wording

__all__ = ["METHODS_VERSION", "calculate", "evaluate", "parse", "run_cases", "wording"]
