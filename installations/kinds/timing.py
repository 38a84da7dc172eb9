"""The diverter's timing correction, by bursts or by slope."""

from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.timing import TimingResult
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import (
    DIVERSION,
    column,
    diversion,
    grouped,
    least_filling,
    plotted,
)
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

_TEST = Column("test", _("Test"), type="integer", required=False, synonyms=("series",))
BURSTS = Layout(
    "bursts",
    _("Standard runs and bursts"),
    (_TEST, Column("count", _("Diversions"), type="integer", synonyms=("bursts", "n")), *DIVERSION),
)
RUNS = Layout(
    "runs",
    _("Normal and short runs, in the order made"),
    (_TEST, Column("normal", _("Normal run"), type="flag", required=False), *DIVERSION),
)


def bursts(entry: Entry) -> JsonObject:
    tests = []
    for name, rows in grouped(entry.rows, "test", _TEST.label).items():
        totals = [diversion(r, entry) | {"count": r["count"]} for r in rows if r["count"] != 1]
        standard = [diversion(row, entry) for row in rows if row["count"] == 1]
        if len(totals) != 1 or not standard:
            raise Refusal(
                gettext(
                    "Test %s needs exactly one row of bursts, and at least one standard run (a row "
                    "with 1 diversion). Give each test its own number."
                )
                % (name or 1)
            )
        tests.append({"standard_runs": standard, "bursts": totals[0]})
    return {"tests": tests} | least_filling(entry) | entry.options


def slope(entry: Entry) -> JsonObject:
    tests = [
        {"runs": [diversion(row, entry) | {"normal": bool(row.get("normal"))} for row in rows]}
        for rows in grouped(entry.rows, "test", _TEST.label).values()
    ]
    return {"tests": tests} | least_filling(entry)


def present(given: JsonObject, result: TimingResult) -> Display:
    points = result["points"]
    largest, expanded = result["timing_correction_s"], result["expanded_s"]
    stated = formats.with_uncertainty(1000 * largest, 1000 * expanded) if expanded else None
    flows = plotted(points, "flow_kg_s", MASS_FLOW)
    figures = [
        Figure(
            _("Largest correction, Δt"),
            "({} ± {})\xa0ms".format(*stated) if stated else formats.amount(largest, TIME, "ms", 3),
            _("Added to the filling time"),
        ),
        Figure(
            _("Flows tested"),
            " – ".join(dict.fromkeys(formats.number(flows[end], 3) for end in (0, -1)))
            + f"\xa0{display_units.unit(MASS_FLOW)}",
            _("Runs in this range are corrected"),
        ),
    ]
    bars = [1000 * (point["expanded_s"] or 0.0) for point in points]
    corrections = column(points, "timing_correction_s", 1000)
    series = [Series(_("Correction, with its 95 % limits"), flows, corrections, "joined", bars)]
    columns = [
        Col("flow_kg_s", _("Mass flow"), MASS_FLOW, digits=4),
        Col("n", _("Tests")),
        Col("timing_correction_s", _("Correction, Δt"), TIME, "ms", 3),
        Col("budget_u_s", _("Standard uncertainty"), TIME, "ms", 2),
        Col("expanded_s", _("Uncertainty (95 %)"), TIME, "ms", 2),
    ]
    chart = Plot(
        _("Timing correction by flow"),
        display_units.label(_("Mass flow"), MASS_FLOW),
        _("Correction (ms)"),
        series,
    )
    return Display(figures, [chart], [Sheet(_("Each flow"), columns, points)])


