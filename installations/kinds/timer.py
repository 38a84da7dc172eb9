"""The timer, compared with a reference clock."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.timer import TimerResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import column, plotted
from installations.kinds.base import CheckKind, Entry, Guide

INTERVALS = Layout(
    "intervals",
    _("Intervals"),
    (
        Column("reference_s", _("Reference time"), TIME, synonyms=("standard", "reference time")),
        Column("indicated_s", _("Timer reading"), TIME, synonyms=("timer", "indicated time")),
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
        Figure(
            _("Rate error"),
            "({} ± {})\xa0ppm".format(*rate),
            _("With its standard uncertainty. Runs are corrected for it"),
        ),
        Figure(
            _("Scatter"),
            formats.amount(result["std_s"], TIME, "ms", 2),
            _("Standard deviation of one interval"),
        ),
    ]
    times = plotted(given["intervals"], "indicated_s", TIME)
    last_error = result["error_rel"] * max(column(given["intervals"], "indicated_s"))
    series = [
        Series(_("Measured"), times, [1000 * error for error in result["errors_s"]]),
        Series(_("Fitted"), [0.0, max(times)], [0.0, 1000 * last_error], "line"),
    ]
    chart = Plot(
        _("Error of the timer"), display_units.label(_("Interval"), TIME), _("Error (ms)"), series
    )
    columns = [Col(each.key, each.label, TIME) for each in INTERVALS.columns]
    note = _("Reference clock: %s.") % given["source"]
    return Display(figures, [chart], [Sheet(_("Each interval"), columns, given["intervals"], note)])


GUIDE = Guide(
    needs=_(
        "A calibrated reference clock or counter, and a signal that starts and stops it "
        "together with the rig's timer."
    ),
    steps=(
        _("Connect both clocks to the same start and stop signal."),
        _(
            "Time an interval as long as your shortest filling time. Enter both readings in "
            "one row."
        ),
        _("Repeat with longer intervals, up to your longest filling time."),
        _(
            "Below the table, name the reference clock and copy its uncertainty from its "
            "certificate."
        ),
    ),
    readings=_("At least 3 intervals. About 10 give a much smaller uncertainty."),
)
KINDS = [
    CheckKind(
        slug="timer-check",
        order=40,
        title=_("Timer comparison"),
        clause="ISO 9368-1, 6.3",
        summary=_(
            "Compares the rig's timer with a reference clock. With this check, the timer "
            "needs no outside certificate."
        ),
        guide=GUIDE,
        layouts=(INTERVALS,),
        options=(
            Column(
                "source",
                _("Reference clock"),
                type="text",
                help=_("Its name, and the number of its certificate."),
            ),
            Column(
                "reference_expanded_rel",
                _("Relative uncertainty of the reference clock (k = 2)"),
                RATIO,
            ),
            Column(
                "reference_expanded_s",
                _("Additional uncertainty of each interval (k = 2)"),
                TIME,
                required=False,
            ),
        ),
        usual_units={RATIO.name: "ppm"},
        instrument="timer",
        any_reference=True,
        build=build,
        present=present,
    )
]
