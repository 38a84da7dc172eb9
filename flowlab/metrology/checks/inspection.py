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
    failure: str = ""
    """The finding if the answer is no."""


SEALED = "diverter-tight"
"""The item that may be answered with no, if the leakage is then measured."""
ITEMS = {
    "documents": Item(
        "ISO 9368-1, 5.4 a",
        "The rig's description and operating procedures have been reviewed",
        failure="The rig's description and operating procedures have not been reviewed.",
    ),
    "instruments": Item(
        "ISO 9368-1, 5.4 b",
        "The instruments match their documentation",
        failure="The instruments do not match their documentation.",
    ),
    "hydraulics": Item(
        "ISO 9368-1, 5.4 c",
        "The pumps, pipes and valves cause no additional error",
        failure="The pumps, pipes or valves cause an additional error.",
    ),
    "pipe-full": Item(
        "ISO 4185, 1.1",
        "The pipe runs full, with no pocket of air or vapour",
        failure="The pipe does not run full, or holds a pocket of air or vapour.",
    ),
    "vapour": Item(
        "ISO 4185, 1.1",
        "Evaporation is negligible, or is included in the uncertainty",
        failure="Evaporation is not negligible, and is not included in the uncertainty.",
    ),
    "circuit-tight": Item(
        "ISO 4185, 2.2.2 a", "The circuit does not leak", failure="The circuit leaks."
    ),
    "no-storage": Item(
        "ISO 4185, 2.2.2 b",
        "The amount of liquid between the meter and the tank stays the same during a run",
        failure="The amount of liquid between the meter and the tank changes during a run.",
    ),
    "tank-tight": Item(
        "ISO 4185, 3.3",
        "The tank and its drain do not leak, and nothing spills",
        failure="The tank or its drain leaks, or liquid spills.",
    ),
    "links-flexible": Item(
        "ISO 4185, 3.3",
        "No pipe or cable pushes or pulls on the tank",
        failure="A pipe or cable pushes or pulls on the tank.",
    ),
    "trigger": Item(
        "ISO 4185, 3.2",
        "The diverter's movement starts and stops the timer",
        "diverter",
        "The diverter's movement does not start and stop the timer.",
    ),
    "no-influence": Item(
        "ISO 4185, 3.1",
        "Moving the diverter does not change the flow",
        "diverter",
        "Moving the diverter changes the flow.",
    ),
    "no-splashing": Item(
        "ISO 9368-1, 6.2",
        "The diverter does not splash at the minimum or the maximum flow",
        "diverter",
        "Liquid splashes at the diverter.",
    ),
    "pressure-steady": Item(
        "ISO 9368-1, 6.2",
        "The pressure in the pipe is steady at the maximum flow",
        "diverter",
        "The pressure in the pipe is not steady at the maximum flow.",
    ),
    SEALED: Item(
        "ISO 9368-1, 6.2",
        "The diverter does not leak at working pressure",
        "diverter",
        "The diverter leaks at working pressure.",
    ),
    "dynamics": Item(
        "ISO 4185, 2.2.2 f",
        "Waves and the force of the jet do not disturb the weighing",
        "dynamic",
        "Waves or the force of the jet disturb the weighing.",
    ),
}
_LOWER_FLOW = "Lower the maximum flow of the rig or the tank to {most_flow_m3_s}."
SUPPLY = Criterion(
    "supply-flow",
    "ISO 9368-1, 5.4",
    "The maximum flow, as a share of the highest flow that the supply delivers",
    "at most",
    1.0,
    RELATIVE,
    failure=(
        "The maximum flow is {value} of the highest flow that the supply delivers. It must be at "
        "most {limit}."
    ),
    working="Maximum flow {flow_m3_s} ÷ highest flow of the supply {supply_m3_s} = {value}.",
    to_pass=(_LOWER_FLOW, "Use a supply that delivers at least {least_supply_m3_s}."),
)
TANK_FLOW = Criterion(
    "tank-flow",
    "ISO 9368-1, 5.4",
    "The share of the tank that the maximum flow fills in the minimum filling time",
    "at most",
    1.0,
    RELATIVE,
    failure=(
        "In the minimum filling time, the maximum flow fills {value} of the tank. It must fill at "
        "most {limit}."
    ),
    working=(
        "Maximum flow {flow_m3_s} × minimum filling time {time_s} ÷ volume of the tank "
        "{volume_m3} = {value}."
    ),
    to_pass=(_LOWER_FLOW,),
)
NOZZLE = Criterion(
    "nozzle-drop",
    "ISO 4185, 3.1",
    "The pressure drop across the nozzle",
    "at most",
    20.0,
    "kPa",
    advisory=True,
    working="The inspection gives a pressure drop of {value}.",
    to_pass=("Widen the nozzle or lower the maximum flow, until the drop is at most {limit}.",),
)
VISCOSITY = Criterion(
    "viscosity",
    "ISO 9368-1, 5.2",
    "The liquid's kinematic viscosity",
    "at most",
    35.0,
    "mm²/s",
    advisory=True,
    working="The inspection gives a viscosity of {value}. Such a liquid drains slowly.",
    to_pass=("Use a thinner or warmer liquid, with a viscosity of at most {limit}.",),
)
_CRITERIA = {
    key: Criterion(
        key,
        item.clause,
        item.words,
        advisory=key == SEALED,
        failure=item.failure,
        remedy="Repair it, or measure a very small leak in a leakage test."
        if key == SEALED
        else "",
    )
    for key, item in ITEMS.items()
}


def part_of(weighing: str) -> str:
    return {"diverter": "diverter", "manual": "", "standing": ""}.get(weighing, "dynamic")


def judge_tank_flow(
    flow_m3_s: float | None, volume_m3: float | None, time_s: float | None
) -> CriterionRow:
    """Judge whether the tank holds what the maximum flow brings in the minimum filling time."""
    filling = volume_m3 / time_s if volume_m3 and time_s else None
    return TANK_FLOW.judge_ratio(
        flow_m3_s=flow_m3_s, filling_m3_s=filling, volume_m3=volume_m3, time_s=time_s
    )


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
            raise Refusal(
                f"The item {max(given, key=given.count)!r} is answered twice. Keep one row."
            )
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
        rows = [
            *self.checklist(),
            SUPPLY.judge_ratio(flow_m3_s=stated, supply_m3_s=supply),
            judge_tank_flow(stated, volume, time),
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
        return Indicator("Highest flow of the supply", "m³/s", supply) if supply else None
