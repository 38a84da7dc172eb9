"""The timer, compared with a time standard."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.timer import TimerResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column
from installations.kinds.base import CheckKind, Entry

INTERVALS = Layout(
    "intervals",
    _("Intervals"),
    (
        Column("reference_s", _("Reference"), TIME, synonyms=("standard", "reference time")),
        Column("indicated_s", _("Indicated"), TIME, synonyms=("timer", "indicated time")),
    ),
)


def build(entry: Entry) -> JsonObject:
    return {
        "intervals": entry.rows,
        "resolution_s": entry.instrument.resolution_s,
        "min_fill_time_s": entry.tank.min_fill_time_s,
    } | entry.options


def present(given: JsonObject, result: TimerResult) -> Display:
    rate = formats.with_uncertainty(1e6 * result["error_rel"], 1e6 * result["u_rel"])
    figures = [
        Figure(_("Error of rate"), "({} ± {})\xa0ppm".format(*rate), _("± u; corrected in runs")),
        Figure(_("Scatter"), formats.amount(result["std_s"], TIME, "ms", 2), _("Of one interval")),
    ]
    times = column(given["intervals"], "indicated_s")
    series = [
        Series(_("Measured"), times, [1000 * error for error in result["errors_s"]]),
        Series(
            _("Fitted"), [0.0, max(times)], [0.0, 1000 * result["error_rel"] * max(times)], "line"
        ),
    ]
    chart = Plot(_("Error of the timer"), _("Interval (s)"), _("Error (ms)"), series)
    columns = [Col(each.key, each.label, TIME) for each in INTERVALS.columns]
    note = _("The time standard: %s.") % given["source"]
    return Display(figures, [chart], [Sheet(_("Each interval"), columns, given["intervals"], note)])


KINDS = [
    CheckKind(
        slug="timer-check",
        order=40,
        title=_("Timer comparison"),
        clause="ISO 9368-1, 6.3",
        summary=_(
            "Time at least three intervals with the timer and a time standard, across the filling "
            "times in use. This takes the place of the timer's certificate."
        ),
        layouts=(INTERVALS,),
        options=(
            Column(
                "source",
                _("The time standard"),
                type="text",
                help=_("Name it and its certificate."),
            ),
            Column(
                "reference_expanded_rel", _("Expanded uncertainty of the standard (k = 2)"), RATIO
            ),
            Column(
                "reference_expanded_s",
                _("Further uncertainty of each interval"),
                TIME,
                required=False,
            ),
        ),
        instrument="timer",
        any_reference=True,
        build=build,
        present=present,
    )
]