def present_slope(given: JsonObject, result: TimingResult) -> Display:
    shown, series = present(given, result), []
    for colour, test in enumerate(result["tests"]):
        label, end = formats.amount(test["flow_kg_s"], MASS_FLOW, digits=3), max(test["x_per_s"])
        line = [0.0, 100 * test["timing_correction_s"] * end]
        series += [
            Series(label, test["x_per_s"], [100 * y for y in test["y_rel"]], colour=colour),
            Series("", [0.0, end], line, "line", colour=colour),
        ]
    axes = _("1/short time − 1/normal time (1/s)"), _("Difference in flow (%)")
    lines = Plot(_("Short runs compared with normal runs (the slope is Δt)"), *axes, series)
    return replace(shown, charts=[lines, *shown.charts])


BURSTS_GUIDE = Guide(
    needs=_(
        "A steady flow, and a timer that can add up several intervals. If possible, also a "
        "stable meter in the line."
    ),
    steps=(
        _(
            "Set a steady flow, and make a normal run. This is a standard run. Enter it with "
            "1 diversion."
        ),
        _(
            "Drain the tank. Fill it again in 10 to 25 short bursts, without resetting the "
            "scale or the timer. Stop within 5 % of the standard run's mass."
        ),
        _("Enter one row with the number of bursts, their total mass and their total time."),
        _(
            "Make a second standard run. Give all three rows the same test number. If you "
            "have a meter, add its mean reading to each row, in one of the two meter columns."
        ),
        _("Repeat at other flows, from the minimum to the maximum."),
    ),
    readings=_(
        "3 rows for each test, and 3 tests at each of at least 3 flows. One test at each flow "
        "is enough if you enter all three standard deviations below the table."
    ),
    drawing=Drawing(
        "bursts",
        _(
            "One long standard run, then many short bursts with the same total mass, then a "
            "second standard run."
        ),
    ),
)
SLOPE_GUIDE = Guide(
    needs=_("A flow that stays steady for several hours, and a good meter in the line."),
    steps=(
        _("Set a flow near the maximum."),
        _("Make a run with the normal filling time. Write “yes” in the column “Normal run”."),
        _(
            "Make short runs of 20 %, 10 % and 5 % of that time, and most of them at 5 %. "
            "Make another normal run after every few short ones."
        ),
        _(
            "Enter the runs in the order in which you made them, all with the same test "
            "number. Add the meter's mean reading in one of the two meter columns."
        ),
        _("Repeat at lower flows, each with a new test number."),
    ),
    readings=_(
        "At each flow, at least 1 normal run and 2 short runs. About 3 normal and 15 short "
        "runs give a useful uncertainty. Test at least 3 flows."
    ),
    drawing=Drawing(
        "slope",
        _(
            "The shorter a run is, the more its flow differs from a normal run. The points "
            "lie on a line through zero, whose slope is the timing error."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="diverter-bursts",
        order=34,
        title=_("Diverter timing correction by bursts"),
        short=_("By bursts"),
        clause="ISO 4185, A.1.1",
        summary=_(
            "Measures the diverter's timing error by comparing many short fillings with one "
            "long filling. Runs are then corrected for it."
        ),
        guide=BURSTS_GUIDE,
        layouts=(BURSTS,),
        options=(
            Column("mass_std_kg", _("Standard deviation of a net mass"), MASS, required=False),
            Column(
                "meter_std_rel",
                _("Standard deviation of the meter's mean reading"),
                RATIO,
                required=False,
                help=_("If there is no meter, enter how much the flow varies between runs."),
            ),
            Column("time_std_s", _("Standard deviation of a filling time"), TIME, required=False),
        ),
        per_tank=True,
        weighing="diverter",
        build=bursts,
        present=present,
    ),
    CheckKind(
        slug="diverter-slope",
        replaces="diverter-bursts",
        order=35,
        title=_("Diverter timing correction by slope"),
        short=_("By slope"),
        clause="ISO 4185, A.1.2",
        summary=_(
            "Measures the diverter's timing error by comparing short runs with normal runs. "
            "Runs are then corrected for it."
        ),
        guide=SLOPE_GUIDE,
        layouts=(RUNS,),
        per_tank=True,
        weighing="diverter",
        build=slope,
        present=present_slope,
    ),
]
