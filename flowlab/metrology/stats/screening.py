"""Outliers: Grubbs' test flags them, and a person decides (ISO 5168, annex D)."""

from collections.abc import Sequence
from typing import Annotated, Literal, NotRequired

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Spec, Whole, array
from flowlab.metrology.stats.statistics import grubbs

_MOST_FLAGS = 10


class Decision(Spec):
    """What a person decided about the reading at `index`, counted from 0."""

    index: Annotated[Whole, Field(ge=0)]
    exclude: bool
    reason: Annotated[str, Field(pattern=r"\S")]


class Outlier(TypedDict):
    """A reading that the test flagged, or that a person decided on."""

    index: int
    value: float
    state: Literal["undecided", "excluded", "kept"]
    reason: str
    series: NotRequired[int]


def screened(
    readings: Sequence[float], decisions: Sequence[Decision]
) -> tuple[Array, list[Outlier]]:
    """Return the readings that count, and a row for each that is flagged or was decided on.

    >>> counted, rows = screened([10.0, 10.1, 9.9, 10.0, 15.0], [])
    >>> len(counted), rows[0]["index"], rows[0]["state"]
    (5, 4, 'undecided')
    """
    values, decided = array(readings), {each.index: each for each in decisions}
    if len(decided) != len(decisions) or any(index >= len(values) for index in decided):
        raise Refusal(
            "Each decision must name an existing reading, and no reading twice.", "decisions"
        )
    counted = np.ones(len(values), dtype=bool)
    counted[[index for index, each in decided.items() if each.exclude]] = False
    if counted.sum() < 3:
        raise Refusal("A series needs at least three readings that are not excluded.")
    rows = []
    for index in sorted({*_flagged(values, counted), *decided}):
        row = Outlier(index=index, value=readings[index], state="undecided", reason="")
        if decision := decided.get(index):
            row["state"] = "excluded" if decision.exclude else "kept"
            row["reason"] = decision.reason
        rows.append(row)
    return values[counted], rows


def _flagged(values: Array, counted: Array) -> list[int]:
    """Repeat Grubbs' test at 95 % on what is left, since a large outlier hides a smaller one."""
    left = np.flatnonzero(counted)
    found: list[int] = []
    while len(found) < _MOST_FLAGS and (test := grubbs(values[left])) and test["outlier_95"]:
        found.append(int(left[test["index"]]))
        left = np.delete(left, test["index"])
    return found
