"""What a calculation's result tells its reader: values, their uncertainties, and verdicts.

Results of every version of the methods are read here, so only keys of version 1 are relied on.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from flowlab.metrology.budget.figures import BudgetResult
from flowlab.metrology.core.criteria import NOT_APPLICABLE, PASS, RELATIVE, CriterionRow
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.meters.figures import CalibrationResult, CurveResult, PointResult
from flowlab.metrology.rigs.verification import VerificationResult
from flowlab.metrology.tracer.figures import MeasurementResult
from flowlab.units import VOLUME_FLOW

Aspect = Literal["value", "uncertainty", "verdict"]


@dataclass(frozen=True)
class Statement:
    """One figure or verdict."""

    key: Hashable
    """Finds the same statement in a result of another version."""
    place: str
    """Where it stands, such as "As found, 36 m³/h". It is empty for the result as a whole."""
    name: str
    aspect: Aspect
    value: float | str | None
    unit: str = ""
    """`rel` is a fraction."""
    expanded: float | None = None
    """The uncertainty of a value, in the same unit."""
    limit: float | None = None
    """The limit of a value that has no stated uncertainty."""
    routine: bool = False
    """It is no news if only one of two results has it, as with a requirement that is met."""


def statements(method: str, result: Any, flow_unit: str = "") -> dict[Hashable, Statement]:
    """Return a result's statements by their keys. Flows are named in `flow_unit`."""
    read = _READERS.get(method)
    return {each.key: each for each in (read(result, flow_unit or VOLUME_FLOW.si) if read else ())}


def _overall(name: str, aspect: Aspect, value: Any, unit: str = "", **more: Any) -> Statement:
    return Statement(name, "", name, aspect, value, unit, **more)


def _flow(flow_m3_s: float, unit: str) -> str:
    return f"{plain(VOLUME_FLOW.from_si(flow_m3_s, unit), 4)} {unit}"


def _of_calibration(result: CalibrationResult, flow_unit: str) -> Iterator[Statement]:
    yield _overall("Verdict", "verdict", result["verdict"])
    for stage in result["stages"]:
        title = stage["stage"].replace("-", " ").capitalize()
        if len(result["stages"]) > 1:
            yield Statement(title, title, "Verdict", "verdict", stage["verdict"])
        flows = Counter(point["planned_m3_s"] for point in stage["points"])
        for point in stage["points"]:
            place = f"{title}, {_flow(point['planned_m3_s'], flow_unit)}"
            if point.get("direction") == "reverse":
                place += " in reverse"
            if flows[point["planned_m3_s"]] > 1:
                place += f" at {plain(point['temperature_c'], 3)} °C"
            for run in point["runs"]:
                yield from _of_point(point, place, run)
        if stage["curve"]:
            yield from _of_curve(stage["curve"], f"{title}, fitted curve")


def _of_point(point: PointResult, place: str, run: int) -> Iterator[Statement]:
    """A point is found by each of its runs, because other methods may group the runs otherwise."""

    def stated(name: str, aspect: Aspect, value: Any, unit: str = "", **more: Any) -> Statement:
        return Statement((run, name), place, name, aspect, value, unit, **more)

    expanded = point["combined_mean_rel"]
    if (error := point["error_rel"]) is not None:
        yield stated("Error", "value", error, RELATIVE, expanded=expanded * point["to_error"])
    if (k_factor := point["k_factor"]) is not None:
        yield stated("K-factor", "value", k_factor, expanded=expanded * k_factor)
    yield stated("U_CM", "uncertainty", expanded, RELATIVE)
    yield stated("U_CS", "uncertainty", point["combined_single_rel"], RELATIVE)
    yield stated("Verdict", "verdict", point["verdict"])


