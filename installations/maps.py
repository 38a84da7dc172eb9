"""A capability map, as charts and as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from statistics import fmean
from typing import Any

import numpy as np
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from flowlab import units
from flowlab.charts import svg
from flowlab.charts.axis import Axis
from flowlab.formatting import formats
from flowlab.metrology.core.rounding import significant
from flowlab.metrology.rigs.capability import MapResult, PlanResult
from flowlab.web.sheets import Col, Display, Figure, Sheet

_LEFT, _RIGHT, _TOP, _BOTTOM = 70.0, svg.WIDTH - 14.0, 10.0, 260.0
_RAMP = ("#08406b", "#1c6aa5", "#4a9bc9", "#9ccbdd", "#f4d58d", "#e39a45", "#b8500f")


@dataclass(frozen=True)
class Tiles:
    """Cells in rows from the bottom. Those that are `allowed` are outlined, the rest hatched."""

    title: object
    x_label: object
    y_label: object
    x_edges: Sequence[float]
    y_edges: Sequence[float]
    classes: Sequence[int]
    allowed: Sequence[bool]
    legend: Sequence[tuple[str, object]]
    """Each class's colour and words."""
    mark: tuple[float, float] | None = None

    def svg(self) -> SafeString:
        x = Axis(self.x_edges, _LEFT, _RIGHT, log=True)
        y = Axis(self.y_edges, _BOTTOM, _TOP)
        xs, ys = [x(edge) for edge in self.x_edges], [y(edge) for edge in self.y_edges]
        grid = np.reshape(self.allowed, (len(ys) - 1, len(xs) - 1))
        parts, outline = [], []
        for index, ((row, col), allowed) in enumerate(np.ndenumerate(grid)):
            left, right, low, high = xs[col], xs[col + 1], ys[row], ys[row + 1]
            parts.append(
                svg.element(
                    "rect",
                    x=left,
                    y=high,
                    width=right - left + 0.1,
                    height=low - high + 0.1,
                    fill=self.legend[self.classes[index]][0],
                    shape_rendering="crispEdges",
                )
            )
            if not allowed:
                outline.append(svg.line(left, low, right, high, "white", stroke_width=1.5))
            sides = {
                (row - 1, col): (left, low, right, low),
                (row + 1, col): (left, high, right, high),
                (row, col - 1): (left, low, left, high),
                (row, col + 1): (right, low, right, high),
            }
            for (r, c), ends in sides.items() if allowed else ():
                if not (0 <= r < grid.shape[0] and 0 <= c < grid.shape[1] and grid[r, c]):
                    outline.append(svg.line(*ends, svg.INK, stroke_width=2))
        if self.mark:
            at = {"cx": x(self.mark[0]), "cy": y(self.mark[1])}
            outline.append(svg.element("circle", r=5, fill="white", stroke=svg.INK, **at))
        legend, last_row = self._legend()
        parts += [*outline, *self._axes(x, y), legend, self._readings(x, y)]
        return svg.image(self.title, last_row + 8, parts)

    def _axes(self, x: Axis, y: Axis) -> list[str]:
        parts = [svg.text(_LEFT - 2, at + 4, label, "end") for at, label in y.ticks(6)]
        parts += [svg.x_tick(at, _BOTTOM + 10, label) for at, label in x.ticks(8)]
        turned = f"translate(12 {(_TOP + _BOTTOM) / 2}) rotate(-90)"
        return [
            *parts,
            svg.text((_LEFT + _RIGHT) / 2, _BOTTOM + 28, self.x_label, fill=svg.INK),
            svg.element("g", svg.text(0, 0, self.y_label, fill=svg.INK), transform=turned),
        ]

    def _legend(self) -> tuple[str, float]:
        entries = (
            (svg.element("rect", x=6, y=-10, width=12, height=12, fill=colour), words)
            for colour, words in self.legend
        )
        return svg.legend(entries, _LEFT, _BOTTOM + 50)

    def _readings(self, x: Axis, y: Axis) -> str:
        cells = product(pairwise(self.y_edges), pairwise(self.x_edges))
        points = [
            (
                fmean(map(x, across)),
                fmean(map(y, up)),
                [x.reading(fmean(across)), y.reading(fmean(up)), str(self.legend[shade][1])],
            )
            for (up, across), shade in zip(cells, self.classes, strict=True)
        ]
        return svg.readings("", (self.x_label, self.y_label, self.title), points)


