"""The diverter's timing correction, by bursts or by slope."""

from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.timing import TimingResult
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import MASS, MASS_FLOW, RATIO, TIME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import DIVERSION, column, diversion, grouped, least_filling
from installations.kinds.base import CheckKind, Entry

_TEST = Column("test", _("Test"), type="integer", required=False, synonyms=("series",))
BURSTS = Layout(
    "bursts",
    _("Standard runs and bursts"),
    (_TEST, Column("count", _("Diversions"), type="integer", synonyms=("bursts", "n")), *DIVERSION),
)
RUNS = Layout(
    "runs",
    _("Normal and short runs, in the order made"),
    (_TEST, Column("normal", _("Normal"), type="flag", required=False), *DIVERSION),
)


def bursts(entry: Entry) -> JsonObject:
    tests = []
    for name, rows in grouped(entry.rows, "test", _TEST.label).items():
        totals = [diversion(r, entry) | {"count": r["count"]} for r in rows if r["count"] != 1]
        standard = [diversion(row, entry) for row in rows if row["count"] == 1]
        if len(totals) != 1 or not standard:
            raise Refusal(
                gettext(
                    "Test %s needs one row of bursts, and standard runs (1 diversion) beside it. "
                    "Give each test its own number."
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
    flows = column(points, "flow_kg_s")
    figures = [
        Figure(
            _("Largest correction, Δt"),
            "({} ± {})\xa0ms".format(*stated) if stated else formats.amount(largest, TIME, "ms", 3),
            _("Added to the filling time"),
        ),
        Figure(
            _("Flows tested"),
            " – ".join(dict.fromkeys(formats.number(flows[end], 3) for end in (0, -1)))
            + "\xa0kg/s",
            _("Runs within them are corrected"),
        ),
    ]
    bars = [1000 * (point["expanded_s"] or 0.0) for point in points]
    corrections = column(points, "timing_correction_s", 1000)
    series = [Series(_("Correction, with its 95 % limits"), flows, corrections, "joined", bars)]
    columns = [
        Col("flow_kg_s", _("Flow"), MASS_FLOW, digits=4),
        Col("n", _("Tests")),
        Col("timing_correction_s", _("Correction, Δt"), TIME, "ms", 3),
        Col("budget_u_s", _("Standard uncertainty"), TIME, "ms", 2),
        Col("expanded_s", _("At 95 %"), TIME, "ms", 2),
    ]
    chart = Plot(_("Timing correction by flow"), _("Flow (kg/s)"), _("Correction (ms)"), series)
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
    axes = _("1/short time − 1/normal time (1/s)"), _("Excess of flow (%)")
    lines = Plot(_("Short runs against normal ones: the slope is Δt"), *axes, series)
    return replace(shown, charts=[lines, *shown.charts])


KINDS = [
    CheckKind(
        slug="diverter-bursts",
        order=34,
        title=_("Diverter timing correction by bursts"),
        short=_("By bursts"),
        clause="ISO 4185, A.1.1",
        summary=_(
            "A test is a standard run (1 diversion), the totals of up to 25 bursts of the same "
            "mass in all, and another standard run. Number the tests, and make them across the "
            "range of flows. The uncertainty comes from three repeats, or from all three "
            "standard deviations below."
        ),
        layouts=(BURSTS,),
        options=(
            Column("mass_std_kg", _("Standard deviation of a net mass"), MASS, required=False),
            Column(
                "meter_std_rel",
                _("Standard deviation of the meter's mean"),
                RATIO,
                required=False,
                help=_("Without a meter, give the flow's standard deviation between runs."),
            ),
            Column(
                "time_std_s", _("Standard deviation of a diversion's time"), TIME, required=False
            ),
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
            "At a steady flow, mix normal runs (mark them with yes) with many of 0.2, 0.1 and 0.05 "
            "of their time. Number the tests, one for each flow."
        ),
        layouts=(RUNS,),
        per_tank=True,
        weighing="diverter",
        build=slope,
        present=present_slope,
    ),
]