def _of_curve(curve: CurveResult, place: str) -> Iterator[Statement]:
    unit = RELATIVE if curve["of"] == "error_rel" else ""
    line = curve["line"]
    bands = [each["expanded"] for each in line if each["expanded"] is not None]
    widest = max(bands, default=None)
    yield Statement((place, "U"), place, "Largest U", "uncertainty", widest, unit)
    ends = {"lowest": 0, "middle": len(line) // 2, "highest": -1} if line else {}
    for where, index in ends.items():
        name, found = f"Value at the {where} flow", line[index]
        yield Statement(
            (place, where), place, name, "value", found["value"], unit, widest, routine=True
        )


def _of_verification(result: VerificationResult, flow_unit: str) -> Iterator[Statement]:
    yield _overall("Conclusion", "verdict", result["conclusion"])
    if worst := result["uncertainty"]:
        for name, totals in (("volume flow", worst), ("mass flow", worst["mass_flow"])):
            yield _overall(f"U of the {name}", "uncertainty", totals["expanded_rel"], RELATIVE)
            yield _overall(f"E of the {name}", "uncertainty", totals["combined_rel"], RELATIVE)
    yield from _of_criteria(result["criteria"])


def _of_criteria(rows: list[CriterionRow]) -> Iterator[Statement]:
    seen: Counter[str] = Counter()
    for row in rows:
        seen[row["key"]] += 1
        key, place = (row["key"], seen[row["key"]]), f"{row['requirement']} ({row['clause']})"
        met = row["verdict"] in (PASS, NOT_APPLICABLE)
        yield Statement((key, "verdict"), place, "Verdict", "verdict", row["verdict"], routine=met)
        if (value := row["value"]) is not None:
            unit, limit = row["unit"], row["limit"]
            yield Statement(key, place, "Value", "value", value, unit, limit=limit, routine=True)


def _of_budget(result: BudgetResult, flow_unit: str) -> Iterator[Statement]:
    unit, expanded = result["unit"], result["expanded"]
    yield _overall("Value", "value", result["value"], unit, expanded=expanded)
    yield _overall("U", "uncertainty", expanded, unit)
    if trials := result.get("monte_carlo"):
        half_width = (trials["high"] - trials["low"]) / 2
        confirmed = "confirmed" if trials["confirms_linear"] else "not-confirmed"
        yield _overall("Mean by Monte Carlo", "value", trials["mean"], unit, expanded=half_width)
        yield _overall("Half the interval by Monte Carlo", "uncertainty", half_width, unit)
        yield _overall("Check of the linear budget by Monte Carlo", "verdict", confirmed)
    for point in result.get("sweep", []):
        place, value, own = f"Sweep at {plain(point['at'])}", point["value"], point["expanded"]
        yield Statement((place, "value"), place, "Value", "value", value, unit, own)
        yield Statement((place, "U"), place, "U", "uncertainty", own, unit)


def _of_tracer(result: MeasurementResult, flow_unit: str) -> Iterator[Statement]:
    flow, expanded = result["volume_flow_m3_s"], result["expanded_m3_s"]
    yield _overall("Conclusion", "verdict", result["conclusion"])
    yield _overall("Flow", "value", flow, VOLUME_FLOW.si, expanded=expanded)
    yield _overall("U", "uncertainty", result["combined_rel"], RELATIVE)
    if meter := result["meter"]:
        error, own = meter["error_rel"], meter["error_expanded_rel"]
        agrees = {True: "agrees", False: "disagrees", None: None}[meter["agrees"]]
        yield _overall("The meter's error", "value", error, RELATIVE, expanded=own)
        yield _overall("U of the meter's error", "uncertainty", own, RELATIVE)
        yield _overall("Agreement of the meter with the tracer", "verdict", agrees)
    yield from _of_criteria(result["criteria"])


# A check has no reader, because the verification of its tank repeats the check's criteria.
_READERS: dict[str, Callable[[Any, str], Iterator[Statement]]] = {
    "meter-calibration": _of_calibration,
    "verification": _of_verification,
    "budget": _of_budget,
    "tracer-measurement": _of_tracer,
}
