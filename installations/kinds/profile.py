"""The velocity profile and swirl in the test line."""

from django.utils.translation import gettext_lazy as _

from flowlab.charts import Plot, Series
from flowlab.formatting import formats
from flowlab.metrology.checks.profile import ProfileResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import ANGLE, LENGTH, RATIO, VELOCITY, VOLUME_FLOW
from flowlab.web.sheets import Display, Figure
from installations.kinds._shared import column, flow_name, grouped
from installations.kinds.base import CheckKind, Entry

STATIONS = Layout(
    "stations",
    _("Points of the traverses"),
    (
        Column("position_m", _("Position"), LENGTH, synonyms=("r", "radius", "y")),
        Column("velocity_m_s", _("Velocity"), VELOCITY, synonyms=("v", "u", "speed")),
        Column("swirl_deg", _("Swirl angle"), ANGLE, required=False, synonyms=("swirl", "angle")),
        Column("traverse", _("Traverse"), type="text", required=False),
    ),
)


def build(entry: Entry) -> JsonObject:
    stations = [row | {"traverse": row.get("traverse") or ""} for row in entry.rows]
    return {"stations": stations} | entry.options


def present(given: JsonObject, result: ProfileResult) -> Display:
    exponent, swirl = result["exponent"], result["max_swirl_deg"]
    figures = [
        Figure(
            _("Power law"),
            f"1/{formats.number(exponent, 3)}" if exponent else formats.ABSENT,
            flow_name(given.get("flow_m3_s")),
        ),
        Figure(_("Largest departure"), formats.percent(result["max_departure_rel"])),
        Figure(_("Asymmetry"), formats.percent(result["asymmetry_rel"])),
        Figure(
            _("Largest swirl"), formats.ABSENT if swirl is None else f"{formats.number(swirl)}°"
        ),
    ]
    pairs = zip(given["stations"], result["positions_rel"], strict=True)
    series = [
        Series(name or _("Measured"), column(rows, "at"), column(rows, "velocity_m_s"))
        for name, rows in grouped([row | {"at": at} for row, at in pairs], "traverse", "").items()
    ]
    series.append(
        Series(_("Power law"), result["curve_positions_rel"], result["curve_m_s"], "line")
    )
    title = _("Velocity profile. No conformity with annex E is claimed")
    return Display(figures, [Plot(title, _("Position over radius"), _("Velocity (m/s)"), series)])


KINDS = [
    CheckKind(
        slug="flow-profile",
        order=70,
        title=_("Velocity profile and swirl"),
        clause="ISO 9368-1, 6.6",
        summary=_(
            "Traverse the test line along one or more diameters, at one flow. Positions count from "
            "the axis, and are negative on one side. The limits are the laboratory's own."
        ),
        layouts=(STATIONS,),
        options=(
            Column("diameter_m", _("Inner diameter of the pipe"), LENGTH),
            Column("flow_m3_s", _("Flow"), VOLUME_FLOW, required=False),
            Column(
                "departure_limit_rel", _("Limit of departure and asymmetry"), RATIO, default=0.05
            ),
            Column("swirl_limit_deg", _("Limit of swirl"), ANGLE, default=2.0),
        ),
        build=build,
        present=present,
    )
]
