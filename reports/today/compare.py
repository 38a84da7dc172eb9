"""A document's stated results against those of today's methods. It needs no database."""

import math
from dataclasses import replace
from typing import Any, Literal

from typing_extensions import TypedDict

from flowlab.calc import METHODS_VERSION, calculate
from flowlab.calc.compare import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, differences
from flowlab.calc.registry import find
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from reports.format import Calculation, Snapshot
from reports.today.statements import Aspect, Statement, statements

Effect = Literal["refused", "verdict-changes", "figures-change", "slight-changes", "unchanged"]
EFFECTS: tuple[Effect, ...] = (
    "refused",
    "verdict-changes",
    "figures-change",
    "slight-changes",
    "unchanged",
)
"""From the most serious to the least."""
SERIOUS = EFFECTS[:3]
SLIGHT = 0.01
"""An uncertainty is printed with two digits, so a change under 1 % of it hardly shows."""


class Change(TypedDict):
    """One figure or verdict that today's methods would state otherwise."""

    place: str
    """Where it stands, in English. It is empty for the document as a whole."""
    name: str
    aspect: Aspect
    """A `value` is an error, a K-factor, a flow or another measured figure."""
    stated: float | str | None
    today: float | str | None
    """Either of the two is null if those methods give none."""
    unit: str
    """`rel` is a fraction."""
    shift: float | None
    """Today's figure less the stated one."""
    shift_over_u: float | None
    """The shift as a fraction of the stated expanded uncertainty."""
    slight: bool
    """The shift is under 1 % of that uncertainty, or of the limit of a figure that has none."""


class MethodsComparison(TypedDict):
    """What today's methods make of the readings in one document."""

    stated_methods: int
    methods: int
    effect: Effect
    """The most serious thing found. `refused` means that today's methods give no result."""
    refusals: list[str]
    changes: list[Change]
    """Verdicts first, and then figures from the largest change to the smallest."""
    other_differences: int
    """The count of all stated entries that differ, down to the rows of the budgets."""


def compare_with_today(document: Snapshot) -> MethodsComparison:
    """Compute a document's results by today's methods, and return what would change.

    No released engine is loaded, and nothing that is stored changes.
    """
    refusals: list[str] = []
    changes: list[Change] = []
    differing = 0
    older = document["calculations"] if document["methods"] < METHODS_VERSION else {}
    for name, calculation in older.items():
        try:
            today = calculate(calculation["method"], todays_input(document, calculation))
        except Refusal as refusal:
            refusals.append(str(refusal))
            continue
        # A method may have its own comparison, as Monte Carlo has for its scatter.
        compare = find(calculation["method"]).compare or differences
        if found := compare(calculation["result"], today):
            differing += len(found)
            changes += _changes(calculation, today, _flow_unit(document), _part(document, name))
    return {
        "stated_methods": document["methods"],
        "methods": METHODS_VERSION,
        "effect": _effect(refusals, changes, differing),
        "refusals": list(dict.fromkeys(refusals)),
        "changes": sorted(changes, key=_seriousness),
        "other_differences": differing,
    }


def todays_input(document: Snapshot, calculation: Calculation) -> JsonObject:
    """Return a calculation's input, with what today's method needs from the document's facts."""
    given = calculation["input"]
    if calculation["method"] == "meter-calibration" and document["methods"] == 1:
        # Version 1 did not ask whether every planned flow had been run.
        return given | {"plan": document["facts"]["job"]["plan"]}
    return given


def largest(changes: list[Change], aspect: Aspect) -> Change | None:
    """Return the most serious change of a value, of an uncertainty or of a verdict."""
    return next((change for change in changes if change["aspect"] == aspect), None)


def _flow_unit(document: Snapshot) -> str:
    return str(document["facts"].get("job", {}).get("flow_unit", ""))


def _part(document: Snapshot, calculation: str) -> str:
    """Name the tank that a calculation is about, if the document has several."""
    tanks = document["facts"].get("tanks", [])
    labels = {tank["calculation"]: f"Tank {tank['label']}" for tank in tanks}
    return labels.get(calculation, "") if len(tanks) > 1 else ""


def _changes(calculation: Calculation, today: Any, flow_unit: str, part: str) -> list[Change]:
    old = statements(calculation["method"], calculation["result"], flow_unit)
    new = statements(calculation["method"], today, flow_unit)
    changes: dict[tuple[object, ...], Change] = {}
    for key, statement in (new | old).items():
        if statement.routine and not (key in old and key in new):
            continue
        stated, now = (found[key].value if key in found else None for found in (old, new))
        if not _same(stated, now):
            # Today's place is the more exact one where a point has been split.
            placed = replace(statement, place=new.get(key, statement).place)
            changes[placed.place, placed.name, stated, now] = _change(placed, stated, now, part)
    return list(changes.values())


def _same(stated: float | str | None, now: float | str | None) -> bool:
    if isinstance(stated, int | float) and isinstance(now, int | float):
        return math.isclose(stated, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
    return stated == now


def _change(
    statement: Statement, stated: float | str | None, now: float | str | None, part: str
) -> Change:
    shift, over_u, slight = None, None, False
    if isinstance(stated, int | float) and isinstance(now, int | float):
        shift = now - stated
        expanded = stated if statement.aspect == "uncertainty" else statement.expanded
        over_u = shift / expanded if expanded else None
        slight = abs(shift) < SLIGHT * abs(expanded or statement.limit or 0.0)
    return {
        "place": ", ".join(filter(None, [part, statement.place])),
        "name": statement.name,
        "aspect": statement.aspect,
        "stated": stated,
        "today": now,
        "unit": statement.unit,
        "shift": shift,
        "shift_over_u": over_u,
        "slight": slight,
    }


def _seriousness(change: Change) -> tuple[bool, bool, float]:
    return change["aspect"] != "verdict", change["slight"], -abs(change["shift_over_u"] or 0.0)


def _effect(refusals: list[str], changes: list[Change], differing: int) -> Effect:
    if refusals:
        return "refused"
    if largest(changes, "verdict"):
        return "verdict-changes"
    if not all(change["slight"] for change in changes):
        return "figures-change"
    return "slight-changes" if differing else "unchanged"
