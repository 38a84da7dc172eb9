"""Effects of known sign, which are corrected in every run."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import formats
from flowlab.metrology.checks.effects import EffectsResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from flowlab.units import EXPANSION, MASS, MASS_FLOW, RATIO, TEMPERATURE_STEP, TIME, VOLUME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds.base import CheckKind, Entry

GASES = (
    ("air", _("The room's air (an open, ventilated tank)")),
    ("saturated", _("Air saturated with vapour (a covered tank)")),
)
OPTIONS = (
    Column(
        "evaporation_kg_s",
        _("Rate of evaporation"),
        MASS_FLOW,
        required=False,
        help=_("What the filled tank loses as it stands. Condensation is negative."),
    ),
    Column(
        "evaporation_expanded_kg_s",
        _("Uncertainty of the rate (k = 2)"),
        MASS_FLOW,
        required=False,
    ),
    Column(
        "immersed_area_rel",
        _("Cross-section of the immersed pipe, over the tank's"),
        RATIO,
        required=False,
        help=_("For a fixed pipe or needle that dips into the liquid. Use its outer diameter."),
    ),
    Column(
        "immersed_expanded_rel",
        _("Uncertainty of the ratio (k = 2)"),
        RATIO,
        required=False,
        help=_("For a ratio of (0.20 ± 0.01) %, this is 0.01 %."),
    ),
    Column(
        "tank_gas",
        _("Gas that the water drives out"),
        type="text",
        choices=GASES,
        required=False,
        help=_("It matters above 30 °C. Left empty, the whole difference goes into the budget."),
    ),
    Column("pipe_volume_m3", _("Volume between the meter and the tank"), VOLUME, required=False),
    Column(
        "pipe_expansion_per_k",
        _("Cubic expansion coefficient of the pipe"),
        EXPANSION,
        required=False,
        help=_("About 48 ppm/K for stainless steel."),
    ),
    Column(
        "pipe_warming_half_width_k",
        _("Largest change of the pipe's temperature in a run"),
        TEMPERATURE_STEP,
        required=False,
        help=_("Used for a run in which the change is not measured."),
    ),
    Column(
        "pipe_warming_expanded_k",
        _("Uncertainty of a measured change (k = 2)"),
        TEMPERATURE_STEP,
        required=False,
        help=_("Left empty, it is 0.2 K."),
    ),
    Column(
        "line_temperature_half_width_k",
        _("Largest difference between a meter's and the run's temperature"),
        TEMPERATURE_STEP,
        required=False,
        help=_("Used for a meter whose own temperature is not measured."),
    ),
)
_GIVEN_TOGETHER = (
    ("evaporation_kg_s", "evaporation_expanded_kg_s"),
    ("immersed_area_rel", "immersed_expanded_rel"),
    ("pipe_volume_m3", "pipe_expansion_per_k", "pipe_warming_half_width_k"),
)
_LABELS = {option.key: option.label for option in OPTIONS}


def build(entry: Entry) -> JsonObject:
    return entry.options | {
        "net_kg": entry.tank.least_mass_kg,
        "time_s": entry.tank.min_fill_time_s,
    }


def require_sound(options: JsonObject, tank: Any) -> None:
    """Refuse a half-described effect, and a figure that can only be in the wrong unit."""
    faults = [] if options else [gettext("Give at least one of the effects.")]
    for keys in _GIVEN_TOGETHER:
        if given := [key for key in keys if key in options]:
            faults += [
                gettext("“%(given)s” also needs “%(lacking)s”.")
                % {"given": _LABELS[given[0]], "lacking": _LABELS[key]}
                for key in keys
                if key not in options
            ]
    if options.get("tank_gas") == "saturated" and tank.installation.liquid != "water":
        faults.append(gettext("Saturated air is known only above water. Leave the gas empty."))
    if not tank.weighs:
        if options.keys() & {"evaporation_kg_s", "immersed_area_rel", "tank_gas"}:
            faults.append(gettext("Without weighing, only the figures of the pipe apply."))
    # Even an open tank of hot water loses far less than this.
    elif abs(options.get("evaporation_kg_s", 0)) > 0.01 * tank.capacity_kg / 60:
        faults.append(
            gettext(
                "At this rate, over 1 % of the tank would evaporate in a minute. Check the unit."
            )
        )
    if faults:
        raise ValidationError(faults)


def corrected_in_runs(given: JsonObject) -> list[str]:
    """Return the names of the effects that change a run's mass."""
    effects = {
        gettext("evaporation"): given.get("evaporation_kg_s"),
        gettext("the immersed pipe"): given.get("immersed_area_rel"),
        gettext("the saturated air in the tank"): given.get("tank_gas") == "saturated",
    }
    return [name for name, present in effects.items() if present]


