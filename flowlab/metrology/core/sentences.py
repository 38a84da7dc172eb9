"""Filling a finding's sentence with its parameters."""

from collections.abc import Mapping
from string import Formatter
from typing import Any

from flowlab.metrology.core.rounding import plain

Parameter = str | float | list[str] | list[float]
Parameters = dict[str, Parameter]


def fill(
    template: str,
    parameters: Mapping[str, Parameter],
    words: Mapping[str, str],
    decimal_mark: str = ".",
) -> str:
    """Return the template with each `{name}` replaced by that parameter.

    `{name:3}` rounds a number to three significant digits, and `{name:2%}` shows a fraction in per
    cent. A list is joined with commas, or with semicolons after `{name:;}`. A text that is a key of
    `words` is a code, and those words take its place.

    >>> fill("{gap:2%} of {parts}", {"gap": 0.1234, "parts": ["a", "b"]}, {"a": "the tank"})
    '12 % of the tank, b'
    """
    return _ParameterFormatter(words, decimal_mark).vformat(template, (), parameters)


class _ParameterFormatter(Formatter):
    def __init__(self, words: Mapping[str, str], decimal_mark: str):
        self.words, self.decimal_mark = words, decimal_mark

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            separator = "; " if format_spec == ";" else ", "
            return separator.join(self.format_field(each, format_spec) for each in value)
        if isinstance(value, str):
            return self.words.get(value, value)
        digits = int(format_spec.strip("%;") or 9)
        in_percent = format_spec.endswith("%")
        text = f"{plain(100 * value, digits)} %" if in_percent else plain(value, digits)
        return text.replace(".", self.decimal_mark)
