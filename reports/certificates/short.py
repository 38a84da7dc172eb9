"""The context of `documents/certificate_short.html`: one table, with one uncertainty."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters import curve, point_sheets, run_sheets
from calibrations.meters.display import Shown, is_reverse, stage_name
from calibrations.meters.point_sheets import figure_text
from calibrations.meters.stated import Of
from flowlab.formatting import display_units, formats
from flowlab.metrology.core import rounding
from flowlab.metrology.meters.figures import PointResult
from flowlab.units import TEMPERATURE
from flowlab.web.sheets import Col
from installations.models import Instrument
from reports.certificates import page, statements, wording
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import shown
from reports.languages import side_by_side

FEW_ROWS, MANY_ROWS = 5, 12
"""Few rows leave room for a tall chart. The standards are listed on the first page, unless that
page has deviations and the table leaves room on the second."""
TALL_CHART, LOW_CHART = 200.0, 150.0
_DIGIT_WIDE, _MARK_WIDE = "\u2007", "\u2008"


@dataclass(frozen=True)
class Group:
    """The table's rows for one stage and direction."""

    title: str
    rows: Sequence[tuple[list[str], str]]
    """Each point's figures, and its verdict."""


def context(snapshot: CertificateSnapshot) -> dict[str, Any]:
    view = shown(snapshot)
    of, stages = one_uncertainty(view), view.result["stages"]
    points = [point for stage in stages for point in stage["points"]]
    columns, has_few = columns_of(view), len(points) <= FEW_ROWS
    chart = side_by_side.chart(snapshot, lambda: curve.plain_chart(view, of))
    shared = page.shared_context(snapshot, short=True)
    has_deviations = shared["reservations"] or wording.departures(snapshot)
    return shared | {
        "condition_rows": _side_by_side(shared["conditions"]),
        "columns": columns,
        "standards_first": len(points) > MANY_ROWS or not has_deviations,
        "has_many_rows": len(points) > MANY_ROWS,
        "width": len(columns) + bool(view.given["limits"]),
        "groups": _groups(view, columns, bool(snapshot["facts"]["calibration"]["adjustment"])),
        "marks": point_sheets.marks(view, points),
        "explanation": _explanation(view, of),
        "zero_tests": wording.zero_tests(snapshot),
        "chart": replace(chart, height=TALL_CHART if has_few else LOW_CHART),
        "standards": _standards(snapshot),
    }


