"""A comparison with today's methods in words, for the command line and for pages."""

from collections.abc import Callable

from flowlab.formatting import display_units
from flowlab.metrology.core.criteria import RELATIVE
from flowlab.metrology.core.rounding import plain
from reports.format import Snapshot
from reports.today.compare import Change, Effect, MethodsComparison, compare_with_today

Digits = Callable[[float, int], str]
"""Writes a number with so many significant digits."""

HEADLINES: dict[Effect, str] = {
    "refused": "Today's methods would refuse this document's readings.",
    "verdict-changes": "Today's methods would change a verdict.",
    "figures-change": "Today's methods would change a result or its uncertainty.",
    "slight-changes": (
        "Today's methods would change only details. No verdict changes, and each main result "
        "and uncertainty changes by less than 1 % of the uncertainty."
    ),
    "unchanged": "Today's methods give the same results.",
}


def lines_about(document: Snapshot) -> list[str]:
    """Compare a document with today's methods, and return the summary."""
    return summary(compare_with_today(document))


def summary(comparison: MethodsComparison, most: int | None = 20) -> list[str]:
    """Return lines to print, with the `most` serious changes. A current document gets none."""
    if comparison["stated_methods"] == comparison["methods"]:
        return []
    details = [f"Refused: {refusal}" for refusal in comparison["refusals"]]
    details += [sentence(change) for change in comparison["changes"] if not change["slight"]]
    if most is not None and len(details) > most:
        details[most:] = [f"And {len(details) - most} more."]
    versions = f"Methods {comparison['methods']} against {comparison['stated_methods']}"
    return [f"{versions}: {HEADLINES[comparison['effect']]}", *(f"  {line}" for line in details)]


def sentence(change: Change, write: Digits = plain) -> str:
    """Say what was stated, what today's methods give, and how large the change is."""
    stated, today = figures(change, write)
    size = f" ({amount})" if (amount := size_of(change, write)) else ""
    return f"{subject(change)}: stated {stated}, today {today}{size}."


def subject(change: Change) -> str:
    return ", ".join(filter(None, [change["place"], change["name"]]))


def figures(change: Change, write: Digits = plain) -> tuple[str, str]:
    """Return the stated figure and today's, with enough digits to show their difference."""
    stated, today, digits = change["stated"], change["today"], 3
    if isinstance(stated, int | float) and (shift := change["shift"]):
        while digits < 10 and abs(stated) >= abs(shift) * 10 ** (digits - 2):
            digits += 1
    unit = change["unit"]
    return _figure(stated, unit, digits, write), _figure(today, unit, digits, write)


def size_of(change: Change, write: Digits = plain) -> str:
    """Return a shift as a reader judges it: against the uncertainty that was stated."""
    over_u = change["shift_over_u"]
    if over_u is None:
        return ""
    if change["aspect"] == "value":
        return f"a shift of {write(abs(over_u), 2)} times the stated U"
    if over_u >= 1:
        return f"{write(1 + over_u, 2)} times as large"
    return f"{write(abs(over_u) * 100, 2)} % {'larger' if over_u > 0 else 'smaller'}"


def _figure(value: float | str | None, unit: str, digits: int, write: Digits) -> str:
    if value is None:
        return "none"
    if isinstance(value, str):
        return value.replace("-", " ")
    if unit == RELATIVE:
        return f"{write(value * 100, digits)} %"
    value, unit = display_units.convert(value, unit)
    return f"{write(value, digits)} {unit}".strip()
