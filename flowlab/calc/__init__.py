"""The methods by name, JSON in and JSON out: for records, documents and `flowlab calc` alike."""

from flowlab.calc.registry import METHODS_VERSION, calculate, parse, run_cases

__all__ = ["METHODS_VERSION", "calculate", "parse", "run_cases"]
