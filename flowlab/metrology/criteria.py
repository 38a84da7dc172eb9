"""Requirements, verdicts and findings."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from flowlab.metrology.rounding import digits_to_tell_apart, plain
from flowlab.metrology.spec import Result, Values, array

PASS = "pass"  # noqa: S105
FAIL = "fail"
ADVICE = "advice"
"""A recommendation is not met. It is a finding, but does not stand against conformity."""
NOT_ASSESSED = "not-assessed"
NOT_APPLICABLE = "not-applicable"
"""The rig has no such part, or takes the standards' other route."""

RELATIVE = "rel"
"""The unit of a fraction that is shown in per cent."""


@dataclass(frozen=True)
class Criterion:
    """One requirement. Without a `limit` it is a condition that either holds or does not."""

    key: str
    clause: str
    requirement: str
    relation: Literal["at most", "under", "at least", "above", ""] = ""
    limit: float | None = None
    unit: str = ""
    advisory: bool = False
    remedy: str = ""

    def holds(self, values: Values) -> NDArray[np.bool_]:
        if self.limit is None:
            return array(values) != 0
        # 3 ms in 30 s is on its limit of 0.01 %, whichever way the division rounds.
        on_limit = np.abs(array(values) - self.limit) <= 1e-12 * abs(self.limit)
        lower_limit = self.relation in ("at least", "above")
        within = array(values) > self.limit if lower_limit else array(values) < self.limit
        return within & ~on_limit if self.relation in ("under", "above") else within | on_limit

    def judge(self, value: float | None, note: str = "") -> Result:
        """The verdict on a value. None, for what was not measured, never passes."""
        if value is None:
            return self._row(None, NOT_ASSESSED, note or "Not assessed.")
        if self.holds(value).all():
            return self._row(None if self.limit is None else float(value), PASS, note)
        return self.broken(value, note)

    def room(self, value: float) -> float:
        """How far a value lies below an upper limit."""
        return (self.limit or 0.0) - value

    def exempt(self, why: str) -> Result:
        return self._row(None, NOT_APPLICABLE, why)

    def broken(self, value: float, note: str = "") -> Result:
        """The finding for a value that is known not to hold."""
        message = " ".join(filter(None, [self._breach(value), note, self.remedy]))
        shown = None if self.limit is None else float(value)
        return self._row(shown, ADVICE if self.advisory else FAIL, message)

    def _breach(self, value: float) -> str:
        if self.limit is None:
            return f"Not met: {self.requirement[0].lower()}{self.requirement[1:]}."
        (factor, unit), digits = self._shown, 3 if abs(value) < 100 else 5
        if abs(value - self.limit) < 0.02 * abs(self.limit):
            digits = digits_to_tell_apart(value, self.limit, digits)
        found = f"{plain(value * factor, digits)} {unit}".strip()
        return f"{self.requirement} is {found}; {self._demand}."

    @property
    def _shown(self) -> tuple[int, str]:
        return (100, "%") if self.unit == RELATIVE else (1, self.unit)

    @cached_property
    def _demand(self) -> str:
        factor, unit = self._shown
        limit = f"{plain((self.limit or 0.0) * factor, 6)} {unit}".strip()
        return f"it {'should' if self.advisory else 'must'} be {self.relation} {limit}"

    def _row(self, value: float | None, verdict: str, message: str) -> Result:
        return {
            "key": self.key,
            "clause": self.clause,
            "requirement": self.requirement,
            "relation": self.relation,
            "limit": self.limit,
            "unit": self.unit,
            "advisory": self.advisory,
            "value": value,
            "verdict": verdict,
            "message": message,
        }


def judged(values: dict[Criterion, float | None]) -> list[Result]:
    return [criterion.judge(value) for criterion, value in values.items()]


def as_advice(rows: Iterable[Result]) -> list[Result]:
    """The same rows, where nothing that the rig states rests on them."""
    return [
        row
        | {"advisory": True, "verdict": ADVICE if row["verdict"] == FAIL else row["verdict"]}
        | {"message": row["message"].replace("; it must be ", "; it should be ")}
        for row in rows
    ]


def findings(rows: Iterable[Result]) -> list[Result]:
    return [row for row in rows if row["verdict"] in (FAIL, ADVICE)]


def open_rows(rows: Iterable[Result]) -> list[Result]:
    """What keeps a verification incomplete."""
    return [row for row in rows if row["verdict"] == NOT_ASSESSED and not row["advisory"]]


def assessed(rows: list[Result]) -> Result:
    """The two keys with which a method reports on its criteria."""
    return {"criteria": rows, "findings": findings(rows)}


def conclusion(rows: Iterable[Result]) -> str:
    """A broken requirement outweighs a missing one; advice decides nothing."""
    verdicts = {row["verdict"] for row in rows if not row["advisory"]}
    if FAIL in verdicts:
        return "does-not-conform"
    return "incomplete" if NOT_ASSESSED in verdicts else "conforms"
