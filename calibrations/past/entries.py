"""What one row of a list says about a calibration, checked for sense."""

from datetime import date
from typing import Any, NotRequired

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.past import layouts
from flowlab.formatting import dates
from flowlab.tables.headings import words
from flowlab.tables.layout import Row

EARLIEST = date(1950, 1, 1)
LONGEST_MONTHS = 600
_LABELS = {column.key: column.label for column in layouts.METERS.columns}
_POSITIVE = ("flow_m3_s", "flow_kg_s", "tolerance_rel", "expanded_rel", "k_per_m3", "k_per_kg")
_VERDICTS = {
    "pass": "pass|passed|p|ok|conforms|conforming|in tolerance|bestanden|i o|io|conforme|apto",
    "fail": "fail|failed|f|nok|not ok|does not conform|non conforming|out of tolerance|oot|"
    "nicht bestanden|n i o|nio|non conforme|no conforme|no apto",
}


class Point(TypedDict):
    """One result, as the list gave it. It has an error, a K-factor, or both."""

    stage: str
    flow_m3_s: NotRequired[float]
    flow_kg_s: NotRequired[float]
    direction: NotRequired[str]
    error_rel: NotRequired[float]
    k_per_m3: NotRequired[float]
    k_per_kg: NotRequired[float]
    expanded_rel: NotRequired[float]
    tolerance_rel: NotRequired[float]


def place_of(point: Any) -> tuple[Any, ...]:
    """Results with the same place are repeats of each other."""
    flows = (point.get("flow_m3_s"), point.get("flow_kg_s"))
    return point["stage"], point.get("direction", "forward"), *flows


def has_results(row: Row) -> bool:
    return any(column.key in row for column in layouts.RESULTS)


def facts_of(row: Row) -> dict[str, Any]:
    """Return the fields of a `PastCalibration` that a row with a date states."""
    facts = {column.key: row[column.key] for column in layouts.CALIBRATION if column.key in row}
    facts |= {
        key: date.fromisoformat(row[key]) for key in ("calibrated_on", "due_on") if key in row
    }
    day = facts["calibrated_on"]
    if not EARLIEST <= day <= timezone.localdate():
        message = _(
            "The date of calibration, %s, is in the future or too long ago. Check the date, and "
            "the order of day and month."
        )
        raise ValidationError(message % dates.day(day))
    if facts.get("due_on", date.max) <= day:
        raise ValidationError(_("The due date must be after the date of calibration."))
    if "interval_months" in facts:
        facts["interval_months"] = _whole_months(facts["interval_months"])
    if "verdict" in facts:
        facts["verdict"] = _verdict(facts["verdict"])
    return facts


def _whole_months(months: float) -> int:
    if not 1 <= round(months) <= LONGEST_MONTHS or abs(months - round(months)) > 1e-6:
        message = _("The interval is %(months)g months. Give whole months, from 1 to %(most)d.")
        raise ValidationError(message % {"months": months, "most": LONGEST_MONTHS})
    return round(months)


def _verdict(text: str) -> str:
    said = " ".join(words(text))
    for verdict, spellings in _VERDICTS.items():
        if said in spellings.split("|"):
            return verdict
    message = _("The verdict “%.40s” is not understood. Write pass or fail, or leave it out.")
    raise ValidationError(message % text)


def points_of(row: Row) -> list[Point]:
    """A result without a stage counts as found. A row may also hold both stages, side by side."""
    if not has_results(row):
        return []
    _require_sound_figures(row)
    shared: Any = {column.key: row[column.key] for column in layouts.POINT if column.key in row}
    own = {key: row[key] for key in ("error_rel", "k_per_m3", "k_per_kg") if key in row}
    paired = {"as-found": row.get("found_error_rel"), "as-left": row.get("left_error_rel")}
    points = [shared | {"stage": s, "error_rel": e} for s, e in paired.items() if e is not None]
    if points and (own or "stage" in row):
        raise ValidationError(
            _(
                "Use either the columns “Error as found” and “Error as left”, or the columns "
                "“Stage”, “Error” and “K-factor”. This row has both kinds."
            )
        )
    return points or [{"stage": "as-found"} | shared | own]


def _require_sound_figures(row: Row) -> None:
    for key, value in row.items():
        if key in _POSITIVE and value <= 0:
            raise ValidationError(_("“%s” must be above 0.") % _LABELS[key])
        # A meter that has stopped has an error of exactly -100 %.
        if key.endswith("_rel") and not -1 <= value < 1:
            message = _("“%(label)s” is %(percent)g %%. Check its unit.")
            raise ValidationError(message % {"label": _LABELS[key], "percent": 100 * value})
    if "k_per_m3" in row and "k_per_kg" in row:
        raise ValidationError(_("Give the K-factor by volume or by mass, and not both."))
