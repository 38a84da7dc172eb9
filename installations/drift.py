"""A check beside the earlier ones of the same thing (ISO 9368-1, 5.3)."""

from datetime import date

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.core.criteria import RELATIVE
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.drift import DriftResult
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations import kinds
from installations.models import Check

MOST_EARLIER = 9
_LIMITS = {"drift": _("the drift"), "history": _("the time that the checks cover")}


def earlier(check: Check) -> list[Check]:
    """Return the earlier checks, oldest first, without those of a replaced instrument."""
    same_job = [slug for slug, kind in kinds.by_slug().items() if kind.job == check.spec.job]
    at = check.performed_at
    found = Check.objects.live().filter(
        Q(performed_at__lt=at) | Q(performed_at=at, pk__lt=check.pk),
        installation=check.installation_id,
        tank=check.tank_id,
        instrument=check.instrument_id,
        kind__in=same_job,
    )
    latest = found.defer("rows", "entered", "result").order_by("-performed_at", "-pk")
    return list(latest[:MOST_EARLIER])[::-1]


def history_input(before: list[Check], check: Check, given: JsonObject | None = None) -> JsonObject:
    """Return the input of `check-drift`. `given` is the last check's input for today's rig."""
    inputs = [*(each.input for each in before), given or check.input]
    history = [
        {
            "performed_on": timezone.localdate(each.performed_at).isoformat(),
            "check": {each.spec.rig_key: own},
        }
        for each, own in zip([*before, check], inputs, strict=True)
    ]
    return {"history": history, "due_on": check.due_on and check.due_on.isoformat()}


def _scaling(result: DriftResult) -> tuple[float, str]:
    """Return the factor from the result's unit to the unit that is shown, and that unit."""
    small = {RELATIVE: (100, "%"), "s": (1000, "ms")}
    return small.get(result["unit"]) or display_units.convert(1.0, result["unit"])


def _amount(result: DriftResult, value: float | None, digits: int = 2) -> str:
    factor, unit = _scaling(result)
    if value is None:
        return formats.ABSENT
    return formats.with_unit(formats.number(value * factor, digits), unit)


def _drift(result: DriftResult) -> str:
    if result["drift_per_year"] is None:
        return formats.ABSENT
    factor, unit = _scaling(result)
    if not result["expanded_per_year"]:
        return _amount(result, result["drift_per_year"])
    pair = factor * result["drift_per_year"], factor * result["expanded_per_year"]
    return formats.with_unit("({} ± {})".format(*formats.with_uncertainty(*pair)), unit)


def display(result: DriftResult, *, brief: bool = False) -> Display | None:
    """Show the trend, if there is an earlier check. `brief` leaves the figures to a table."""
    points = result["points"]
    if len(points) < 2:
        return None
    factor, unit = _scaling(result)
    dates = [date.fromisoformat(point["performed_on"]) for point in points]
    values = [factor * point["value"] for point in points]
    bars = [2 * factor * point["u"] for point in points]
    series = [Series(_("Each check, ± 2u"), dates, values, "points", bars)]
    if "trend" in result:
        trend = [factor * value for value in result["trend"]]
        series.append(Series(_("Trend"), [dates[0], dates[-1]], trend, "line"))
    title = _("%s, over the years") % result["label"]
    chart = Plot(title, _("Date of the check"), unit or _("Value"), series)
    days = result["interval_days"]
    figures = [
        Figure(
            _("Change since the last check"), _amount(result, result["change"]), result["label"]
        ),
        Figure(_("Drift per year"), _drift(result), _("With twice its standard error")),
        Figure(
            _("Longest advisable interval"),
            formats.ABSENT if days is None else ngettext("%d day", "%d days", days) % days,
            _("This check has no limit, or too few earlier checks")
            if days is None
            else _("Limited by %s") % _LIMITS[result["limited_by"]],
        ),
    ]
    return Display([] if brief else figures, [chart])


def intervals_sheet(compared: list[JsonObject]) -> Sheet:
    """Return the table of intervals, from rows that hold a check's `trend`."""

    def amount(key: str) -> Col:
        labels = {"change": _("Change since the last check"), "room": _("Margin to the limit")}
        return Col(lambda r: _amount(r["trend"], r["trend"][key]), labels[key], numeric=True)

    def due(row: JsonObject) -> str:
        return next((each["verdict"] for each in row["trend"]["criteria"]), "")

    columns = [
        Col("trend.label", _("Value compared"), wide=True),
        Col(lambda row: len(row["trend"]["points"]), _("Checks")),
        amount("change"),
        Col(lambda row: _drift(row["trend"]), _("Drift per year"), numeric=True),
        amount("room"),
        Col(
            "trend.interval_days",
            _("Longest advisable interval"),
            unit=str(_("days")),
            numeric=True,
        ),
        Col(due, _("Due date"), badge=True),
    ]
    note = _(
        "ISO 9368-1, 5.3. Each drift is given with twice its standard error. The interval is the "
        "time in which the two together would use up the margin. It is only a recommendation, and "
        "is never longer than the time that the checks cover."
    )
    return Sheet("", columns, compared, note)