def _side_by_side(conditions: list[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    """Put the conditions two in a row. After the fourth come those of a site, which are long."""
    return [conditions[:2], conditions[2:4], *([each] for each in conditions[4:])]


def one_uncertainty(view: Shown) -> Of:
    """Return the U that decided the verdicts. Without any, it is the U of the stated mean."""
    stages = view.result["stages"]
    judged = any(point["verdict"] for stage in stages for point in stage["points"])
    return view.given["judged_with"] if judged else "mean"


def columns_of(view: Shown) -> list[Col]:
    """Return the table's columns of figures. `flowlab verify` prints them too."""
    of, (_quantity, unit) = one_uncertainty(view), run_sheets.compared_in(view)

    def stated(label: str, name: str, unit: str) -> Col:
        return Col(lambda p: figure_text(getattr(view.stated(p, of), name)), label, unit=unit)

    def plain(label: str, text: Callable[[PointResult], str], unit: str = "") -> Col:
        return Col(text, label, unit=unit)

    columns = [stated(_("Flow"), "volume_flow", view.flow_unit)]
    if view.output.measures == "mass" and view.output.counts:
        columns.append(stated(_("Mass flow"), "mass_flow", view.output.mass_flow_unit(view.unit)))
    if _has_several_temperatures(view):
        columns.append(plain("t", _temperature, display_units.unit(TEMPERATURE)))
    columns += [
        plain("n", point_sheets.run_count),
        plain(_("Reference"), lambda p: _compared(view, p, of)[0], unit),
        plain(
            _("Indication"),
            lambda p: _compared(view, p, of)[1],
            _("pulses") if view.pulses else unit,
        ),
    ]
    if view.pulses:
        columns.append(stated(_("K-factor"), "k_factor", view.unit))
    if view.errors:
        columns.append(stated(_("Error"), "error", "%"))
    columns += [
        replace(point_sheets.expanded_column(view, of), label="U"),
        plain("k", lambda p: figure_text(view.stated(p).uncertainty(of).k)),
    ]
    if view.given["limits"]:
        columns.append(plain(_("Limit"), lambda p: point_sheets.limit_text(view.stated(p)), "%"))
    return columns


def _temperature(point: PointResult) -> str:
    digits = statements.digits_in(display_units.unit(TEMPERATURE))
    return formats.number(display_units.value(point["temperature_c"], TEMPERATURE), digits)


def _has_several_temperatures(view: Shown) -> bool:
    """Whether the points' temperatures differ by more than those of one point's runs may."""
    stages = view.result["stages"]
    named = [(s["stage"], p["planned_m3_s"], is_reverse(p)) for s in stages for p in s["points"]]
    celsius = [point["temperature_c"] for stage in stages for point in stage["points"]]
    spread = view.given.get("temperature_spread_k", math.inf)
    return len(set(named)) < len(named) or max(celsius) - min(celsius) > spread


def _compared(view: Shown, point: PointResult, of: Of) -> tuple[str, str]:
    """Return the mean reference, and the meter's mean indication for that reference.

    Runs may collect different amounts, and each counts equally in the error. A plain mean of the
    readings would give the longer runs more weight, and so disagree with the error beside it.
    """
    runs, (quantity, unit) = [view.runs[i] for i in point["runs"]], run_sheets.compared_in(view)
    references = [
        run["reference_quantity"] / (1 if view.output.counts else run["time_s"]) for run in runs
    ]
    in_si = fmean(references)
    reference = quantity.from_si(in_si, unit)
    indication = reference * (1 + (point["error_rel"] or 0.0))
    if view.pulses:
        indication = in_si * (point["k_factor"] or 0.0)
    # Both get the digits from which the error follows to its last place.
    percent = float(view.stated(point).uncertainty(of).expanded.shown)
    step_rel = 10.0 ** rounding.last_place(percent, 2) / 100

    def text(value: float, size: float) -> str:
        place = math.floor(math.log10(size * step_rel)) if size > 0 else 0
        return formats.decimal(rounding.to_place(value, min(place, 0)))

    return text(reference, reference), text(indication, indication if view.pulses else reference)


def _groups(view: Shown, columns: list[Col], adjusted: bool) -> list[Group]:
    points = [point for stage in view.result["stages"] for point in stage["points"]]
    texts = (_aligned([column.value(point) for point in points]) for column in columns)
    figures = {id(point): list(row) for point, *row in zip(points, *texts, strict=True)}
    groups = []
    for stage in view.result["stages"]:
        for reverse in (False, True):
            rows = [
                (figures[id(point)], point["verdict"] or "not-assessed")
                for point in stage["points"]
                if is_reverse(point) == reverse
            ]
            if rows:
                name = stage_name(stage)
                groups.append(Group(_("%s, in reverse") % name if reverse else name, rows))
    is_plain = len(groups) == 1 and not is_reverse(view.result["stages"][0]["points"][0])
    return [replace(groups[0], title="")] if is_plain and not adjusted else groups


def _aligned(column: list[str]) -> list[str]:
    """Pad a column's figures, so that their decimal marks stand in a line when set flush right."""
    found = [re.fullmatch(r"[−±]?[\d\u202f]+([.,]?)(.{0,10})", text) for text in column]
    tails = [(match[1], match[2]) for match in found if match]
    if len(tails) < len(column) or any("+" in rest for _mark, rest in tails):
        return column
    has_mark, longest = any(mark for mark, _rest in tails), max(_width(rest) for _m, rest in tails)
    return [
        text
        + (_MARK_WIDE if has_mark and not mark else "")
        + _DIGIT_WIDE * (longest - _width(rest))
        for text, (mark, rest) in zip(column, tails, strict=True)
    ]


def _width(text: str) -> int:
    return len("".join(text.split()))


def _explanation(view: Shown, of: Of) -> str:
    sentences = [
        _(
            "Each row gives the mean reference value of n runs, and the meter’s mean indication "
            "for that value."
        ),
        _("U is the expanded uncertainty of a single run.")
        if of == "single"
        else _("U is the expanded uncertainty of that mean."),
        _(
            "It is for a coverage probability of about 95 %, with the coverage factor k. It "
            "includes the uncertainty of the reference, the meter’s resolution and, unless marked "
            "otherwise, its repeatability. It does not include its stability over time."
        ),
    ]
    if _has_several_temperatures(view):
        sentences.append(_("t is the temperature at the meter."))
    return " ".join(sentences)


def _standards(snapshot: CertificateSnapshot) -> list[dict[str, str]]:
    """Return the links of the chain that leave the lab. Its own checks depend on these."""
    rows = []
    for each in wording.instruments(snapshot):
        if paper := each["certificate"]:
            rows.append(
                {
                    "kind": str(Instrument.Kind(each["kind"]).label),
                    "code": each["code"],
                    "certificate": f"{paper['number']}, {paper['issuer']}",
                    "due": paper["due_on"],
                }
            )
    return rows + [
        {"kind": check["title"], "code": check["day"], "certificate": check["source"], "due": ""}
        for check in page.checks(snapshot)
        if check["source"]
    ]
