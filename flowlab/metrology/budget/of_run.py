"""A flow run's stored budget as a model, so that it can be simulated or worked on."""

import math
import re

from typing_extensions import TypedDict

from flowlab.metrology.budget.units import parse_unit
from flowlab.metrology.core.components import BudgetRow
from flowlab.metrology.core.coverage import DIVISORS
from flowlab.metrology.core.spec import JsonObject

FLOWS = {"volume": ("q_V", "volume_flow_m3_s", "m³/s"), "mass": ("q_m", "mass_flow_kg_s", "kg/s")}


class RunWithBudget(TypedDict):
    volume_flow_m3_s: float
    mass_flow_kg_s: float
    budget: list[BudgetRow]


def run_budget(result: RunWithBudget, flow: str = "volume", unit: str = "") -> JsonObject:
    """Return the input of the method `budget` for a run's volume flow or mass flow.

        q = measured (1 + e_1 + e_2 + ...)

    Each e is the relative effect of one budget row. It has the value zero, and the row's
    uncertainty and distribution. An uncorrected offset is recorded without its sign, so it is
    drawn at either extreme.
    """
    symbol, _, si = FLOWS[flow]
    unit = unit or si
    measured = result["mass_flow_kg_s"] if flow == "mass" else result["volume_flow_m3_s"]
    value = measured / parse_unit(unit).factor
    inputs = [
        {"name": "measured", "label": "The run's result", "value": value, "unit": unit, "u": 0}
    ]
    names = ["measured", symbol]
    for row in result["budget"]:
        if row["volume_only"] if flow == "mass" else row.get("mass_only"):
            continue
        name = re.sub(r"^(?![a-z])|[^a-z0-9]+", "_", row["key"].lower())[:50]
        names.append(name if name not in names else f"{name}_{len(names)}")
        shape = "bimodal" if row["distribution"] == "offset" else row["distribution"]
        stated = {"u": 100 * row["u_rel"], "distribution": shape if shape in DIVISORS else "normal"}
        if row["dof"] is not None and math.isfinite(row["dof"]):
            stated["dof"] = max(row["dof"], 1)
        label = row["label"][:200]
        inputs.append({"name": names[-1], "label": label, "value": 0, "unit": "%"} | stated)
    model = f"{symbol} = measured*({' + '.join(['1', *names[2:]])})"
    return {"model": model, "unit": unit, "inputs": inputs}
