"""Preliminary operations and inspections, and the operating range that follows from them."""

from typing import Literal, NamedTuple

from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.checks.switching import TRAVEL
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, CriterionRow, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import NonNegative, Positive, Spec


class Item(NamedTuple):
    clause: str
    words: str
    part: str = ""
    """`diverter` or `dynamic`, if only such a tank has it."""


SEALED = "diverter-tight"
"""The item that may be answered with no, if the leakage is then measured."""
ITEMS = {
    "documents": Item("ISO 9368-1, 5.4 a", "The description and procedures have been examined"),
    "instruments": Item("ISO 9368-1, 5.4 b", "The instruments agree with their documents"),
    "hydraulics": Item("ISO 9368-1, 5.4 c", "The hydraulics show no further source of error"),
    "pipe-full": Item("ISO 4185, 1.1", "The pipe runs full, with no pocket of air or vapour"),
    "vapour": Item("ISO 4185, 1.1", "Evaporation is negligible, or is in the budget"),
    "circuit-tight": Item("ISO 4185, 2.2.2 a", "The circuit does not leak"),
    "no-storage": Item("ISO 4185, 2.2.2 b", "No liquid is stored in the circuit or drawn from it"),
    "tank-tight": Item("ISO 4185, 3.3", "The tank and its drain are tight, and nothing spills"),
    "links-flexible": Item("ISO 4185, 3.3", "No pipe or wire passes a force to the tank"),
    "trigger": Item("ISO 4185, 3.2", "The diverter's own motion works the timer", "diverter"),
    "no-influence": Item("ISO 4185, 3.1", "Diverting does not change the flow", "diverter"),
    "no-splashing": Item(
        "ISO 9368-1, 6.2", "Nothing splashes, at the minimum and the maximum flow", "diverter"
    ),
    "pressure-steady": Item(
        "ISO 9368-1, 6.2", "The line's pressure is steady at the maximum flow", "diverter"
    ),
    SEALED: Item("ISO 9368-1, 6.2", "The diverter is tight at working pressure", "diverter"),
    "dynamics": Item("ISO 4185, 2.2.2 f", "Waves and the jet's impact are small enough", "dynamic"),
}
SUPPLY = Criterion(
    "supply-flow",
    "ISO 9368-1, 5.4",
    "The maximum flow, over the most that the supply gives",
    "at most",
    1.0,
    RELATIVE,
)
TANK_FLOW = Criterion(
    "tank-flow",
    "ISO 9368-1, 5.4",
    "The maximum flow, over what the tank takes in the least time",
    "at most",
    1.0,
    RELATIVE,
)
NOZZLE = Criterion(
    "nozzle-drop",
    "ISO 4185, 3.1",
    "The pressure drop across the nozzle",
    "at most",
    20.0,
    "kPa",
    advisory=True,
)
VISCOSITY = Criterion(
    "viscosity",
    "ISO 9368-1, 5.2",
    "The liquid's kinematic viscosity",
    "at most",
    35.0,
    "mm²/s",
    advisory=True,
)


def part_of(weighing: str) -> str:
    return {"diverter": "diverter", "manual": "", "standing": ""}.get(weighing, "dynamic")


_FAILURES = {
    "documents": "The description and procedures have not been examined.",
    "instruments": "The instruments do not agree with their documents.",
    "hydraulics": "The hydraulics show a further source of error.",
    "pipe-full": "The pipe does not run full, or holds a pocket of air or vapour.",
    "vapour": "Evaporation is not negligible, and is not in the budget.",
    "circuit-tight": "The circuit leaks.",
    "no-storage": "Liquid is stored in the circuit or drawn from it.",
    "tank-tight": "The tank or its drain leaks, or liquid spills.",
    "links-flexible": "A pipe or wire passes a force to the tank.",
    "trigger": "The timer is not worked by the diverter's own motion.",
    "no-influence": "Diverting changes the flow.",
    "no-splashing": "Liquid splashes at the diverter.",
    "pressure-steady": "The line's pressure is unsteady at the maximum flow.",
    SEALED: "The diverter leaks at working pressure.",
    "dynamics": "Waves or the jet's impact disturb the weighing.",
}
_CRITERIA = {
    key: Criterion(
        key,
        item.clause,
        item.words,
        advisory=key == SEALED,
        failure=_FAILURES[key],
        remedy="A very small leak is tolerable, once it is measured." if key == SEALED else "",
    )
    for key, item in ITEMS.items()
}


class InspectionResult(Assessment):
    supply_flow_m3_s: float | None
    tank_flow_m3_s: float | None
    """The flow that fills the tank in the minimum filling time."""
    max_flow_m3_s: float | None
    """The lower of the two."""


class Answer(Spec):
    item: str
    met: bool | None = None
    remark: str = ""


class Inspection(CheckSpec):
    """The checklist of ISO 9368-1, 5.4 and 6.2, and ISO 4185, 2.2.2 and 3; the maximum flow."""

    answers: list[Answer]
    part: Literal["diverter", "dynamic", ""] = "diverter"
    """Which of the items' parts the tank has."""
    supply_flow_m3_s: Positive | None = None
    nozzle_drop_pa: NonNegative | None = None
    travel_time_s: Positive | None = None
    viscosity_m2_s: Positive | None = None
    max_flow_m3_s: Positive | None = None
    capacity_m3: Positive | None = None
    min_fill_time_s: Positive | None = None

    def answer(self, item: str) -> Answer:
        return next((each for each in self.answers if each.item == item), Answer(item=item))

    def checklist(self) -> list[CriterionRow]:
        """An item that nobody answered is not assessed."""
        given = [answer.item for answer in self.answers]
        if unknown := [item for item in given if item not in ITEMS]:
            raise Refusal(f"There is no item {unknown[0]!r}. The items are: {', '.join(ITEMS)}.")
        if len(set(given)) != len(given):
            raise Refusal(f"The item {max(given, key=given.count)!r} is answered twice.")
        rows = []
        for key, item in ITEMS.items():
            if item.part in ("", self.part):
                rows.append(_CRITERIA[key].judge(self.answer(key).met, self.answer(key).remark))
        if self.part == "diverter":
            drop = self.nozzle_drop_pa
            rows.append(NOZZLE.judge(None if drop is None else drop / 1000))
        return [*rows, VISCOSITY.judge(self.viscosity_m2_s and self.viscosity_m2_s * 1e6)]

    def result(self) -> InspectionResult:
        stated, supply = self.max_flow_m3_s, self.supply_flow_m3_s
        volume, time = self.capacity_m3, self.min_fill_time_s
        tank = volume / time if volume and time else None
        rows = self.checklist() + [
            criterion.judge(stated / most if stated and most else None)
            for criterion, most in ((SUPPLY, supply), (TANK_FLOW, tank))
        ]
        if self.travel_time_s and self.part == "diverter":
            rows.append(TRAVEL.judge(self.travel_time_s))
        return {
            "supply_flow_m3_s": supply,
            "tank_flow_m3_s": tank,
            "max_flow_m3_s": min(supply, tank) if supply and tank else None,
            **assessed(rows),
        }

    def indicator(self) -> Indicator | None:
        supply = self.supply_flow_m3_s
        return Indicator("The supply's maximum flow", "m³/s", supply) if supply else None
