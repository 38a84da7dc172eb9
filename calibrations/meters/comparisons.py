"""Another lab's results beside ours, with their E_n numbers (ISO 13528)."""

from typing import Literal

from typing_extensions import TypedDict

from calibrations.meters import results
from calibrations.meters.models import Comparison
from flowlab.calc import evaluate
from flowlab.metrology.meters.conformity import en_number
from flowlab.metrology.meters.figures import PointResult
from flowlab.tables.layout import Row

SAME_FLOW_REL = 0.1
"""How near another lab's flow must be to ours for the two to be compared."""


class ComparedRow(TypedDict):
    """One of the other lab's rows. Our side is None if we have no point near its flow."""

    of: Literal["k_factor", "error_rel"]
    flow_m3_s: float
    reference: float
    """The other lab's value."""
    reference_expanded: float
    own_flow_m3_s: float | None
    value: float | None
    expanded: float | None
    en: float | None
    acceptable: bool | None


def en_numbers(comparison: Comparison) -> list[ComparedRow]:
    """Compare each row with our nearest point, by the uncertainty of the mean.

    The other lab's flows are taken to be forward, unless we measured only in reverse.
    """
    stages = results.evaluate(comparison.calibration).result["stages"]
    points = [p for stage in stages if stage["stage"] == comparison.stage for p in stage["points"]]
    forward = [point for point in points if point["direction"] == "forward"]
    return [_against(row, forward or points) for row in comparison.rows]


def _against(row: Row, points: list[PointResult]) -> ComparedRow:
    def distance(point: PointResult) -> float:
        return float(abs(point["volume_flow_m3_s"] / row["flow_m3_s"] - 1))

    other_k = row.get("k_per_m3") or row.get("k_per_kg")
    compared = ComparedRow(
        of="k_factor" if other_k else "error_rel",
        flow_m3_s=row["flow_m3_s"],
        reference=other_k or row["error_rel"],
        reference_expanded=row["expanded_rel"] * (other_k or 1.0),
        own_flow_m3_s=None,
        value=None,
        expanded=None,
        en=None,
        acceptable=None,
    )
    point = min(points, key=distance, default=None)
    value = point[compared["of"]] if point else None
    if point is None or value is None or distance(point) > SAME_FLOW_REL:
        return compared
    expanded = point["combined_mean_rel"] * (value if other_k else point["to_error"])
    theirs = {name: compared[name] for name in ("reference", "reference_expanded")}
    number = evaluate(en_number, {"value": value, "expanded": expanded} | theirs)
    compared["own_flow_m3_s"] = point["volume_flow_m3_s"]
    compared["value"], compared["expanded"] = value, expanded
    compared["en"], compared["acceptable"] = number["en"], number["acceptable"]
    return compared
