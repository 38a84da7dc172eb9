"""A budget as people see it, on a page and in a document."""

import math
from collections import Counter

from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.budgets.forms import SHAPES
from flowlab import units
from flowlab.charts import Bars, Plot, Series, svg
from flowlab.formatting import formats
from flowlab.metrology.budget.figures import BudgetResult, InputRow, SourceRow
from flowlab.metrology.core.spec import JsonObject
from flowlab.web.sheets import Col, Display, Figure, Sheet

_MOST_BARS = 12


class BudgetContext(TypedDict, total=False):
    """What `budgets/summary.html` and `budgets/tables.html` show.

    A model without a linear budget has only the first two keys.
    """

    result: BudgetResult
    headline: Display
    statement: str
    contributions: Display
    table: Sheet
    inputs: Sheet
    correlations: Sheet | None


def with_unit(text: str, unit: str) -> str:
    return f"{text}\xa0{unit}" if unit else text


def heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def coverage_text(result: BudgetResult) -> str:
    return f"{formats.number(round(100 * result['coverage_probability'], 2))}\xa0%"


def _dof_text(row: BudgetResult | SourceRow | InputRow) -> str:
    return formats.dof(row["dof"])


def interval_text(value: float, expanded: float, unit: str) -> str:
    """Return y ± U with its unit, rounded as ILAC P14 asks."""
    both = " ± ".join(formats.with_uncertainty(value, expanded))
    return with_unit(f"({both})", unit) if unit else both


def result_text(result: BudgetResult) -> str:
    """Return y ± U, or the value alone for a model that has no linear budget."""
    if result["expanded"] is None:
        return with_unit(formats.number(result["value"], 7), result["unit"])
    return interval_text(result["value"], result["expanded"], result["unit"])


def statement(result: BudgetResult, refers_to: str, count: int | None) -> str:
    """Return the sentences that ISO 5168, 10.2, asks for with a result that has an uncertainty."""
    value, expanded = formats.with_uncertainty(result["value"], result["expanded"] or 0.0)
    expanded = with_unit(expanded, result["unit"])
    if result["expanded_rel"]:
        expanded = _("%(absolute)s, or %(relative)s of the value") % {
            "absolute": expanded,
            "relative": formats.percent(result["expanded_rel"]),
        }
    scope = {
        "mean": _("It applies to the mean of %s values.") % (count or "n"),
        "curve": _("It applies to a curve fitted to %s values.") % (count or "n"),
    }.get(refers_to, _("It applies to a single value."))
    words = _(
        "The measured value of %(name)s is %(value)s. Its expanded uncertainty is %(expanded)s: "
        "the combined standard uncertainty times the coverage factor k = %(k)s, for a coverage "
        "probability of about %(level)s."
    ) % {
        "name": result["name"],
        "value": with_unit(value, result["unit"]),
        "expanded": expanded,
        "k": formats.number(result["k"], 3),
        "level": coverage_text(result),
    }
    return f"{words} {scope}"


def context(
    result: BudgetResult, refers_to: str, count: int | None, chart_width: int = svg.WIDTH
) -> BudgetContext:
    if result["u"] is None:
        figures = [Figure(_("Value, without an uncertainty"), result_text(result), result["name"])]
        return {"result": result, "headline": Display(figures)}
    return {
        "result": result,
        "headline": Display(_figures(result)),
        "statement": statement(result, refers_to, count),
        "contributions": Display(charts=[_chart(result, chart_width)] if result["u"] else []),
        "table": _table(result),
        "inputs": _inputs(result),
        "correlations": _correlations(result) if result["correlations"] else None,
    }


def _figures(result: BudgetResult) -> list[Figure]:
    u = with_unit(formats.number(result["u"], 2), result["unit"])
    relative = formats.percent(result["u_rel"]) if result["u_rel"] is not None else ""
    freedom = _("Effective degrees of freedom: %s") % _dof_text(result)
    return [
        Figure(
            _("Result, y ± U"),
            result_text(result),
            _("Coverage probability: about %s") % coverage_text(result),
        ),
        Figure(_("Standard uncertainty, u_c"), u, relative),
        Figure(_("Coverage factor, k"), formats.number(result["k"], 3), freedom),
    ]


def _labelled_rows(result: BudgetResult) -> list[SourceRow]:
    """Return the rows, numbering the sources of one input that have the same label or none."""
    alike = Counter((row["input"], row["label"]) for row in result["budget"])
    seen: Counter[str] = Counter()
    rows: list[SourceRow] = []
    for row in result["budget"]:
        seen[row["input"]] += 1
        number = _("source %d") % seen[row["input"]]
        label = f"{row['label']}, {number}" if row["label"] else number
        rows.append({**row, "label": label} if alike[row["input"], row["label"]] > 1 else row)
    return rows


