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
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

STATIONS = Layout(
    "stations",
    _("Measuring points"),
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
            _("Exponent of the fitted profile"),
            f"1/{formats.number(exponent, 3)}" if exponent else formats.ABSENT,
            flow_name(given.get("flow_m3_s")),
        ),
        Figure(_("Largest deviation from the fit"), formats.percent(result["max_departure_rel"])),
        Figure(_("Asymmetry"), formats.percent(result["asymmetry_rel"])),
        Figure(
            _("Largest swirl angle"),
            formats.ABSENT if swirl is None else f"{formats.number(swirl)}°",
        ),
    ]
    pairs = zip(given["stations"], result["positions_rel"], strict=True)
    series = [
        Series(name or _("Measured"), column(rows, "at"), column(rows, "velocity_m_s"))
        for name, rows in grouped([row | {"at": at} for row, at in pairs], "traverse", "").items()
    ]
    series.append(
        Series(_("Fitted power law"), result["curve_positions_rel"], result["curve_m_s"], "line")
    )
    title = _("Velocity profile (not assessed by annex E of ISO 9368-1)")
    return Display(figures, [Plot(title, _("Position ÷ pipe radius"), _("Velocity (m/s)"), series)])


GUIDE = Guide(
    needs=_(
        "A Pitot tube or another velocity probe that you can move across the pipe. For swirl, "
        "a probe that also measures the direction of the flow."
    ),
    steps=(
        _("Fit the probe where the meters are mounted, and measure the pipe's inner diameter."),
        _("Set one steady flow."),
        _(
            "Move the probe along a diameter. At each point, note the velocity, and the swirl "
            "angle if you can measure it."
        ),
        _("Enter each position as its distance from the axis, with a minus sign on one side."),
        _(
            "If you measure along a second diameter, give each diameter a name in the column "
            "“Traverse”."
        ),
    ),
    readings=_(
        "At least 3 points. About 10 points on each of two diameters show the profile well. "
        "The standard sets no limits here, so you choose them below."
    ),
    drawing=Drawing(
        "profile",
        _(
            "A pipe seen from its end, with measuring points along a diameter. Positions are "
            "negative on one side of the axis and positive on the other."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="flow-profile",
        order=70,
        title=_("Velocity profile and swirl"),
        clause="ISO 9368-1, 6.6",
        summary=_("Shows whether the flow that reaches a meter is symmetrical and free of swirl."),
        guide=GUIDE,
        layouts=(STATIONS,),
        options=(
            Column("diameter_m", _("Inner diameter of the pipe"), LENGTH),
            Column("flow_m3_s", _("Flow"), VOLUME_FLOW, required=False),
            Column(
                "departure_limit_rel", _("Limit for deviation and asymmetry"), RATIO, default=0.05
            ),
            Column("swirl_limit_deg", _("Limit for the swirl angle"), ANGLE, default=2.0),
        ),
        build=build,
        present=present,
    )
]
