"""Calculators that store nothing: ISO 5168's annexes D and J, and a calibration curve."""

from collections.abc import Callable
from typing import Any

import numpy as np
from django import forms
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from calibrations.budgets import display, fields
from calibrations.budgets.presets import parallel_meters
from flowlab import access
from flowlab.calc import evaluate
from flowlab.calc.methods.uncertainty import budget
from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.stats import statistics
from flowlab.metrology.stats.regression import MAX_DEGREE, polynomial_fit
from flowlab.web.fields import NumberField
from flowlab.web.pages import FormPage
from flowlab.web.sheets import Col, Display, Figure, Sheet

_MOST_METERS = 30


def _percentage(label: Any, initial: float) -> NumberField:
    def check(value: float) -> None:
        if not 50 <= value < 100:
            raise forms.ValidationError(_("Give a percentage from 50 to under 100."))

    return NumberField(label=label, initial=initial, validators=[check])


class CalculatorForm(forms.Form):
    title: Any
    about: Any
    show: Callable[[], Display]

    def amount(self, value: float, digits: int = 3) -> str:
        return display.with_unit(formats.number(value, digits), self.cleaned_data.get("unit", ""))

    def interval(self, value: float, half_width: float) -> str:
        return display.interval_text(value, half_width, self.cleaned_data["unit"])


def _unit() -> forms.CharField:
    return forms.CharField(label=_("Unit"), max_length=30, required=False)


class ReadingsCalculator(CalculatorForm):
    title = _("Readings and outliers")
    about = _("The mean, its uncertainty, and Grubbs' test (ISO 5168, D.1 to D.13).")

    values = fields.ReadingsField(
        label=_("Readings"),
        help_text=_("Paste a column or a row, or separate the readings with semicolons."),
    )
    std = NumberField(
        label=_("Standard deviation from earlier work, s"),
        required=False,
        help_text=_("If given, it is used instead of the standard deviation of these readings."),
    )
    dof = NumberField(label=_("Degrees of freedom of s"), required=False)
    unit = _unit()

    def show(self) -> Display:
        given = self.cleaned_data
        past = {key: given[key] for key in ("std", "dof") if given[key] is not None}
        found = evaluate(statistics.statistics, {"values": given["values"], "past": past or None})
        level = _("k = %s, at 95.45 %%") % formats.number(found["k"], 3)
        freedom = _("Degrees of freedom: %s") % formats.dof(found["dof"])
        figures = [
            Figure(_("Mean ± U"), self.interval(found["mean"], found["expanded_of_mean"]), level),
            Figure(_("Standard deviation, s"), self.amount(found["std"]), freedom),
            Figure(
                _("Standard uncertainty of the mean"),
                self.amount(found["u_of_mean"]),
                f"n = {found['n']}",
            ),
            Figure(
                _("Expanded uncertainty of one reading"),
                self.amount(found["expanded_of_single"]),
                level,
            ),
        ]
        order = list(range(1, found["n"] + 1))
        series = [Series(_("Readings"), order, given["values"])]
        series.append(Series(_("Mean"), [1, found["n"]], [found["mean"]] * 2, "line"))
        label = display.heading(str(_("Reading")), given["unit"])
        chart = Plot(_("The readings in order"), _("Number"), label, series)
        return Display(figures, [chart], [self._grubbs(found["grubbs"])] if found["grubbs"] else [])

    def _grubbs(self, test: statistics.GrubbsTest) -> Sheet:
        columns = [
            Col("level", _("Confidence"), unit="%"),
            Col(lambda row: test["index"] + 1, _("Reading furthest from the mean")),
            Col(lambda row: test["value"], _("Value"), unit=self.cleaned_data["unit"]),
            Col(lambda row: test["statistic"], _("Distance in standard deviations, Z"), digits=3),
            Col("critical", _("Critical value"), digits=3),
            Col("outlier", _("Outlier")),
        ]
        note = _(
            "The test is two-sided, and removes nothing. "
            "Leave a reading out only if you know why it is wrong."
        )
        rows = [
            {"level": 95, "critical": test["critical_95"], "outlier": test["outlier_95"]},
            {"level": 99, "critical": test["critical_99"], "outlier": test["outlier_99"]},
        ]
        return Sheet(_("Grubbs' test"), columns, rows, note)


class PooledCalculator(CalculatorForm):
    title = _("Pooled standard deviation")
    about = _("The scatter of several sets, each around its own mean (ISO 5168, D.7 and D.8).")

    sets = fields.SetsField(
        label=_("Sets"),
        widget=forms.Textarea({"rows": 6}),
        help_text=_("One set on each line: readings separated by semicolons, or s = 0.3; dof = 9"),
    )
    unit = _unit()

    def show(self) -> Display:
        found = evaluate(statistics.pooled, {"sets": self.cleaned_data["sets"]})
        unit = self.cleaned_data["unit"]
        level = _("k = %s, at 95.45 %%") % formats.number(found["k"], 3)
        figures = [
            Figure(_("Pooled standard deviation, s_po"), self.amount(found["std"])),
            Figure(_("Degrees of freedom"), formats.dof(found["dof"])),
            Figure(
                _("Expanded uncertainty of one reading"),
                self.amount(found["expanded_of_single"]),
                level,
            ),
        ]
        columns = [
            Col("set", _("Set")),
            Col("n", _("Readings")),
            Col("mean", _("Mean"), unit=unit, digits=6),
            Col("std", _("Standard deviation"), unit=unit, digits=3),
            Col("dof", _("Degrees of freedom")),
        ]
        rows = [{**row, "set": number} for number, row in enumerate(found["sets"], 1)]
        return Display(figures, [], [Sheet("", columns, rows)])


