"""A Monte Carlo run beside its linear budget, on a page and in a document."""

import math
from typing import Literal

from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.budgets.display import coverage_text, heading, with_unit
from flowlab.charts import Histogram, Series
from flowlab.formatting import formats
from flowlab.metrology.budget.figures import BudgetResult, MonteCarloResult
from flowlab.metrology.core import rounding
from flowlab.web.sheets import Col, Display, Sheet


class Verdict(TypedDict):
    tone: Literal["success", "warning"]
    title: str
    why: str


class SimulationContext(TypedDict):
    """What `budgets/simulated.html` shows."""

    found: MonteCarloResult
    verdict: Verdict
    comparison: Display


def verdict(result: BudgetResult) -> Verdict:
    """Say in plain words whether the linear budget holds (JCGM 101, clause 8)."""
    found, unit, expanded = result["monte_carlo"], result["unit"], result["expanded"]
    place = _decimal_place(found) + 1
    span = _("%(low)s to %(high)s") % {
        "low": formats.decimal(rounding.to_place(found["low"], place)),
        "high": formats.decimal(rounding.to_place(found["high"], place)),
    }
    advice = _("State the Monte Carlo interval instead: %s.") % with_unit(span, unit)
    if expanded is None:
        why = f"{_('The model has no finite sensitivity at these values.')} {advice}"
        return {"tone": "warning", "title": _("There is no linear budget"), "why": why}
    why = _(
        "The ends of y ± U differ from the ends of the Monte Carlo interval by %(low)s and "
        "%(high)s. "
        "The limit is %(tolerance)s, half a unit in the second digit of u (JCGM 101, clause 8)."
    ) % {
        "low": formats.number(found["difference_low"], 2),
        "high": with_unit(formats.number(found["difference_high"], 2), unit),
        "tolerance": with_unit(formats.number(found["tolerance"]), unit),
    }
    if expanded:
        why = f"{_difference_in_per_cent(found, expanded)} {why}"
    if not found["decisive"]:
        why = f"{why} {_('This is within the scatter of the trials. Run more trials.')}"
        return {"tone": "warning", "title": _("More trials are needed to decide"), "why": why}
    if found["confirms_linear"]:
        return {
            "tone": "warning" if found["failed_trials"] else "success",
            "title": _("Monte Carlo confirms the linear budget"),
            "why": why,
        }
    if result["value"] - expanded <= found["low"] and found["high"] <= result["value"] + expanded:
        advice = _("y ± U is the wider interval, so it is safe to use.")
    return {
        "tone": "warning",
        "title": _("Monte Carlo does not confirm the linear budget"),
        "why": f"{why} {advice}",
    }


def _difference_in_per_cent(found: MonteCarloResult, expanded: float) -> str:
    """The tolerance varies from 0.25 to 2.5 % of U, so the verdict alone says little."""
    largest = max(found["difference_low"] or 0.0, found["difference_high"] or 0.0)
    return _("The linear interval differs by %(off)s %% of U, and %(most)s %% is allowed.") % {
        "off": formats.number(100 * largest / expanded, 2),
        "most": formats.number(100 * (found["tolerance"] or 0.0) / expanded, 2),
    }


def context(result: BudgetResult) -> SimulationContext:
    found = result["monte_carlo"]
    charts = [_histogram(result)] if found["high"] > found["low"] else []
    return {
        "found": found,
        "verdict": verdict(result),
        "comparison": Display([], charts, [_comparison(result)]),
    }


def _decimal_place(found: MonteCarloResult) -> int:
    """Return the place of the third digit of u, taking u as a quarter of the interval."""
    return rounding.last_place((found["high"] - found["low"]) / 4, 3)


def _comparison(result: BudgetResult) -> Sheet:
    found, unit = result["monte_carlo"], result["unit"]
    mean, u = (found["mean"], found["u"]) if found["has_variance"] else (None, None)
    rows = [
        (_("Monte Carlo, symmetric interval"), mean, u, found["low"], found["high"]),
        (
            _("Monte Carlo, shortest interval"),
            mean,
            u,
            found["shortest_low"],
            found["shortest_high"],
        ),
    ]
    if result["expanded"] is not None:
        y, expanded = result["value"], result["expanded"]
        rows.insert(0, (_("Linear budget, y ± U"), y, result["u"], y - expanded, y + expanded))
    largest = max(abs(found["low"]), abs(found["high"]))
    digits = min(max(rounding.last_place(largest, 1) - _decimal_place(found) + 1, 3), 15)
    keys = ("method", "value", "u", "low", "high")
    columns = [
        Col("method", _("Method")),
        Col("value", _("Estimate"), unit=unit, digits=digits, aligned=True),
        Col("u", _("Standard uncertainty"), unit=unit, digits=3),
        Col("low", _("Lower end"), unit=unit, digits=digits, aligned=True),
        Col("high", _("Upper end"), unit=unit, digits=digits, aligned=True),
    ]
    note = _(
        "Each interval is for a probability of %(level)s. %(trials)s trials, seed %(seed)s."
    ) % {
        "level": coverage_text(result),
        "trials": formats.number(found["trials"]),
        "seed": found["seed"],
    }
    if found.get("sampling") == "sobol":
        note += " " + _("The trials are scrambled Sobol points, in eight replicates.")
    if result["u"] is not None and result["dof"]:
        note += " " + _(
            "Inputs with few degrees of freedom are drawn from Student's t, whose standard "
            "deviation is larger than their u. So compare the intervals, and not u."
        )
    return Sheet("", columns, [dict(zip(keys, row, strict=True)) for row in rows], note)


def _histogram(result: BudgetResult) -> Histogram:
    """Draw the trials as differences from y, since y's own digits would crowd the axis."""
    found, y = result["monte_carlo"], result["value"]
    bins = found["histogram"]
    start, stop = bins["start"] - y, bins["stop"] - y
    valid = found["trials"] - found["failed_trials"]
    intervals = [(_("Monte Carlo, symmetric"), found["low"] - y, found["high"] - y, 0)]
    curves = []
    u, expanded = result["u"], result["expanded"]
    if u and expanded:
        intervals.append(("y ± U", -expanded, expanded, 1))
        width = (stop - start) / len(bins["counts"])
        left, right = min(start, -3 * u), max(stop, 3 * u)
        x = [left + (right - left) * step / 160 for step in range(161)]
        heights = [100 * width / u * _student_density(at / u, result["dof"]) for at in x]
        # A linear budget far narrower than the trials would flatten them out of sight.
        tallest = 150 * max(bins["counts"]) / valid
        curves = [
            Series(_("Linear budget"), x, [min(h, tallest) for h in heights], "line", colour=1)
        ]
    return Histogram(
        _("Distribution of %s") % result["name"],
        heading(_("Difference from the linear estimate, y"), result["unit"]),
        _("Trials in a bin (%)"),
        _("Trials"),
        start,
        stop,
        [100 * count / valid for count in bins["counts"]],
        curves,
        intervals,
    )


def _student_density(t: float, dof: float | None) -> float:
    nu = min(dof or math.inf, 1e6)
    peak = math.exp(math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2)) / math.sqrt(nu * math.pi)
    return float(peak * (1 + t * t / nu) ** (-(nu + 1) / 2))
