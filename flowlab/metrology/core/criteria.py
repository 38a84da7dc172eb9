"""Requirements, verdicts and findings.

A finding is a row whose verdict is `fail` or `advice`. Its `code` and `parameters` say what was
found, and `sentence` puts that into words when it is shown. Nothing may depend on those words.

A finding on a limit may also hold the `numbers` from which its value arose, and those that would
meet the limit. The criterion's `working` and `to_pass` put them into words, for the lab alone.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Final, Literal, NotRequired

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from flowlab.metrology.core.rounding import digits_to_tell_apart, plain
from flowlab.metrology.core.sentences import Parameter, Parameters, fill
from flowlab.metrology.core.spec import Values, array

PASS: Final = "pass"  # noqa: S105
FAIL: Final = "fail"
ADVICE: Final = "advice"
"""A recommendation is not met. It is a finding, but the rig still conforms."""
NOT_ASSESSED: Final = "not-assessed"
NOT_APPLICABLE: Final = "not-applicable"
"""The rig has no such part, or takes the standards' other route."""

RELATIVE = "rel"
"""The unit of a fraction that is shown in per cent."""

Relation = Literal["at most", "under", "at least", "above", ""]
RowVerdict = Literal["pass", "fail", "advice", "not-assessed", "not-applicable"]
Conclusion = Literal["conforms", "incomplete", "does-not-conform"]


class CriterionRow(TypedDict):
    """One requirement, with the value that was found and the verdict on it."""

    key: str
    clause: str
    requirement: str
    relation: Relation
    limit: float | None
    unit: str
    """Of the limit and the value. `rel` is a fraction."""
    advisory: bool
    value: float | None
    verdict: RowVerdict
    message: str
    """In English, for people. Its wording may change in any release."""
    code: NotRequired[str]
    """What a finding found. Results of methods version 1 have none."""
    parameters: NotRequired[Parameters]
    """The names and figures that belong to the code."""
    numbers: NotRequired[dict[str, float]]
    """How a failed value arose, in SI. Keys that start with `least_` or `most_` would pass."""
    group: NotRequired[str]
    """The row's heading in a rig's verification."""


class Assessment(TypedDict):
    """The two keys with which a method reports on its requirements."""

    criteria: list[CriterionRow]
    findings: list[CriterionRow]
    """The criteria that are not met."""