class ToleranceCalculator(CalculatorForm):
    title = _("Tolerance interval")
    about = _("The range that contains a given share of all single values (ISO 5168, D.12).")

    n = forms.IntegerField(label=_("Readings in the sample"), min_value=2, max_value=10**9)
    proportion = _percentage(_("Share of the values inside the interval (%)"), 95)
    confidence = _percentage(_("Confidence (%)"), 95)
    mean = NumberField(label=_("Mean"), required=False)
    std = NumberField(label=_("Standard deviation, s"), required=False)
    unit = _unit()

    def clean_std(self) -> float | None:
        std = self.cleaned_data["std"]
        if std is not None and not 0 <= std <= 1e100:
            raise forms.ValidationError(_("A standard deviation must be from 0 to 1e100."))
        return std

    def show(self) -> Display:
        given = self.cleaned_data
        shares = {key: fields.fraction(given[key]) for key in ("proportion", "confidence")}
        factor = evaluate(statistics.tolerance, shares | {"n": given["n"]})["factor"]
        figures = [
            Figure(_("Factor, k_t"), formats.number(factor, 4), _("For a normal distribution"))
        ]
        if given["std"] is not None:
            figures.append(Figure(_("Half-width, k_t s"), self.amount(factor * given["std"], 4)))
            if given["mean"] is not None:
                figures.append(
                    Figure(_("Interval"), self.interval(given["mean"], factor * given["std"]))
                )
        return Display(figures)


class ParallelCalculator(CalculatorForm):
    title = _("Meters in parallel")
    about = _(
        "The uncertainty of the total flow. Shared errors add up directly, and each meter's own "
        "errors add up as squares (ISO 5168, F and J)."
    )

    meters = fields.RowsField(
        3,
        label=_("Meters"),
        widget=forms.Textarea({"rows": 5}),
        help_text=_(
            "One meter on each line: its flow; its own standard uncertainty in %; and the standard "
            "uncertainty that it shares with the others, in %. For example: 120; 0.2; 0.1"
        ),
    )
    unit = forms.CharField(label=_("Unit of the flows"), max_length=30, initial="m³/h")

    def clean_meters(self) -> list[tuple[float, ...]]:
        rows = self.cleaned_data["meters"]
        if len(rows) > _MOST_METERS:
            raise forms.ValidationError(_("Give at most %d meters.") % _MOST_METERS)
        return [(flow, fields.fraction(own), fields.fraction(shared)) for flow, own, shared in rows]

    def show(self) -> Display:
        definition = parallel_meters(self.cleaned_data["meters"], self.cleaned_data["unit"])
        found = evaluate(budget, definition)
        shown = display.context(found, "single", None)
        apart = Figure(_("u_c without shared errors"), self.amount(found["u_if_uncorrelated"], 2))
        figures = [*shown["headline"].figures, apart]
        return Display(figures, shown["contributions"].charts, [shown["table"]])


class CurveCalculator(CalculatorForm):
    title = _("Calibration curve")
    about = _("A polynomial by least squares, with its uncertainty (ISO 5168, E.4).")

    points = fields.RowsField(
        2,
        label=_("Points"),
        widget=forms.Textarea({"rows": 6}),
        help_text=_("One point on each line, as x; y. You can paste two columns."),
    )
    degree = forms.IntegerField(
        label=_("Degree of the polynomial"),
        required=False,
        min_value=0,
        max_value=MAX_DEGREE,
        help_text=_("Leave empty for the lowest degree that fits, up to 4."),
    )

    def show(self) -> Display:
        x, y = (list(column) for column in zip(*self.cleaned_data["points"], strict=True))
        shares = np.linspace(0, 1, 61)
        at = np.clip(min(x) * (1 - shares) + max(x) * shares, min(x), max(x)).tolist()
        given = {"x": x, "y": y, "degree": self.cleaned_data["degree"], "at": at}
        found = evaluate(polynomial_fit, given)
        fitted = [point["y"] for point in found["at"]]
        band = [point["expanded"] for point in found["at"]]
        series = [
            Series(_("Points"), x, y),
            Series(_("Curve"), at, fitted, "line", colour=1),
            Series(_("U of the curve, at 95.45 %"), at, fitted, "band", band, colour=1),
        ]
        figures = [
            Figure(_("Degree"), str(found["degree"])),
            Figure(
                _("Residual standard deviation, s"),
                self.amount(found["residual_std"]),
                _("In the unit of y"),
            ),
            Figure(_("Degrees of freedom"), str(found["dof"])),
        ]
        columns = [
            Col(lambda power: power, _("Power of x")),
            Col(lambda power: found["coefficients"][power], _("Coefficient"), digits=10),
            Col(lambda power: found["uncertainties"][power], _("Standard uncertainty"), digits=3),
        ]
        sheet = Sheet("", columns, range(found["degree"] + 1))
        return Display(figures, [Plot(_("The fitted curve"), "x", "y", series)], [sheet])


CALCULATORS: dict[str, type[CalculatorForm]] = {
    "readings": ReadingsCalculator,
    "pooled": PooledCalculator,
    "tolerance": ToleranceCalculator,
    "parallel": ParallelCalculator,
    "curve": CurveCalculator,
}


class CalculatorView(FormPage):
    access = access.PERSONAL
    template_name = "budgets/tool.html"
    title = _("Calculators")
    submit = _("Calculate")
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        self.slug = self.kwargs.get("tool", "readings")
        if self.slug not in CALCULATORS:
            raise Http404
        return [CALCULATORS[self.slug](**bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tabs = [(slug, tool.title) for slug, tool in CALCULATORS.items()]
        return super().get_context_data(tabs=tabs, **kwargs)

    def save(self, *parts: Any) -> Any:
        return self.render_to_response(self.get_context_data(forms=parts, shown=parts[0].show()))