def _bands(
    percents: list[float], allowed: list[bool]
) -> tuple[list[int], list[tuple[str, object]]]:
    """Divide the values into bands with round limits, spread over the allowed cells if any."""
    spread = [each for each, fit in zip(percents, allowed, strict=True) if fit] or percents
    steps = np.geomspace(min(spread), max(spread), len(_RAMP))[1:] if min(spread) > 0 else [1.0]
    limits = sorted({significant(float(step), 2) for step in steps})
    words = [_("up to %s %%") % formats.decimal(limit) for limit in limits]
    colours = [*_RAMP[: len(limits)], _RAMP[-1]]
    classes = np.searchsorted([float(limit) for limit in limits], percents).tolist()
    return classes, list(zip(colours, [*words, _("more")], strict=True))


def map_display(
    result: MapResult, shown: dict[str, str], mark: tuple[float, float] | None = None
) -> Display:
    """Draw the maps. `mark` is the flow and the mass of a planned run."""
    flow_unit, mass_unit = (shown.get(q.name, q.si) for q in (units.VOLUME_FLOW, units.MASS))
    cells = result["cells"]
    allowed = [cell["holds"] for cell in cells]
    shared: dict[str, Any] = {
        "x_label": _("Flow (%s)") % flow_unit,
        "y_label": _("Mass collected (%s)") % mass_unit,
        "x_edges": [units.VOLUME_FLOW.from_si(e, flow_unit) for e in result["flow_edges_m3_s"]],
        "y_edges": [units.MASS.from_si(edge, mass_unit) for edge in result["mass_edges_kg"]],
        "allowed": allowed,
    }
    if mark:
        flow, mass = mark
        shared["mark"] = (
            units.VOLUME_FLOW.from_si(flow, flow_unit),
            units.MASS.from_si(mass, mass_unit),
        )
    classes, legend = _bands([100 * cell["expanded_rel"] for cell in cells], allowed)
    names = list(dict.fromkeys(cell["dominant"] for cell in cells))
    charts: list[Any] = [
        Tiles(_("Expanded uncertainty, U"), classes=classes, legend=legend, **shared),
        Tiles(
            _("Largest source of uncertainty"),
            classes=[names.index(cell["dominant"]) for cell in cells],
            legend=[(svg.COLOURS[n % len(svg.COLOURS)], name) for n, name in enumerate(names)],
            **shared,
        ),
    ]
    figures = []
    for cell, label in (
        (result["best"], _("Smallest uncertainty within the limits")),
        (result["worst"], _("Largest uncertainty within the limits")),
    ):
        if cell:
            flow_text = formats.amount(cell["flow_m3_s"], units.VOLUME_FLOW, flow_unit, 3)
            mass_text = formats.amount(cell["mass_kg"], units.MASS, mass_unit, 3)
            hint = f"{flow_text}, {mass_text}"
            figures.append(Figure(label, formats.percent(cell["expanded_rel"]), hint))
    return Display(figures, charts)


def cells_sheet(result: MapResult, shown: dict[str, str]) -> Sheet:
    flow = units.VOLUME_FLOW
    columns = [
        Col("flow_m3_s", _("Flow"), flow, shown.get(flow.name, ""), 3),
        Col("mass_kg", _("Mass"), units.MASS, shown.get(units.MASS.name, ""), 3),
        Col("time_s", _("Time"), units.TIME, digits=3),
        Col("expanded_rel", _("Expanded uncertainty"), units.RATIO, "%", 2),
        Col("dominant", _("Largest source")),
        Col(lambda cell: "; ".join(cell["broken"]) or None, _("Limits not met")),
    ]
    return Sheet("", columns, result["cells"])


def plan_display(plan: PlanResult, shown: dict[str, str]) -> Display:
    """Mass and time are rounded up, so that what is printed still meets the target."""

    def amount(si_value: float, quantity: units.Quantity, rounding: Any) -> str:
        unit = shown.get(quantity.name, quantity.si)
        value = quantity.from_si(si_value, unit)
        step = 10.0 ** (np.floor(np.log10(value)) - 3)
        return f"{formats.number(float(rounding(round(value / step, 6)) * step))}\xa0{unit}"

    feasible, why = plan["feasible"], "; ".join(plan["limited_by"])
    most = (
        _("Collect at most %s") % amount(plan["max_mass_kg"], units.MASS, np.floor)
        if feasible
        else ""
    )
    return Display(
        [
            Figure(
                _("Smallest mass to collect") if feasible else _("Best possible mass to collect"),
                amount(plan["mass_kg"], units.MASS, np.ceil if feasible else np.floor),
                most,
            ),
            Figure(
                _("Filling time"),
                amount(plan["time_s"], units.TIME, np.ceil),
                (_("Limited by: %s") if feasible else _("Not met: %s")) % why,
            ),
            Figure(
                _("Expanded uncertainty, U"),
                formats.percent(plan["expanded_rel"], 3),
                _("Largest source: %s") % plan["dominant"],
            ),
        ]
    )