def _stated(given: JsonObject) -> list[tuple[Any, str, Any]]:
    """Return each effect with its figures, and what is done about it."""
    rows: list[tuple[Any, str, Any]] = []

    def amount(key: str, *how: Any) -> str:
        return formats.amount(float(f"{given[key]:.6g}"), *how)

    if "evaporation_kg_s" in given:
        rate, expanded = (
            formats.amount(given[key], MASS_FLOW, "g/h", 3) for key in _GIVEN_TOGETHER[0]
        )
        use = _("Added to each run's mass, for its filling time")
        rows.append((_("Evaporation"), f"{rate} ± {expanded}", use))
    if "immersed_area_rel" in given:
        area, expanded = (amount(key, RATIO, "%") for key in _GIVEN_TOGETHER[1])
        use = _("This share is taken off each run's mass")
        rows.append((_("Immersed pipe"), f"{area} ± {expanded}", use))
    if gas := given.get("tank_gas"):
        use = _("Each run's buoyancy is corrected for this gas")
        rows.append((_("Gas in the tank"), str(dict(GASES)[gas]), use))
    if "pipe_volume_m3" in given:
        figures = gettext(
            "%(volume)s, expanding by %(expansion)s; within ±%(warming)s in a run"
        ) % {
            "volume": amount("pipe_volume_m3", VOLUME, "l"),
            "expansion": amount("pipe_expansion_per_k", EXPANSION, "ppm/K"),
            "warming": amount("pipe_warming_half_width_k", TEMPERATURE_STEP),
        }
        use = _(
            "In a meter's calibration: corrected if the warming is measured, else in its budget"
        )
        rows.append((_("Connecting pipe"), figures, use))
    if "line_temperature_half_width_k" in given:
        within = gettext("Within ±%s") % amount("line_temperature_half_width_k", TEMPERATURE_STEP)
        use = _("In the budget of a meter whose own temperature is not measured")
        rows.append((_("Temperature at a meter"), within, use))
    return rows


def present(given: JsonObject, result: EffectsResult) -> Display:
    filling = _("For %(mass)s in %(time)s") % {
        "mass": formats.amount(given["net_kg"], MASS),
        "time": formats.amount(given["time_s"], TIME),
    }
    shares = {
        _("Correction for evaporation"): result["evaporation_rel"],
        _("Correction for the immersed pipe"): result["immersion_rel"],
        _("Standard uncertainty of the corrections"): result["u_rel"],
    }
    figures = [
        Figure(label, formats.percent(share), filling) for label, share in shares.items() if share
    ]
    columns = [Col("effect", _("Effect")), Col("figures", _("Figures")), Col("use", _("Use"))]
    rows = [{"effect": name, "figures": text, "use": use} for name, text, use in _stated(given)]
    return Display(figures, sheets=[Sheet("", columns, rows, _("Uncertainties are for k = 2."))])


KINDS = [
    CheckKind(
        slug="known-effects",
        order=75,
        title=_("Known effects"),
        clause="ISO 4185, 1.1 and 2.2.2",
        summary=_(
            "Fill in the effects that your rig has, and leave the others empty. They are "
            "corrected from now on, so take them out of the laboratory's own budget components. "
            "This list replaces the earlier one."
        ),
        layouts=(),
        options=OPTIONS,
        sections={
            "evaporation_kg_s": _("Evaporation"),
            "immersed_area_rel": _("A pipe that dips into the tank"),
            "tank_gas": _("The gas above hot water"),
            "pipe_volume_m3": _("The pipe from the meter to the tank"),
        },
        usual_units={
            MASS_FLOW.name: "g/h",
            RATIO.name: "%",
            VOLUME.name: "l",
            EXPANSION.name: "ppm/K",
        },
        per_tank=True,
        require_sound=require_sound,
        any_reference=True,
        build=build,
        present=present,
    )
]