def _chart(result: BudgetResult, width: int) -> Bars:
    bars = [
        (f"{row['input']}: {row['label']}".rstrip(": "), row["share_rel"] or 0.0)
        for row in _labelled_rows(result)
        if row["u"]
    ]
    bars.sort(key=lambda bar: bar[1], reverse=True)
    if len(bars) > _MOST_BARS:
        rest = sum(share for _label, share in bars[_MOST_BARS - 1 :])
        bars[_MOST_BARS - 1 :] = [(_("All others"), rest)]
    if result["correlations"]:
        bars.append((_("Correlations"), result["correlation_share_rel"] or 0.0))
    values = [round(100 * share, 3) for _label, share in bars]
    return Bars(_("Shares of the variance"), [label for label, _share in bars], values, "%", width)


def _table(result: BudgetResult) -> Sheet:
    unit = result["unit"]

    def distribution(row: SourceRow) -> str:
        if row["type"] == "A":
            return _("Type A")
        if not row["stated"]:
            return _("Exact")
        shape = str(SHAPES[row["distribution"]])
        return _("%s, asymmetric") % shape if row["shift"] else shape

    def squared(row: SourceRow) -> float | None:
        square = row["contribution"] * row["contribution"]
        return square if math.isfinite(square) else None

    columns = [
        Col("input", _("Symbol")),
        Col("label", _("Source")),
        Col("stated", _("Input uncertainty"), digits=3),
        Col("unit", _("Unit")),
        Col(distribution, _("Distribution")),
        Col("divisor", _("Divisor"), digits=3),
        Col("u", "u_i", digits=3),
        Col(_dof_text, "ν", numeric=True),
        Col("sensitivity", "c_i", digits=4),
        Col("contribution", "c_i u_i", unit=unit, digits=3),
        Col(squared, "(c_i u_i)²", digits=3),
        Col("share_rel", _("Share"), units.RATIO, "%", 3, aligned=True),
    ]
    note = _(
        "u_i is the standard uncertainty in the input's unit, ν its degrees of freedom, and c_i "
        "the sensitivity, in the result's unit per unit of the input. The squares, with any "
        "correlation, add up to the square of u_c = %(u)s; U = %(k)s u_c = %(expanded)s."
    ) % {
        "u": with_unit(formats.number(result["u"], 3), unit),
        "k": formats.number(result["k"], 3),
        "expanded": with_unit(formats.number(result["expanded"], 3), unit),
    }
    return Sheet("", columns, _labelled_rows(result), note)


def halves(table: Sheet) -> list[Sheet]:
    """Split the budget's table in two, each narrow enough for a printed page."""
    symbol, source, stated, unit, shape, divisor, u, freedom, *effect = table.columns
    return [
        Sheet("", [symbol, source, stated, unit, shape, divisor, u, freedom], table.rows),
        Sheet("", [symbol, source, *effect], table.rows, table.note),
    ]


def _inputs(result: BudgetResult) -> Sheet:
    columns = [
        Col("name", _("Symbol")),
        Col("label", _("Description")),
        Col("value", _("Value")),
        Col("unit", _("Unit")),
        Col("u", _("Standard uncertainty"), digits=3),
        Col(_dof_text, _("Degrees of freedom"), numeric=True),
        # The relative sensitivity to a value of zero is zero, which would read as "no effect".
        Col(
            lambda row: row["sensitivity_rel"] if row["value"] else None,
            _("Relative sensitivity"),
            digits=3,
        ),
    ]
    return Sheet(_("Inputs"), columns, result["inputs"])


def _correlations(result: BudgetResult) -> Sheet:
    columns = [
        Col("first", _("Input")),
        Col("second", _("Correlated with")),
        Col("r", _("Coefficient, r"), digits=3),
    ]
    note = _("Without correlations, the inputs would give u_c = %s (ISO 5168, annex F).")
    apart = with_unit(formats.number(result["u_if_uncorrelated"], 3), result["unit"])
    return Sheet(_("Correlations"), columns, result["correlations"], note % apart)


def sweep(definition: JsonObject, result: BudgetResult) -> Display | None:
    if not (points := result.get("sweep")):
        return None
    asked, unit = definition["sweep"], result["unit"]
    varied = next(each for each in definition["inputs"] if each["name"] == asked["input"])
    own_unit = varied.get("unit", "")
    relative = all(point["expanded_rel"] is not None for point in points)
    if relative:
        heights = [100 * (point["expanded_rel"] or 0.0) for point in points]
    else:
        heights = [point["expanded"] or 0.0 for point in points]
    chart = Plot(
        _("Expanded uncertainty over the range of %s") % asked["input"],
        heading(asked["input"], own_unit),
        heading("U", "%" if relative else unit),
        [Series("", [point["at"] for point in points], heights, "joined")],
        log_x=bool(asked.get("logarithmic")),
    )
    columns = [
        Col("at", asked["input"], unit=own_unit, digits=5),
        Col("value", result["name"], unit=unit, digits=6),
        Col("u", "u_c", unit=unit, digits=2),
        Col("k", "k", digits=3),
        Col("expanded", "U", unit=unit, digits=2),
        Col("expanded_rel", _("Relative U"), units.RATIO, "%", 2),
        Col("largest", _("Largest contribution")),
    ]
    note = _(
        "An uncertainty in per cent of the value changes with that value. The others stay the same."
    )
    return Display([], [chart], [Sheet("", columns, points, note)])