@dataclass(frozen=True)
class Criterion:
    """One requirement. Without a `limit` it is a condition that either holds or does not.

    Define each at the top of a module, so that a stored finding can be worded by its code.
    """

    key: str
    clause: str
    requirement: str
    relation: Relation = ""
    limit: float | None = None
    unit: str = ""
    advisory: bool = False
    remedy: str = ""
    """What the lab should do about it. It is never printed for a customer."""
    failure: str = ""
    """The sentence of the finding, for `sentences.fill`. A limit adds `{value}` and `{limit}`."""
    variant: str = ""
    """Tells apart the codes of criteria that have the same key."""
    words: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The words for those parameters that are codes themselves."""
    working: str = ""
    """How a failed value arose. It may name `{value}`, `{limit}` and each key of `numbers`."""
    to_pass: tuple[str, ...] = ()
    """The ways to meet the limit, written likewise. One whose numbers are absent is not shown."""

    def __post_init__(self) -> None:
        _BY_CODE.setdefault(self.code, self)

    @property
    def code(self) -> str:
        return f"{self.key}.{self.variant}" if self.variant else self.key

    def holds(self, values: Values) -> NDArray[np.bool_]:
        """Return for each value whether it meets the requirement."""
        if self.limit is None:
            return array(values) != 0
        # 3 ms in 30 s is on its limit of 0.01 %, whichever way the division rounds.
        on_limit = np.abs(array(values) - self.limit) <= 1e-12 * abs(self.limit)
        within = array(values) > self.limit if self._is_lower_limit else array(values) < self.limit
        return within & ~on_limit if self.relation in ("under", "above") else within | on_limit

    def judge(self, value: float | None, note: str = "", **parameters: Parameter) -> CriterionRow:
        """Return the verdict on a value. None means that it was not measured, and never passes."""
        if value is None:
            return self._row(None, NOT_ASSESSED, note)
        if self.holds(value).all():
            return self._row(None if self.limit is None else float(value), PASS, note)
        return self.broken(value, note, **parameters)

    def judge_with(self, value: float | None, **numbers: float | None) -> CriterionRow:
        """Return the verdict on a value. A finding keeps the numbers that explain it."""
        row = self.judge(value)
        if row["verdict"] in (FAIL, ADVICE):
            row["numbers"] = {key: float(n) for key, n in numbers.items() if n is not None}
        return row

    def judge_ratio(self, **numbers: float | None) -> CriterionRow:
        """Return the verdict on the first number divided by the second. Others only explain.

        A finding also gives each of the two the value at which it alone would meet the limit.

        >>> share = Criterion("example", "", "The share", "at most", 0.25)
        >>> share.judge_ratio(leak_kg=4.0, mass_kg=8.0)["numbers"]
        {'leak_kg': 4.0, 'mass_kg': 8.0, 'most_leak_kg': 2.0, 'least_mass_kg': 16.0}
        """
        (top_key, top), (bottom_key, bottom) = list(numbers.items())[:2]
        if top is None or not bottom:
            return self.judge(None)
        top_side, bottom_side = ("least", "most") if self._is_lower_limit else ("most", "least")
        bounds = {
            f"{top_side}_{top_key}": self.passing_value * bottom,
            f"{bottom_side}_{bottom_key}": top / self.passing_value,
        }
        return self.judge_with(top / bottom, **numbers, **bounds)

    @property
    def passing_value(self) -> float:
        """The limit itself, or a value just inside it if a value on the limit fails."""
        return (self.limit or 0.0) * {"under": 1 - 1e-9, "above": 1 + 1e-9}.get(self.relation, 1)

    @property
    def _is_lower_limit(self) -> bool:
        return self.relation in ("at least", "above")

    def room(self, value: float) -> float:
        """Return how far a value lies below an upper limit."""
        return (self.limit or 0.0) - value

    def exempt(self, why: str) -> CriterionRow:
        """Return the row for a rig to which the requirement does not apply."""
        return self._row(None, NOT_APPLICABLE, why)

    def broken(self, value: float = 0.0, note: str = "", **parameters: Parameter) -> CriterionRow:
        """Return the finding for a value that is known not to hold. `note` is a person's remark."""
        if note:
            parameters["remark"] = note
        found = None if self.limit is None else float(value)
        row = self._row(found, ADVICE if self.advisory else FAIL, self.sentence(value, parameters))
        row["code"], row["parameters"] = self.code, parameters
        return row

    def sentence(self, value: float, parameters: Parameters, *, with_remedy: bool = True) -> str:
        """Return a finding on this requirement in words."""
        found = fill(self.template, parameters | self.figures(value), self.words)
        parts = [found, str(parameters.get("remark", "")), self.remedy if with_remedy else ""]
        return " ".join(filter(None, parts))

    @property
    def template(self) -> str:
        """The whole sentence of a finding, for `sentences.fill`. This is what is translated."""
        if self.failure:
            return self.failure
        requirement = self.requirement.replace("{", "{{").replace("}", "}}")
        if self.limit is None:
            return f"This requirement is not met: {requirement}."
        verb = "should" if self.advisory else "must"
        return f"{requirement} is {{value}}; it {verb} be {self.relation} {{limit}}."

    def figures(self, value: float) -> dict[str, str]:
        """Return the `value` and the `limit` of the template, each with its unit."""
        if self.limit is None:
            return {}
        return {"value": self._value_text(value, self.limit), "limit": self._limit_text}

    def _value_text(self, value: float, limit: float) -> str:
        digits = 3 if abs(value) < 100 else 5
        if abs(value - limit) < 0.02 * abs(limit):
            digits = digits_to_tell_apart(value, limit, digits)
        return self._with_unit(value, digits)

    @cached_property
    def _limit_text(self) -> str:
        return self._with_unit(self.limit or 0.0, 6)

    def _with_unit(self, value: float, digits: int) -> str:
        factor, unit = (100, "%") if self.unit == RELATIVE else (1, self.unit)
        return f"{plain(value * factor, digits)} {unit}".strip()

    def _row(self, value: float | None, verdict: RowVerdict, message: str) -> CriterionRow:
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


_BY_CODE: dict[str, Criterion] = {}
"""Filled as the modules that define criteria are imported, and never changed after that."""


def criterion_of(row: CriterionRow) -> Criterion | None:
    """Return the criterion of a stored finding as it was judged, if its code is known."""
    criterion = _BY_CODE.get(row.get("code", ""))
    return criterion and replace(criterion, limit=row["limit"], advisory=row["advisory"])


def sentence(row: CriterionRow, *, with_remedy: bool = True) -> str:
    """Return a stored finding in today's words. A row without a known code keeps its message."""
    if (criterion := criterion_of(row)) is None:
        return row["message"]
    return criterion.sentence(row["value"] or 0.0, row["parameters"], with_remedy=with_remedy)


def judged(values: Mapping[Criterion, float | None]) -> list[CriterionRow]:
    return [criterion.judge(value) for criterion, value in values.items()]


def as_advice(rows: Iterable[CriterionRow]) -> list[CriterionRow]:
    """Return the rows as recommendations, for a check that no stated result uses."""
    softened = []
    for row in rows:
        advice: CriterionRow = {**row, "advisory": True}
        if row["verdict"] == FAIL:
            advice["verdict"], advice["message"] = ADVICE, sentence(advice)
        softened.append(advice)
    return softened


def findings(rows: Iterable[CriterionRow]) -> list[CriterionRow]:
    return [row for row in rows if row["verdict"] in (FAIL, ADVICE)]


def open_rows(rows: Iterable[CriterionRow]) -> list[CriterionRow]:
    """Return the requirements that keep a verification incomplete."""
    return [row for row in rows if row["verdict"] == NOT_ASSESSED and not row["advisory"]]


def assessed(rows: list[CriterionRow]) -> Assessment:
    return {"criteria": rows, "findings": findings(rows)}


def conclusion(rows: Iterable[CriterionRow]) -> Conclusion:
    """A broken requirement outweighs a missing one, and advice decides nothing."""
    verdicts = {row["verdict"] for row in rows if not row["advisory"]}
    if FAIL in verdicts:
        return "does-not-conform"
    return "incomplete" if NOT_ASSESSED in verdicts else "conforms"
